using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace VdeSat.Files;

/// <summary>Reads the keys that sign and check bulletin boards.</summary>
public static class BoardKey
{
    /// <summary>The P-256 key of a PEM file that holds a public key, a private key or a certificate.</summary>
    public static ECDsa Load(string path) => Parse(UserText.Read(path, maxBytes: 1 << 20), path);

    public static ECDsa Parse(string pem, string source)
    {
        ECDsa? key = null;
        try
        {
            if (pem.Contains("BEGIN CERTIFICATE", StringComparison.Ordinal))
            {
                using var certificate = X509Certificate2.CreateFromPem(pem);
                key = certificate.GetECDsaPublicKey();
            }
            else
            {
                key = ECDsa.Create();
                key.ImportFromPem(pem);
            }

            if (key?.ExportParameters(includePrivateParameters: false).Curve.Oid.Value == ECCurve.NamedCurves.nistP256.Oid.Value)
            {
                return key!;
            }
        }
        catch (Exception e) when (e is CryptographicException or ArgumentException)
        {
            // Reported below, in the same words as a key of the wrong curve.
        }

        key?.Dispose();
        throw new InputException(source, 0, "this is not an unencrypted P-256 key in PEM form; 'vdesat sbb keygen' makes one");
    }
}
