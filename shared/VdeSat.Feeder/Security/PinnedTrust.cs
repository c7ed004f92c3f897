using System.Net.Security;
using System.Security.Cryptography.X509Certificates;

namespace VdeSat.Feeder;

/// <summary>TLS against certificates that an operator handed over, in place of the system's authorities.</summary>
public static class PinnedTrust
{
    /// <summary>Whether a server presents one of these certificates, or one that they issued for its name.</summary>
    public static bool Accepts(X509Certificate2Collection trusted, X509Certificate? offered, X509Chain? offeredChain, SslPolicyErrors errors)
    {
        if (offered is not X509Certificate2 certificate)
        {
            return false;
        }

        // The very certificate that was handed over needs no name: it is the server, by whatever address it is reached.
        if (trusted.Any(pinned => pinned.RawDataMemory.Span.SequenceEqual(certificate.RawDataMemory.Span)))
        {
            return true;
        }

        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        chain.ChainPolicy.CustomTrustStore.AddRange(trusted);
        chain.ChainPolicy.ExtraStore.AddRange(offeredChain?.ChainPolicy.ExtraStore ?? []);
        return !errors.HasFlag(SslPolicyErrors.RemoteCertificateNameMismatch) && chain.Build(certificate);
    }
}
