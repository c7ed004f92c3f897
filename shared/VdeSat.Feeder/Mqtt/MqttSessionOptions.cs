using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using MQTTnet;
using MQTTnet.Formatter;

namespace VdeSat.Feeder;

/// <summary>How one end of the feeder link logs in to the broker.</summary>
public sealed record MqttSessionOptions(BrokerAddress Broker, string ClientId, string? User, string? Password, string Subscription)
{
    /// <summary>What the broker publishes when the connection dies.</summary>
    public Arrival? Will { get; init; }

    /// <summary>
    /// Says, on the connection's thread, whether an arrival bears a good seal. Once there is a backlog, one that does not is dropped
    /// at once, so that a flood of junk can neither delay a command nor crowd it out.
    /// </summary>
    public Func<Arrival, bool>? IsAuthentic { get; init; }

    /// <summary>For simulations.</summary>
    public Lockstep? Lockstep { get; init; }

    /// <summary>Called from any thread when something arrives or the connection changes, to wake a loop. It must not block.</summary>
    public Action? Wake { get; init; }

    /// <summary>Told, from any thread, of each change in the connection and its cause.</summary>
    public Action<string>? Log { get; init; }

    /// <summary>For a broker in this process, what it presents now. That is trusted too, since it may have been renewed.</summary>
    internal Func<SslStreamCertificateContext>? OwnCertificate { get; init; }

    public static MqttSessionOptions ForGateway(BrokerAddress broker, string? password, string? user = FeederTopics.GatewayUser) =>
        new(broker, $"gateway-{FeederKey.Nonce():x}", user, password, FeederTopics.AllReports);

    public static MqttSessionOptions ForPayload(SatelliteCredentials credentials)
    {
        (int satellite, FeederKey key, BrokerAddress broker) = credentials;
        string user = FeederTopics.User(satellite);
        string reports = FeederTopics.Reports(satellite);
        return new MqttSessionOptions(broker, user, user, credentials.BrokerPassword, FeederTopics.Commands(satellite))
        {
            Will = new Arrival(reports, key.Seal(reports, new Frame { Kind = FrameKind.Goodbye })),
        };
    }

    // A record would print the password.
    public override string ToString() => $"{ClientId} at {Broker}";

    public MqttClientOptions ToClientOptions()
    {
        MqttClientOptionsBuilder builder = new MqttClientOptionsBuilder()
            .WithTcpServer(Broker.Host, Broker.Port)
            .WithProtocolVersion(MqttProtocolVersion.V500)
            .WithClientId(ClientId)
            .WithCleanStart()
            .WithoutPacketFragmentation()
            .WithMaximumPacketSize(FeederLimits.PacketBytes)
            .WithTimeout(TimeSpan.FromSeconds(30))
            .WithKeepAlivePeriod(Lockstep is null ? TimeSpan.FromSeconds(20) : TimeSpan.Zero);
        if (User is not null)
        {
            builder.WithCredentials(User, Password);
        }

        // A will arrives when it likes, which a simulation cannot have.
        if (Will is { } will && Lockstep is null)
        {
            builder.WithWillTopic(will.Topic).WithWillPayload(will.Message);
        }

        if (Broker.Tls)
        {
            X509Certificate2Collection? trusted = Broker.TrustedPem is null ? null : ReadTrusted(Broker.TrustedPem);
            builder.WithTlsOptions(tls => tls.UseTls().WithTargetHost(Broker.Host).WithRevocationMode(X509RevocationMode.NoCheck)
                .WithCertificateValidationHandler(
                    offer => trusted is null
                        ? offer.SslPolicyErrors == SslPolicyErrors.None
                        : OwnCertificate?.Invoke().TargetCertificate.RawData.SequenceEqual(offer.Certificate?.GetRawCertData() ?? []) == true
                            || PinnedTrust.Accepts(trusted, offer.Certificate, offer.Chain, offer.SslPolicyErrors)));
        }

        return builder.Build();
    }

    private static X509Certificate2Collection ReadTrusted(string pem)
    {
        var trusted = new X509Certificate2Collection();
        try
        {
            trusted.ImportFromPem(pem);
        }
        catch (CryptographicException e)
        {
            throw new FormatException("The broker's trusted certificate is damaged.", e);
        }

        return trusted.Count > 0 ? trusted : throw new FormatException("The broker's trusted certificate is not in PEM form.");
    }
}
