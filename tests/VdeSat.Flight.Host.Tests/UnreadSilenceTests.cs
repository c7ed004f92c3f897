using VdeSat.Feeder;
using VdeSat.Files;
using VdeSat.Flight.Host.Running;
using VdeSat.Radio.Driver;

namespace VdeSat.Flight.Host.Tests;

/// <summary>What lies between a frame's arrival and the payload's reading it, with a real broker.</summary>
public sealed class UnreadSilenceTests
{
    private static readonly RadioHealth Healthy = new() { Connected = true, TimeLocked = true };
    private static readonly string Topic = FeederTopics.Commands(1);
    private static readonly byte[] Hello = Bench.Key.Seal(Topic, new Frame { Kind = FrameKind.Hello, GroundNonce = 1 });

    [Fact]
    public async Task A_frame_that_a_stalled_payload_has_not_read_cuts_the_radio_until_it_has()
    {
        using var folder = new TempFolder();
        await using EmbeddedBroker broker = await EmbeddedBroker.StartAsync(new BrokerOptions(_ => Bench.Key));
        await using MqttSession below = await MqttSession.ConnectAsync(broker.GatewayLogin);
        await using var payload = new PayloadProcess(
            new PayloadOptions { Satellite = 1, Key = Bench.Key, Sync = false }, new SatelliteCredentials(1, Bench.Key, broker.Address),
            folder["credentials.json"], ScaledClock.Real, new EventPrinter(TextWriter.Null, json: true), _ => { });
        IFeederTransport above = payload;
        await UntilAsync(() => above.Connection != 0);
        payload.Poll(Healthy, isInhibited: false);
        Assert.False(payload.IsCut);

        below.Publish(Topic, Hello);
        await UntilAsync(() => payload.IsCut);
        payload.Poll(Healthy, isInhibited: false);

        Assert.False(payload.IsCut);
    }

    [Fact]
    public async Task A_flood_of_junk_leaves_less_than_one_step_of_frames_ahead_of_a_command()
    {
        const int Junk = 200;
        const int FramesPerStep = 128;
        int arrived = 0;
        await using EmbeddedBroker broker = await EmbeddedBroker.StartAsync(new BrokerOptions(_ => Bench.Key));
        await using MqttSession below = await MqttSession.ConnectAsync(broker.GatewayLogin);
        await using MqttSession above = await MqttSession.ConnectAsync(
            MqttSessionOptions.ForPayload(new SatelliteCredentials(1, Bench.Key, broker.Address)) with
            {
                IsAuthentic = arrival => Bench.Key.Open(arrival.Topic, arrival.Message) is not null,
                Wake = () => Interlocked.Increment(ref arrived),
            });

        for (int junk = 0; junk < Junk; junk++)
        {
            below.Publish(Topic, new byte[40]);
        }

        // The connection wakes its owner too.
        below.Publish(Topic, Hello);
        await UntilAsync(() => Volatile.Read(ref arrived) == Junk + 2);
        List<byte[]> queued = [];
        while (above.TryTake(out Arrival arrival))
        {
            queued.Add(arrival.Message);
        }

        Assert.InRange(queued.Count, 2, FramesPerStep);
        Assert.Equal(Hello, queued[^1]);
    }

    private static async Task UntilAsync(Func<bool> condition)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        while (!condition())
        {
            await Task.Delay(10, patience.Token);
        }
    }
}
