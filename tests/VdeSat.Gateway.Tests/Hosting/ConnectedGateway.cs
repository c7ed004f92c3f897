using System.Buffers;
using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using MimeKit;
using SmtpServer;
using SmtpServer.Protocol;
using SmtpServer.Storage;

namespace VdeSat.Gateway.Tests.Hosting;

[CollectionDefinition(nameof(WaysInAndOut))]
public sealed class WaysInAndOut : ICollectionFixture<ConnectedGateway>;

/// <summary>A gateway with every way in and out configured, and a mail relay that puts off each mail once.</summary>
public sealed class ConnectedGateway : RunningGateway, IDisposable
{
    private readonly CancellationTokenSource _stopRelay = new();

    internal ConcurrentQueue<MimeMessage> Relayed { get; } = new();

    internal int WebhookPort { get; } = OutsideProgram.FreePort();

    internal int UdpRoutePort { get; } = OutsideProgram.FreePort(ProtocolType.Udp);

    public override async Task InitializeAsync()
    {
        int relayPort = OutsideProgram.FreePort();
        var services = new SmtpServer.ComponentModel.ServiceProvider();
        services.Add(new ReluctantStore(Relayed));
        ISmtpServerOptions options = new SmtpServerOptionsBuilder().ServerName("relay.test")
            .Endpoint(endpoint => endpoint.Endpoint(new IPEndPoint(IPAddress.Loopback, relayPort))).Build();
        _ = new SmtpServer.SmtpServer(options, services).StartAsync(_stopRelay.Token);
        Yaml = $$"""
            smtp: {listen: "127.0.0.1:0", domain: ships.test}
            relay: {address: "127.0.0.1:{{relayPort}}", from: gateway@ships.test, security: none}
            udp:
              - {listen: "127.0.0.1:0", to: olympic.navsystem1.chartplotter, allow: 127.0.0.1, sender: buoy, priority: 3}
            drop_folders:
              - {folder: drop, sender: ice-service}
              - {folder: fixed, to: 257000025}
            routes:
              - {name: hook, from: 257000011, webhook: "http://127.0.0.1:{{WebhookPort}}/in", secret: shared}
              - {name: archive, from: [257000011, 257000012], folder: archive}
              - {name: office, from: 257000013, email: office@shore.test}
              - {name: engine, from: 257000014, udp: "127.0.0.1:{{UdpRoutePort}}"}
              - {name: owner, from: 257000015, file: "noon-*", owner: fleet}
            """;
        await base.InitializeAsync();
        await PutAsync("ships/257000001", """{"name": "olympic.navsystem1.chartplotter", "sub_address": 4098}""");
    }

    public void Dispose()
    {
        _stopRelay.Cancel();
        _stopRelay.Dispose();
    }

    private sealed class ReluctantStore(ConcurrentQueue<MimeMessage> relayed) : IMessageStore
    {
        private readonly ConcurrentDictionary<string, bool> _putOff = new();

        public async Task<SmtpResponse> SaveAsync(
            ISessionContext context, IMessageTransaction transaction, ReadOnlySequence<byte> buffer, CancellationToken cancellationToken)
        {
            MimeMessage mail = await MimeMessage.LoadAsync(new MemoryStream(buffer.ToArray()), cancellationToken);
            if (_putOff.TryAdd(mail.MessageId!, true))
            {
                return new SmtpResponse(SmtpReplyCode.Aborted, "try later");
            }

            relayed.Enqueue(mail);
            return SmtpResponse.Ok;
        }
    }
}
