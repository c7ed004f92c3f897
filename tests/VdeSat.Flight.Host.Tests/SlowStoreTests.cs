using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Terminal;

namespace VdeSat.Flight.Host.Tests;

public sealed class SlowStoreTests : IDisposable
{
    private readonly FaultyDisk _disk = new();
    private readonly Bench _bench;
    private readonly List<MessageReport> _news = [];
    private readonly ShipTerminal _ship;

    public SlowStoreTests()
    {
        _bench = new Bench(options => options with { Disk = _disk });
        _ship = _bench.AddShip();
        _ship.Reported += _news.Add;
    }

    [Theory]
    [InlineData(2)]
    [InlineData(12)]
    public void With_every_commit_slow_files_go_both_ways_once(int commitS)
    {
        _disk.Delay = Duration.FromSeconds(commitS);
        for (ulong id = 1; id <= 5; id++)
        {
            _bench.Post(Bench.Submit(id, 60_000));
            _ship.Send(new OutgoingMessage(StationId.Shore, Bench.Content(id, 3000)));
        }

        _bench.Run(40, () =>
        {
            _disk.Advance(_bench.Clock.GetCurrentInstant());
            return _bench.Reports.Count(report => report.Status?.Step == MessageStep.Delivered) >= 5 && Accepted() == 5 && Uplinks() >= 5;
        });

        Assert.Equal((5, 5), (_bench.Received.Count, Uplinks()));
        Assert.DoesNotContain(_news, news => news.Stage == MessageStage.Suspended);
    }

    [Theory]
    [InlineData(UplinkService.File)]
    [InlineData(UplinkService.AcknowledgedShort)]
    public void Neither_ship_nor_ground_is_told_of_what_a_kill_then_loses(UplinkService service)
    {
        _bench.Run(2);
        _disk.Delay = Duration.FromDays(1);
        ulong command = _bench.Post(Bench.Submit(1, ship: Bench.OtherShip));
        _ship.Send(new OutgoingMessage(StationId.Shore, [42]) { Service = service });
        _bench.Run(5, () => _bench.Host.Core.Count(Counter.BytesReceived) > 0);
        _bench.Run(1.5);
        Assert.Equal((0, 0), (Accepted(), Uplinks()));
        Assert.DoesNotContain(_bench.Reports, report => report.Result?.CommandId == command);

        _bench.Restart(_disk.Reset);
        Assert.Equal(0, _bench.Host.Core.QueuedMessages);
        _bench.Run(40, () => Accepted() == 1 && Uplinks() == 1 && _bench.Host.Core.QueuedMessages == 1);
    }

    public void Dispose() => _bench.Dispose();

    private int Accepted() => _news.Count(news => news.Stage == MessageStage.Accepted);

    private int Uplinks() => _bench.Reports.Where(report => report.Uplink is not null).DistinctBy(report => report.Number).Count();
}
