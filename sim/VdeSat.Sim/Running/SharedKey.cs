using System.Collections.Concurrent;
using System.Security.Cryptography;

namespace VdeSat.Sim.Running;

/// <summary>
/// A public key that a whole fleet trusts, from any thread. Thousands of terminals check the same few boards, so it works out each
/// verdict once.
/// </summary>
internal sealed class SharedKey : ECDsa
{
    private readonly ConcurrentDictionary<(string Hash, string Signature), bool> _verdicts = new();
    private readonly ECDsa _key = Create();

    public SharedKey(string pem)
    {
        _key.ImportFromPem(pem);
        KeySizeValue = _key.KeySize;
    }

    public override byte[] SignHash(byte[] hash) => throw new CryptographicException("A public key cannot sign.");

    public override bool VerifyHash(byte[] hash, byte[] signature) =>
        _verdicts.GetOrAdd((Convert.ToHexString(hash), Convert.ToHexString(signature)), _ =>
        {
            lock (_verdicts)
            {
                return _key.VerifyHash(hash, signature);
            }
        });

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _key.Dispose();
        }

        base.Dispose(disposing);
    }
}
