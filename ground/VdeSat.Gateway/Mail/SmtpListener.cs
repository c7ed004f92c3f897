using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using SmtpServer;
using SmtpServer.Authentication;
using SmtpServer.Storage;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Configuration;

namespace VdeSat.Gateway.Mail;

/// <summary>The SMTP server. It offers AUTH only after STARTTLS, and takes mail only after AUTH.</summary>
internal sealed class SmtpListener
{
    private const int MaxSessions = 64;

    private readonly ConcurrentDictionary<Guid, bool> _sessions = new();

    public SmtpListener(
        SmtpConfig config, ServerCertificate certificate, MailIntake intake, int maxMessageBytes, CancellationToken stop)
    {
        ISmtpServerOptions options = new SmtpServerOptionsBuilder()
            .ServerName(config.Domain)
            .CustomSmtpGreeting(_ => $"220 {config.Domain} ESMTP VdeSat")
            .MaxMessageSize(Math.Clamp(16 * maxMessageBytes, 1 << 20, 4 << 20), MaxMessageSizeHandling.Strict)
            .MaxRetryCount(20)
            .CommandWaitTimeout(TimeSpan.FromMinutes(2))
            .Endpoint(endpoint => endpoint.Endpoint(config.EndPoint).Certificate(certificate.Current().TargetCertificate)
                .AuthenticationRequired().AllowUnsecureAuthentication(false).SessionTimeout(TimeSpan.FromMinutes(10)))
            .Build();
        var socket = new SmtpSocket(config.EndPoint, certificate);
        var services = new SmtpServer.ComponentModel.ServiceProvider();
        services.Add(socket);
        services.Add((IUserAuthenticator)intake);
        services.Add((IMailboxFilter)intake);
        services.Add((IMessageStore)intake);

        var server = new SmtpServer.SmtpServer(options, services);
        server.SessionCreated += Admit;
        server.SessionCompleted += Release;
        server.SessionCancelled += Release;
        server.SessionFaulted += Release;

        // The server binds before its first wait, so a port that is taken shows at once.
        Running = server.StartAsync(stop);
        if (Running.Exception?.InnerException is SocketException e)
        {
            throw new IOException($"SMTP cannot listen on {config.EndPoint}: {e.Message}.", e);
        }

        EndPoint = socket.EndPoint;
    }

    public IPEndPoint EndPoint { get; }

    public Task Running { get; }

    private void Admit(object? sender, SessionEventArgs session)
    {
        if (_sessions.Count >= MaxSessions)
        {
            throw new IOException($"SMTP serves {MaxSessions} clients at a time.");
        }

        _sessions[session.Context.SessionId] = true;
    }

    private void Release(object? sender, SessionEventArgs session)
    {
        _sessions.TryRemove(session.Context.SessionId, out _);
        MailIntake.EndLogin(session.Context);
    }
}
