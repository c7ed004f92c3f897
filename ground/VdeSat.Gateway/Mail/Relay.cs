using System.Security.Cryptography.X509Certificates;
using MailKit.Net.Smtp;
using MailKit.Security;
using MimeKit;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Configuration;

namespace VdeSat.Gateway.Mail;

/// <summary>Hands the gateway's own mail to the operator's mail server.</summary>
/// <param name="config">The mail server.</param>
/// <param name="shipDomain">The domain of ships' addresses, if the gateway takes mail.</param>
internal sealed class Relay(RelayConfig config, string? shipDomain)
{
    private readonly X509Certificate2Collection? _trusted = config.TrustedPath is null ? null : Certificates.ReadAll(config.TrustedPath);

    public string Domain => config.From.Domain;

    /// <param name="to">The recipient.</param>
    /// <param name="subject">One line.</param>
    /// <param name="identity">The same for every try, so that the recipient can drop a repeat.</param>
    /// <param name="body">The content.</param>
    /// <param name="ship">The ship that the mail is from, which a reply then reaches. Null for the gateway's own notices.</param>
    /// <param name="stop">Gives up.</param>
    public async Task SendAsync(
        MailboxAddress to, string subject, string identity, MimeEntity body, (uint Mmsi, string? Name)? ship, CancellationToken stop)
    {
        MailboxAddress from = ship is { } sender ? new(sender.Name ?? $"{sender.Mmsi:D9}", config.From.Address) : config.From;
        using var mail = new MimeMessage([from], [to], subject, body) { MessageId = $"{identity}@{Domain}" };
        if (ship is not null && shipDomain is not null)
        {
            mail.ReplyTo.Add(new MailboxAddress("", $"{ship.Value.Mmsi:D9}@{shipDomain}"));
        }

        mail.Headers.Add("Auto-Submitted", "auto-generated");
        mail.Headers.Add("X-Auto-Response-Suppress", "All");
        mail.Headers.Add(AutomaticMail.LoopHeader, AutomaticMail.LoopMark);
        using var client = new SmtpClient { Timeout = 30_000, LocalDomain = Domain };
        if (_trusted is not null)
        {
            client.ServerCertificateValidationCallback = Certificates.Trusting(_trusted);
            client.CheckCertificateRevocation = false;
        }

        SecureSocketOptions security = config.Security switch
        {
            RelaySecurity.Starttls => SecureSocketOptions.StartTls,
            RelaySecurity.Tls => SecureSocketOptions.SslOnConnect,
            _ => SecureSocketOptions.None,
        };
        await client.ConnectAsync(config.Host, config.Port, security, stop);
        if (config.User is not null)
        {
            await client.AuthenticateAsync(config.User, config.Password!, stop);
        }

        await client.SendAsync(mail, stop);
        await client.DisconnectAsync(quit: true, stop);
    }
}
