using System.Security.Cryptography;
using System.Text;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Files.Storage;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.BoardFiles;

/// <summary>An operator's own signing key, in PEM files.</summary>
public static class BoardKeys
{
    /// <summary>Writes a new private key that only its owner can read, and gives the path of the public key beside it.</summary>
    public static string Generate(string path)
    {
        string publicPath = (path.EndsWith(".pem", StringComparison.OrdinalIgnoreCase) ? path[..^4] : path) + ".pub.pem";
        if (Array.Find([path, publicPath], Path.Exists) is string taken)
        {
            throw new InputException(taken, 0, "this exists already, and a key is never overwritten; choose another name");
        }

        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using (var writer = new StreamWriter(PrivateFiles.Open(path, FileMode.CreateNew)))
        {
            writer.Write(key.ExportPkcs8PrivateKeyPem() + "\n");
        }

        DurableFile.Sync(path);
        DurableFile.Write(publicPath, Encoding.ASCII.GetBytes(key.ExportSubjectPublicKeyInfoPem() + "\n"));
        return publicPath;
    }

    /// <summary>Signs a board in place. The start is signed too, so a board without one is first given one, two frames ahead.</summary>
    public static void Sign(BulletinBoard board, string keyPath, Instant now, SignatureCoverage coverage = default)
    {
        using ECDsa key = BoardKey.Load(keyPath);
        if (board.StartSeconds == 0)
        {
            board.StartSeconds = (Slot.FromUnixTicks(now.ToUnixTimeTicks()).Frame + 2) * 60;
        }

        try
        {
            BoardSignature.Sign(board, key, coverage);
        }
        catch (CryptographicException)
        {
            throw new InputException(keyPath, 0, "this is a public key, and signing needs the private one");
        }
    }

    /// <summary>Whether the key, public or private, signed the board.</summary>
    public static bool Verify(BulletinBoard board, string keyPath, SignatureCoverage coverage = default)
    {
        using ECDsa key = BoardKey.Load(keyPath);
        return BoardSignature.Verify(board, key, coverage);
    }
}
