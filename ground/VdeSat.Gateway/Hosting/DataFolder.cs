using System.Security.Cryptography.X509Certificates;
using VdeSat.Files;

namespace VdeSat.Gateway;

/// <summary>The files that a gateway keeps beside its database.</summary>
internal sealed class DataFolder(string path)
{
    public const string DefaultPath = "vdesat-data";

    public string Path { get; } = path.Length > 0 ? path : throw new InputException("The data folder's name is empty.");

    public string AdminTokenPath => this["admin.token"];

    public string ConfigPath => this["gateway.yaml"];

    /// <summary>Holds the address of the gateway that runs, or last ran, on this folder.</summary>
    public string UrlPath => this["gateway.url"];

    /// <summary>The certificate that the gateway presents, without its key, for clients to trust.</summary>
    public string CertificatePath => this["certificate.pem"];

    public string this[string name] => System.IO.Path.Combine(Path, name);

    public void Create()
    {
        if (File.Exists(Path))
        {
            throw new InputException(Path, 0, "this is a file; the gateway's data needs a folder");
        }

        _ = OperatingSystem.IsWindows()
            ? Directory.CreateDirectory(Path)
            : Directory.CreateDirectory(Path, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
    }

    /// <summary>Claims the folder for this process, or gives null if a gateway has it. The claim ends with the process, however that ends.</summary>
    public IDisposable? TryLock()
    {
        string lockPath = this["gateway.lock"];
        try
        {
            return new FileStream(lockPath, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException) when (File.Exists(lockPath))
        {
            return null;
        }
    }

    /// <summary>The certificate that the gateway made for itself when it first needed one.</summary>
    public X509Certificate2 SelfSignedCertificate()
    {
        string keyPath = this["certificate.key"];
        if (!File.Exists(CertificatePath) || !File.Exists(keyPath))
        {
            Certificates.CreateSelfSigned(CertificatePath, keyPath);
        }

        return Certificates.Load(CertificatePath, keyPath);
    }
}
