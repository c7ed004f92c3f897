using VdeSat.Codec;
using VdeSat.Containers;
using VdeSat.Terminal;

namespace VdeSat.Flight.Tests;

public sealed class BundleTests
{
    private readonly Air _air = new();
    private readonly TestSatellite _satellite;
    private readonly TestShip _ship;

    public BundleTests()
    {
        _satellite = _air.AddSatellite();
        _ship = _air.AddShip();
    }

    [Fact]
    public void A_bundle_that_the_horizon_cuts_keeps_what_was_whole_and_gives_the_rest_once()
    {
        List<Datagram> files = Files(_ship, 60);
        _ship.DownlinkDbHz = (_, _) => 46;
        int fragments = 0;
        _air.Drops = burst => burst.IsFragment && fragments++ >= 2;
        long id = Submit(_ship.Id, MessageParts.Pack(_ship.Id, files, Effort.Quick));
        _air.Run(2);
        Assert.InRange(_ship.Inbox.Count, 1, files.Count - 1);
        Assert.Null(_satellite.Outcome(id));

        _air.Drops = _ => false;
        _air.Run(6);

        Assert.Equal(files.Select(file => file.Content), _ship.Inbox.Select(message => message.Content));
        Assert.Equal(EventCode.Delivered, _satellite.Outcome(id)?.Code);
    }

    [Fact]
    public void A_file_that_comes_again_in_another_bundle_after_a_restart_arrives_once()
    {
        List<Datagram> files = Files(_ship, 3);
        Submit(_ship.Id, MessageParts.Pack(_ship.Id, files[..2], Effort.Quick));
        _air.Run(3);
        _ship.Restart();
        _ship.Inbox.ForEach(message => _ship.Terminal.Remember(message.Source, message.TransactionId!.Value));
        Submit(_ship.Id, MessageParts.Pack(_ship.Id, files, Effort.Quick));
        _air.Run(4);

        Assert.Equal(files.Select(file => file.Content), _ship.Inbox.Select(message => message.Content));
    }

    [Fact]
    public void A_container_that_cannot_be_opened_is_not_confirmed()
    {
        long id = Submit(_ship.Id, [new Part((PartKind)99, PartTraits.None, _ship.Id, [1])]);
        _air.Run(5);

        Assert.Empty(_ship.Inbox);
        Assert.NotEqual(EventCode.Delivered, _satellite.Outcome(id)?.Code);
    }

    [Fact]
    public void Each_ship_takes_and_confirms_only_its_own_part_of_a_shared_bundle()
    {
        (TestShip second, TestShip bystander) = (_air.AddShip(), _air.AddShip());
        (List<Datagram> one, List<Datagram> other) = (Files(_ship, 2), Files(second, 1));
        _air.Run(1.5);
        Submit(
            StationId.Broadcast, [.. MessageParts.Pack(_ship.Id, one, Effort.Quick), .. MessageParts.Pack(second.Id, other, Effort.Quick)],
            new StationId(9_990_123));
        _air.Run(2);

        Assert.Equal(one.Select(file => (StationId.Shore, file.TransactionId)), _ship.Inbox.Select(m => (m.Source, m.TransactionId!.Value)));
        Assert.Equal(other[0].Content, Assert.Single(second.Inbox).Content);
        Assert.Empty(bystander.Inbox);
        Assert.Equal(
            [(_ship.Id.Value, 9_990_123), (second.Id.Value, 9_990_123)],
            _satellite.Events.Where(e => e.Code == EventCode.SharedNotified).Select(e => (e.Station.Value, e.Value)).Order());
    }

    [Fact]
    public void A_ship_bundles_only_once_it_has_had_a_container_from_the_shore()
    {
        SendFiles(3);
        _air.Run(6);
        Assert.Equal(["report.txt", "report.txt", "report.txt"], _satellite.Stored.Select(stored => TestSatellite.FileIn(stored.Bytes)!.Name));

        Greet();
        List<uint> ids = SendFiles(20);
        _air.Run(3);

        Assert.Equal(4, _satellite.Stored.Count);
        Assert.Equal(ids, LastBundle().Select(file => file.TransactionId));
        Assert.All(ids, id => Assert.Equal(MessageStage.Delivered, _ship.Outcome(id)?.Stage));
        Assert.Empty(_ship.Inbox);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_file_that_is_cancelled_in_a_bundle_stays_aboard_and_the_others_go(int cancelled)
    {
        Greet();
        List<uint> ids = SendFiles(3);
        _air.Drops = burst => burst.IsFragment;
        _air.Run(2, () => _ship.Reports.Exists(report => report.Stage == MessageStage.Allocated));
        Assert.True(_ship.Terminal.Cancel(ids[cancelled]));
        _air.Drops = _ => false;
        _air.Run(10);

        Assert.Equal(MessageStage.Cancelled, _ship.Outcome(ids[cancelled])?.Stage);
        ids.RemoveAt(cancelled);
        Assert.Single(_satellite.Stored);
        Assert.Equal(ids, LastBundle().Select(file => file.TransactionId));
        Assert.All(ids, id => Assert.Equal(MessageStage.Delivered, _ship.Outcome(id)?.Stage));
    }

    [Fact]
    public void An_urgent_file_goes_first_and_alone()
    {
        Greet();
        SendFiles(5);
        _ship.Terminal.Send(new(StationId.Shore, _air.Bytes(300)) { Name = "mayday", Priority = 15 });
        _air.Run(4);

        Assert.Equal(["mayday", Container.Name], _satellite.Stored.Select(stored => TestSatellite.FileIn(stored.Bytes)!.Name));
    }

    private void Greet()
    {
        long id = Submit(_ship.Id, []);
        _air.Run(4, () => _satellite.Outcome(id) is not null);
        Assert.Equal(EventCode.Delivered, _satellite.Outcome(id)?.Code);
    }

    private List<uint> SendFiles(int count) => [.. Enumerable.Range(0, count).Select(_ => _ship.SendFile(_air.Bytes(300)))];

    private List<Datagram> LastBundle() =>
        MessageParts.Unpack(Container.Parts(TestSatellite.FileIn(_satellite.Stored[^1].Bytes)!), _ship.Id, StationId.Shore);

    private List<Datagram> Files(TestShip ship, int count) =>
        [.. Enumerable.Range(1, count).Select(n => new Datagram { Destination = ship.Id, TransactionId = (uint)n, Content = _air.Bytes(300) })];

    private long Submit(StationId to, List<Part> parts, StationId? from = null) => _satellite.Submit(
        new() { Source = from ?? StationId.Shore, Destination = to },
        SessionContent.Write(Container.Wrap(from ?? StationId.Shore, to, parts), SessionForm.DatagramInSegments));
}
