using System.Security.Cryptography.X509Certificates;
using MailKit.Net.Smtp;
using MailKit.Security;
using MimeKit;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Configuration;

namespace VdeSat.Gateway.Mail;

/// <summary>Hands the gateway's own mail to the operator's mail server.</summary>
internal sealed class Relay(RelayConfig config)
{
    private readonly X509Certificate2Collection? _trusted = config.TrustedPath is null ? null : Certificates.ReadAll(config.TrustedPath);

    public string Domain => config.From.Domain;

    /// <param name="to">The recipient.</param>
    /// <param name="subject">One line.</param>
    /// <param name="identity">The same for every try, so that the recipient can drop a repeat.</param>
    /// <param name="body">The content.</param>
    /// <param name="stop">Gives up.</param>
    public async Task SendAsync(MailboxAddress to, string subject, string identity, MimeEntity body, CancellationToken stop)
    {
        using var mail = new MimeMessage([config.From], [to], subject, body) { MessageId = $"{identity}@{Domain}" };
        mail.Headers.Add("Auto-Submitted", "auto-generated");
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
