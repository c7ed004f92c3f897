using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using MQTTnet.Protocol;
using MQTTnet.Server;

namespace VdeSat.Feeder;

/// <param name="KeyOf">A satellite's key, or null if it is unknown. It is called from any thread, at each login.</param>
public sealed record BrokerOptions(Func<int, FeederKey?> KeyOf)
{
    /// <summary>Port 0 takes a free one.</summary>
    public IPEndPoint EndPoint { get; init; } = new(IPAddress.Loopback, 0);

    /// <summary>With a certificate and its private key, the broker speaks TLS only.</summary>
    public SslStreamCertificateContext? Certificate { init => CurrentCertificate = value is null ? null : () => value; }

    /// <summary>In place of a fixed certificate, one that is asked for at each handshake, so that it can be renewed.</summary>
    public Func<SslStreamCertificateContext>? CurrentCertificate { get; init; }
}

/// <summary>The gateway's own broker. Everyone logs in, and a satellite reaches only its own two topics.</summary>
public sealed class EmbeddedBroker : IAsyncDisposable
{
    private const string SatelliteItem = "satellite";

    private readonly BrokerOptions _options;
    private readonly BrokerListener _listener;
    private readonly MqttServer _server;
    private readonly string _gatewayPassword = FeederKey.Generate().BrokerPassword;

    private EmbeddedBroker(BrokerOptions options)
    {
        _options = options;
        _listener = new BrokerListener(options.EndPoint, options.CurrentCertificate);
        var limits = new MqttServerOptions { DefaultCommunicationTimeout = TimeSpan.FromSeconds(30), MaxPendingMessagesPerClient = 512 };
        _server = new MqttServerFactory().CreateMqttServer(limits, [_listener]);
        _server.ValidatingConnectionAsync += LogIn;
        _server.InterceptingSubscriptionAsync += CheckSubscription;
        _server.InterceptingPublishAsync += CheckPublication;
    }

    public IPEndPoint EndPoint => _listener.EndPoint;

    /// <summary>How a client on this machine reaches the broker, and the certificate for it to trust.</summary>
    public BrokerAddress Address
    {
        get
        {
            IPAddress host = EndPoint.Address;
            if (host.Equals(IPAddress.Any))
            {
                host = IPAddress.Loopback;
            }
            else if (host.Equals(IPAddress.IPv6Any))
            {
                host = IPAddress.IPv6Loopback;
            }

            return new BrokerAddress(host.ToString(), EndPoint.Port, _options.CurrentCertificate is not null)
            {
                TrustedPem = _options.CurrentCertificate?.Invoke().TargetCertificate.ExportCertificatePem(),
            };
        }
    }

    /// <summary>The login of the gateway in this process.</summary>
    public MqttSessionOptions GatewayLogin =>
        MqttSessionOptions.ForGateway(Address, _gatewayPassword) with { OwnCertificate = _options.CurrentCertificate };

    public static async Task<EmbeddedBroker> StartAsync(BrokerOptions options)
    {
        var broker = new EmbeddedBroker(options);
        try
        {
            await broker._server.StartAsync().ConfigureAwait(false);
            return broker;
        }
        catch (SocketException e)
        {
            await broker.DisposeAsync().ConfigureAwait(false);
            throw new IOException($"The MQTT broker cannot listen on {options.EndPoint}: {e.Message}.", e);
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _server.StopAsync().ConfigureAwait(false);
        _server.Dispose();
        _listener.Dispose();
    }

    private static Task CheckSubscription(InterceptingSubscriptionEventArgs subscription)
    {
        if (subscription.SessionItems[SatelliteItem] is int satellite && subscription.TopicFilter.Topic != FeederTopics.Commands(satellite))
        {
            subscription.ProcessSubscription = false;
            subscription.Response.ReasonCode = MqttSubscribeReasonCode.NotAuthorized;
        }

        return Task.CompletedTask;
    }

    private static Task CheckPublication(InterceptingPublishEventArgs publication)
    {
        publication.ApplicationMessage.Retain = false;
        if (publication.SessionItems[SatelliteItem] is int satellite && publication.ApplicationMessage.Topic != FeederTopics.Reports(satellite))
        {
            publication.ProcessPublish = false;
            publication.Response.ReasonCode = MqttPubAckReasonCode.NotAuthorized;
        }

        return Task.CompletedTask;
    }

    private Task LogIn(ValidatingConnectionEventArgs login)
    {
        int? satellite = FeederTopics.SatelliteOf(login.UserName);
        string? password = null;
        if (satellite is int id)
        {
            password = _options.KeyOf(id)?.BrokerPassword;
        }
        else if (login.UserName == FeederTopics.GatewayUser)
        {
            password = _gatewayPassword;
        }

        if (password is null || !CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(password), login.RawPassword))
        {
            login.ReasonCode = MqttConnectReasonCode.BadUserNameOrPassword;
        }
        else if (satellite is not null && login.ClientId != login.UserName)
        {
            // Under another's client ID it would take over that connection.
            login.ReasonCode = MqttConnectReasonCode.ClientIdentifierNotValid;
        }

        login.SessionItems[SatelliteItem] = satellite;
        return Task.CompletedTask;
    }
}
