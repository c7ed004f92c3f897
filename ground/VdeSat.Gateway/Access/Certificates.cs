using System.Net;
using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using VdeSat.Feeder;
using VdeSat.Files;
using VdeSat.Files.Storage;

namespace VdeSat.Gateway.Access;

/// <summary>The certificates that the gateway presents, and those that it and its clients trust.</summary>
internal static class Certificates
{
    /// <summary>Reads a certificate, the intermediates that follow it and its private key from PEM files, which may be one file.</summary>
    public static SslStreamCertificateContext Load(string certificatePath, string keyPath)
    {
        try
        {
            using var pem = X509Certificate2.CreateFromPem(UserText.Read(certificatePath), UserText.Read(keyPath));

            // Windows cannot serve TLS with a key that came straight from PEM.
            X509Certificate2 own = X509CertificateLoader.LoadPkcs12(pem.Export(X509ContentType.Pkcs12), null);
            return SslStreamCertificateContext.Create(own, ReadAll(certificatePath), offline: true);
        }
        catch (Exception e) when (e is CryptographicException or ArgumentException)
        {
            throw new InputException(certificatePath, 0, $"this is not a PEM certificate whose unencrypted key is in {keyPath}");
        }
    }

    /// <summary>Writes a self-signed certificate for this machine's names. Clients trust it by being given the file.</summary>
    public static void CreateSelfSigned(string certificatePath, string keyPath)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=VdeSat gateway", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddDnsName("localhost");
        names.AddIpAddress(IPAddress.Loopback);
        names.AddIpAddress(IPAddress.IPv6Loopback);
        if (Uri.CheckHostName(Dns.GetHostName()) == UriHostNameType.Dns)
        {
            names.AddDnsName(Dns.GetHostName());
        }

        request.CertificateExtensions.Add(names.Build());

        // Peers judge validity by the real date, whichever clock the gateway runs on.
        using X509Certificate2 certificate = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddYears(10));
        DurableFile.WriteSecret(keyPath, key.ExportPkcs8PrivateKeyPem() + "\n");
        DurableFile.Write(certificatePath, Encoding.ASCII.GetBytes(certificate.ExportCertificatePem() + "\n"));
    }

    public static X509Certificate2Collection ReadAll(string path)
    {
        var certificates = new X509Certificate2Collection();
        try
        {
            certificates.ImportFromPem(UserText.Read(path));
        }
        catch (CryptographicException)
        {
            certificates.Clear();
        }

        return certificates.Count > 0 ? certificates : throw new InputException(path, 0, "this is not a certificate in PEM form");
    }

    /// <summary>Accepts a server that presents one of these certificates, or one that they issued for its name.</summary>
    public static RemoteCertificateValidationCallback Trusting(X509Certificate2Collection trusted) =>
        (_, offered, offeredChain, errors) => PinnedTrust.Accepts(trusted, offered, offeredChain, errors);
}
