using System.Net.Security;
using Microsoft.Extensions.Logging;
using VdeSat.Gateway.Configuration;
using VdeSat.Gateway.Hosting;

namespace VdeSat.Gateway.Access;

/// <summary>The certificate that every listener presents. Each asks for it at each handshake, and so follows a renewal of its files.</summary>
internal sealed class ServerCertificate(TlsFiles? files, DataFolder folder, ILogger log)
{
    private const int LookEveryMs = 1000;

    private readonly Lock _gate = new();
    private SslStreamCertificateContext? _current;
    private byte[] _loaded = [];
    private long _nextLookMs;
    private string? _problem;

    /// <summary>The first call throws if the files are bad. Later, bad files leave the last good certificate in use.</summary>
    public SslStreamCertificateContext Current()
    {
        lock (_gate)
        {
            if (files is null)
            {
                return _current ??= folder.SelfSignedCertificate();
            }

            _current ??= Certificates.Load(files.CertificatePath, files.KeyPath);
            if (Environment.TickCount64 >= _nextLookMs)
            {
                _nextLookMs = Environment.TickCount64 + LookEveryMs;
                Renew(files);
            }

            return _current;
        }
    }

    public IEnumerable<string> Warnings()
    {
        if (_current is not null && Current() is not null && _problem is { } problem)
        {
            yield return $"the TLS certificate's files cannot be used, so the earlier certificate still is: {problem}";
        }
    }

    // The contents are compared, since a renewal may keep the file's time or only move a link to it.
    private void Renew(TlsFiles tls)
    {
        try
        {
            byte[] contents = File.ReadAllBytes(tls.CertificatePath);
            if (!contents.SequenceEqual(_loaded))
            {
                SslStreamCertificateContext renewed = Certificates.Load(tls.CertificatePath, tls.KeyPath);
                if (renewed.TargetCertificate.Thumbprint != _current!.TargetCertificate.Thumbprint)
                {
                    log.LogInformation("The TLS certificate was renewed, until {Expiry:u}", renewed.TargetCertificate.NotAfter.ToUniversalTime());
                }

                (_current, _loaded) = (renewed, contents);
            }

            _problem = null;
        }
        catch (Exception e) when (e is IOException or FormatException or UnauthorizedAccessException)
        {
            _problem = e.Message;
        }
    }
}
