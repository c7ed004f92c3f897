using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Google.Protobuf;
using NodaTime;

namespace VdeSat.Feeder.Tests;

public sealed class BrokerTests
{
    private static readonly FeederKey[] Keys = [FeederKey.Generate(), FeederKey.Generate()];
    private static readonly BrokerOptions Options = new(id => Keys.ElementAtOrDefault(id));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task In_lockstep_the_largest_message_crosses_with_no_waiting(bool tls)
    {
        using X509Certificate2? certificate = tls ? SelfSigned() : null;
        await using EmbeddedBroker broker = await EmbeddedBroker.StartAsync(Options with { Certificate = Serving(certificate) });
        var lockstep = new Lockstep();
        await using MqttSession below = await MqttSession.ConnectAsync(broker.GatewayLogin with { Lockstep = lockstep });
        await using MqttSession above = await MqttSession.ConnectAsync(Login(broker, 1) with { Lockstep = lockstep });
        var clock = new NodaTime.Testing.FakeClock(NodaConstants.UnixEpoch);
        var ground = new GroundFeeder(below, clock);
        var payload = new PayloadFeeder(1, Keys[1], above, clock);
        var disk = new EchoPayload();
        ground.AddSatellite(0, Keys[0]);
        ground.AddSatellite(1, Keys[1]);
        ground.Send(1, new Command { Id = 5, Submit = new Submit { Data = ByteString.CopyFrom(new byte[FeederLimits.MessageBytes]) } });

        while (ground.HasWork || payload.HasWork)
        {
            ground.Receive();
            ground.Acknowledge();
            ground.Flush();
            payload.Receive(disk);
            payload.Flush(disk);
        }

        Assert.Equal([5UL], disk.Executed);
        Assert.Empty(disk.Waiting);

        // Each piece crosses once, and the rest are the opening and the receipts.
        const int Pieces = FeederLimits.MessageBytes / FeederLimits.PieceBytes;
        Assert.InRange(lockstep.Arrivals, Pieces, Pieces + 20);
    }

    [Fact]
    public async Task Wrong_logins_are_refused_with_the_cause()
    {
        await using EmbeddedBroker broker = await EmbeddedBroker.StartAsync(Options);
        MqttSessionOptions good = Login(broker, 1);

        await AssertRefused(good with { Password = Keys[0].BrokerPassword }, "BadUserNameOrPassword");
        await AssertRefused(good with { User = null }, "anonymous");
        await AssertRefused(good with { User = FeederTopics.GatewayUser }, "BadUserNameOrPassword");
        await AssertRefused(good with { User = FeederTopics.User(9) }, "BadUserNameOrPassword");
        await AssertRefused(good with { ClientId = FeederTopics.User(0) }, "ClientIdentifierNotValid");
        await AssertRefused(good with { Subscription = FeederTopics.Commands(0) }, "does not let");
        await AssertRefused(good with { Subscription = "#" }, "does not let");
    }

    [Fact]
    public async Task An_untrusted_certificate_is_refused()
    {
        using X509Certificate2 certificate = SelfSigned();
        using X509Certificate2 other = SelfSigned();
        await using EmbeddedBroker broker = await EmbeddedBroker.StartAsync(Options with { Certificate = Serving(certificate) });

        await AssertRefused(Login(broker, 1) with { Broker = broker.Address with { TrustedPem = null } }, "certificate");
        await AssertRefused(Login(broker, 1) with { Broker = broker.Address with { TrustedPem = other.ExportCertificatePem() } }, "certificate");
    }

    [Fact]
    public async Task A_satellite_cannot_speak_for_another_even_in_its_will()
    {
        await using EmbeddedBroker broker = await EmbeddedBroker.StartAsync(Options);
        await using MqttSession gateway = await MqttSession.ConnectAsync(broker.GatewayLogin);
        MqttSession liar = await MqttSession.ConnectAsync(Login(broker, 1) with { Will = new Arrival(FeederTopics.Reports(0), [1]) });
        liar.Publish(FeederTopics.Reports(0), [2]);
        liar.Publish(FeederTopics.Reports(1), [3]);
        Assert.Equal([3], await Next(gateway));
        await liar.DisposeAsync();

        MqttSession honest = await MqttSession.ConnectAsync(Login(broker, 1));
        await honest.DisposeAsync();

        Assert.Equal(FrameKind.Goodbye, Keys[1].Open(FeederTopics.Reports(1), await Next(gateway))?.Kind);
    }

    [Fact]
    public async Task An_oversized_packet_is_cut_off_at_its_header()
    {
        await using EmbeddedBroker broker = await EmbeddedBroker.StartAsync(Options);
        using var stranger = new TcpClient();
        await stranger.ConnectAsync(broker.EndPoint);
        await stranger.GetStream().WriteAsync(new byte[] { 0x10, 0xFF, 0xFF, 0x7F });
        await Assert.ThrowsAnyAsync<IOException>(
            () => stranger.GetStream().ReadExactlyAsync(new byte[1]).AsTask().WaitAsync(TimeSpan.FromSeconds(25)));

        await using MqttSession satellite = await MqttSession.ConnectAsync(Login(broker, 1));
        satellite.Publish(FeederTopics.Reports(1), new byte[FeederLimits.PacketBytes + 1]);
        await Until(() => satellite.Connection > 1);
    }

    [Fact]
    public async Task A_session_returns_when_its_broker_does()
    {
        EmbeddedBroker first = await EmbeddedBroker.StartAsync(Options);
        IPEndPoint endPoint = first.EndPoint;
        Assert.Equal(IPAddress.Loopback, endPoint.Address);
        await using MqttSession satellite = await MqttSession.ConnectAsync(Login(first, 1));
        IOException taken = await Assert.ThrowsAsync<IOException>(() => EmbeddedBroker.StartAsync(Options with { EndPoint = endPoint }));
        Assert.Contains(endPoint.ToString(), taken.Message, StringComparison.Ordinal);

        await first.DisposeAsync();
        await Until(() => satellite.Connection == 0);
        await using EmbeddedBroker second = await EmbeddedBroker.StartAsync(Options with { EndPoint = endPoint });

        await Until(() => satellite.Connection > 1);
    }

    private static MqttSessionOptions Login(EmbeddedBroker broker, int id) =>
        MqttSessionOptions.ForPayload(new SatelliteCredentials(id, Keys[id], broker.Address));

    private static SslStreamCertificateContext? Serving(X509Certificate2? certificate) =>
        certificate is null ? null : SslStreamCertificateContext.Create(certificate, null, offline: true);

    private static X509Certificate2 SelfSigned()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        return new CertificateRequest("CN=broker", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
    }

    private static async Task AssertRefused(MqttSessionOptions options, string cause)
    {
        await using var session = new MqttSession(options);
        await Until(() => session.Problem is not null || session.Connection != 0);
        Assert.Contains(cause, session.Problem, StringComparison.Ordinal);
    }

    private static async Task<byte[]> Next(MqttSession session)
    {
        Arrival arrival = default;
        await Until(() => session.TryTake(out arrival));
        return arrival.Message;
    }

    private static async Task Until(Func<bool> condition)
    {
        long deadline = Environment.TickCount64 + 60_000;
        while (!condition())
        {
            Assert.True(Environment.TickCount64 < deadline, "The condition never came true.");
            await Task.Delay(10);
        }
    }
}
