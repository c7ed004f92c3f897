using System.Globalization;
using System.Net;
using Microsoft.Extensions.Logging;
using VdeSat.Feeder;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Configuration;

namespace VdeSat.Gateway.Hosting;

/// <summary>The gateway's connection to the broker, and the broker itself unless one is configured.</summary>
public sealed class BrokerLink : IAsyncDisposable
{
    private readonly EmbeddedBroker? _embedded;
    private readonly MqttSessionOptions _login;
    private readonly Func<BrokerAddress> _address;
    private MqttSession? _session;

    private BrokerLink(EmbeddedBroker? embedded, MqttSessionOptions login, Func<BrokerAddress> address) =>
        (_embedded, _login, _address) = (embedded, login, address);

    /// <summary>Where satellites connect.</summary>
    public BrokerAddress Address => _address();

    /// <summary>Why the gateway is not connected, or null if it is.</summary>
    public string? Problem => _session is null ? "not connected" : _session.Problem;

    internal static async Task<BrokerLink> StartAsync(
        HostSettings settings, GatewayCore core, ServerCertificate certificate, ILogger log)
    {
        GatewayConfig config = settings.Config;
        EmbeddedBroker? embedded = config.Broker is null ? await StartEmbeddedAsync(settings, core, certificate, log) : null;
        MqttSessionOptions login = embedded?.GatewayLogin ?? MqttSessionOptions.ForGateway(
            config.Broker!.Address,
            config.Broker.Password,
            config.Broker.User ?? (config.Broker.Password is null ? null : FeederTopics.GatewayUser));
        return new BrokerLink(embedded, login, PublicAddress);

        BrokerAddress PublicAddress()
        {
            BrokerAddress own = embedded?.Address ?? config.Broker!.Address;

            // A certificate that an authority issued will be renewed, so satellites must trust the authority and not this copy.
            bool issued = embedded is not null && config.Mqtt.Tls
                && certificate.Current().TargetCertificate is var leaf && leaf.Issuer != leaf.Subject;
            bool byName = config.MqttPublicAddress is not null;
            BrokerAddress address = (config.MqttPublicAddress ?? own) with { TrustedPem = issued && byName ? null : own.TrustedPem };
            return address with { Tls = address.Tls || own.Tls };
        }
    }

    /// <summary>Connects the core in the background, and again whenever the connection is lost.</summary>
    public void Connect(GatewayCore core, ILogger log)
    {
        _session = new MqttSession(_login with { Wake = core.Wake, Log = change => log.LogInformation("{Change}", change) });
        core.Attach(_session);
    }

    public async ValueTask DisposeAsync()
    {
        await (_session?.DisposeAsync() ?? ValueTask.CompletedTask);
        await (_embedded?.DisposeAsync() ?? ValueTask.CompletedTask);
    }

    /// <summary>Satellites' credentials name the port, so one that was chosen freely is kept for the next start.</summary>
    private static async Task<EmbeddedBroker> StartEmbeddedAsync(
        HostSettings settings, GatewayCore core, ServerCertificate certificate, ILogger log)
    {
        Listener listener = settings.Config.Mqtt;
        var options = new BrokerOptions(core.Satellites.Key)
        {
            EndPoint = listener.EndPoint,
            CurrentCertificate = listener.Tls ? certificate.Current : null,
        };
        string portPath = settings.Folder["broker.port"];
        _ = ushort.TryParse(
            File.Exists(portPath) ? await File.ReadAllTextAsync(portPath) : "", CultureInfo.InvariantCulture, out ushort lastPort);
        EmbeddedBroker? broker = null;
        if (listener.EndPoint.Port == 0 && lastPort != 0)
        {
            try
            {
                broker = await EmbeddedBroker.StartAsync(options with { EndPoint = new IPEndPoint(listener.EndPoint.Address, lastPort) });
            }
            catch (IOException)
            {
                log.LogWarning(
                    "The broker's port {Port} is taken, so it takes another, and satellites need their credentials again", lastPort);
            }
        }

        broker ??= await EmbeddedBroker.StartAsync(options);
        DataFolder.Note(portPath, $"{broker.EndPoint.Port}\n", log);
        return broker;
    }
}
