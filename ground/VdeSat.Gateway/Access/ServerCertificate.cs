using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using Microsoft.Extensions.Logging;
using NodaTime;
using VdeSat.Files;
using VdeSat.Gateway.Configuration;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Watching;

namespace VdeSat.Gateway.Access;

/// <summary>The certificate that every listener presents. Each asks for it at each handshake, and so follows a renewal of its files.</summary>
internal sealed class ServerCertificate(TlsFiles? files, DataFolder folder, ILogger log)
{
    private const int LookEveryMs = 1000;

    private static readonly TimeSpan WarnAhead = TimeSpan.FromDays(14);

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

    public IEnumerable<Trouble> Troubles()
    {
        if (_current is null)
        {
            yield break;
        }

        X509Certificate2 certificate = Current().TargetCertificate;
        if (_problem is { } problem)
        {
            string text = $"the TLS certificate's files cannot be used, so the earlier certificate still is: {problem}";
            yield return new(AlarmCause.Certificate, "files", AlarmSeverity.Warning, text);
        }

        TimeSpan left = certificate.NotAfter.ToUniversalTime() - DateTime.UtcNow;
        string expiry = TimeText.Format(Instant.FromDateTimeUtc(certificate.NotAfter.ToUniversalTime()));
        if (left <= TimeSpan.Zero)
        {
            yield return new(AlarmCause.Certificate, "expiry", AlarmSeverity.Critical, $"the TLS certificate expired at {expiry}");
        }
        else if (left < WarnAhead)
        {
            yield return new(AlarmCause.Certificate, "expiry", AlarmSeverity.Warning, $"the TLS certificate expires at {expiry}");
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
