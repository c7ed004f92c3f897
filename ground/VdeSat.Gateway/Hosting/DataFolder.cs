using System.Net.Security;
using Microsoft.Extensions.Logging;
using VdeSat.Files;
using VdeSat.Files.Storage;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Hosting;

/// <summary>The files that a gateway keeps beside its database.</summary>
public sealed class DataFolder(string path)
{
    public const string DefaultPath = "vdesat-data";

    public string Path { get; } = path.Length > 0 ? path : throw new InputException("The data folder's name is empty.");

    public string AdminTokenPath => this["admin.token"];

    public string ConfigPath => this["gateway.yaml"];

    /// <summary>Holds the address of the gateway that runs, or last ran, on this folder.</summary>
    public string UrlPath => this["gateway.url"];

    /// <summary>The certificate that the gateway made for itself, without its key, for clients to trust.</summary>
    public string CertificatePath => this["self-signed.pem"];

    public string this[string name] => System.IO.Path.Combine(Path, name);

    public void Create()
    {
        if (File.Exists(Path))
        {
            throw new InputException(Path, 0, "this is a file; the gateway's data needs a folder");
        }

        PrivateFiles.CreateFolder(Path);
    }

    /// <summary>
    /// Claims the folder for this process, or gives null if a gateway has it. The claim ends with the process, however that ends.
    /// </summary>
    public IDisposable? TryLock() => PrivateFiles.TryLock(this["gateway.lock"]);

    public bool IsInUse()
    {
        if (!Directory.Exists(Path))
        {
            return false;
        }

        using IDisposable? claim = TryLock();
        return claim is null;
    }

    /// <summary>The token in <c>admin.token</c>, which is written if there is none.</summary>
    public string AdminToken()
    {
        const int MinLength = 20;
        if (!File.Exists(AdminTokenPath))
        {
            DurableFile.WriteSecret(AdminTokenPath, Secrets.NewToken());
        }

        string token = UserText.Read(AdminTokenPath).Trim();
        return token.Length >= MinLength
            ? token
            : throw new InputException(AdminTokenPath, 0, $"a token has at least {MinLength} characters; delete the file to get a new one");
    }

    /// <summary>Writes a file that is only a convenience, so that a full disk does not keep the gateway from starting.</summary>
    public static void Note(string path, string text, ILogger log)
    {
        try
        {
            if (!File.Exists(path) || File.ReadAllText(path) != text)
            {
                DurableFile.WriteSecret(path, text);
            }
        }
        catch (IOException e)
        {
            log.LogWarning("{File} could not be written: {Cause}", path, e.Message);
        }
    }

    /// <summary>The certificate that the gateway made for itself when it first needed one.</summary>
    public SslStreamCertificateContext SelfSignedCertificate()
    {
        string keyPath = this["self-signed.key"];
        if (!File.Exists(CertificatePath) || !File.Exists(keyPath))
        {
            Certificates.CreateSelfSigned(CertificatePath, keyPath);
        }

        return Certificates.Load(CertificatePath, keyPath);
    }
}
