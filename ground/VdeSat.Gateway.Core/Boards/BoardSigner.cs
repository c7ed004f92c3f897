using System.Numerics;
using System.Security.Cryptography;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Gateway.BoardFiles;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Boards;

/// <summary>Signs boards with the configured key, or else with one that is made on first use and kept in the database.</summary>
public sealed class BoardSigner
{
    private static readonly BigInteger Order =
        Number(Convert.FromHexString("FFFFFFFF00000000FFFFFFFFFFFFFFFFBCE6FAADA7179E84F3B9CAC2FC632551"));

    private readonly byte[]? _givenKey;
    private readonly bool _repeatable;
    private readonly SignatureCoverage _coverage;

    public BoardSigner(GatewayOptions options)
    {
        _repeatable = options.Seed is not null;
        _coverage = options.BoardSignature;
        using ECDsa? key = options switch
        {
            { BoardKeyPem: { } pem } => FromPem(pem),
            { Seed: { } seed } => FromSecret(Scalar(BitConverter.GetBytes(seed))),
            _ => null,
        };
        _givenKey = key?.ExportPkcs8PrivateKey();
    }

    /// <summary>The key, within a write.</summary>
    public ECDsa OpenKey(GatewayDb db)
    {
        var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        key.ImportPkcs8PrivateKey(_givenKey ?? (Cluster.Of(db).BoardKey ??= key.ExportPkcs8PrivateKey()), out _);
        return key;
    }

    public void Sign(GatewayDb db, BulletinBoard board)
    {
        using ECDsa key = OpenKey(db);
        if (_repeatable)
        {
            byte[] signature = SignRepeatably(SHA256.HashData(BoardSignature.CoveredBytes(board, _coverage)), key);
            signature[..(signature.Length / 2)].CopyTo(board.Bytes, BulletinBoard.FragmentOffset(4) + 1);
            signature[(signature.Length / 2)..].CopyTo(board.Bytes, BulletinBoard.FragmentOffset(5) + 1);
        }
        else
        {
            BoardSignature.Sign(board, key, _coverage);
        }
    }

    /// <summary>Signs a broadcast's digest, within a write.</summary>
    internal byte[] SignDigest(GatewayDb db, byte[] digest)
    {
        using ECDsa key = OpenKey(db);
        return _repeatable ? SignRepeatably(digest, key) : key.SignHash(digest);
    }

    /// <summary>Whether this key signed the board, but under another reading of what a signature covers (D7).</summary>
    public bool SignedOtherwise(GatewayDb db, BulletinBoard board)
    {
        using ECDsa key = OpenKey(db);
        return !BoardSignature.Verify(board, key, _coverage)
            && Array.Exists(Enum.GetValues<SignatureCoverage>(), other => BoardSignature.Verify(board, key, other));
    }

    // A random signature would change the bits on the air, and with them a simulation's result. So the nonce is drawn from the key
    // and the digest. This arithmetic does not take constant time, which is why a real gateway does not use it.
    private static byte[] SignRepeatably(byte[] digest, ECDsa key)
    {
        byte[] secret = key.ExportParameters(includePrivateParameters: true).D!;
        BigInteger nonce = Scalar([.. secret, .. digest]);
        using ECDsa point = FromSecret(nonce);
        BigInteger r = Number(point.ExportParameters(includePrivateParameters: false).Q.X!) % Order;
        BigInteger s = BigInteger.ModPow(nonce, Order - 2, Order) * (Number(digest) + (r * Number(secret))) % Order;
        return [.. Bytes(r), .. Bytes(s)];
    }

    private static ECDsa FromPem(string pem)
    {
        const string Source = "the board key";
        return pem.Contains("PRIVATE KEY", StringComparison.Ordinal)
            ? BoardKey.Parse(pem, Source)
            : throw new InputException(Source, 0, "this is not a private key, and signing needs one; 'vdesat sbb keygen' makes one");
    }

    private static ECDsa FromSecret(BigInteger secret) =>
        ECDsa.Create(new ECParameters { Curve = ECCurve.NamedCurves.nistP256, D = Bytes(secret) });

    private static BigInteger Scalar(byte[] source) => (Number(SHA512.HashData(source)) % (Order - 1)) + 1;

    private static BigInteger Number(byte[] bytes) => new(bytes, isUnsigned: true, isBigEndian: true);

    private static byte[] Bytes(BigInteger number)
    {
        byte[] bytes = number.ToByteArray(isUnsigned: true, isBigEndian: true);
        return [.. new byte[32 - bytes.Length], .. bytes];
    }
}
