using NodaTime;
using VdeSat.Feeder;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Satellites;

namespace VdeSat.Gateway.Tests;

/// <summary>The gateway behind a link of 14.4 kbit/s, which carries 100 kB in a minute.</summary>
public sealed class SlowFeederTests : IDisposable
{
    private static readonly LinkShape Radio = new(14_400, Duration.FromSeconds(0.7));

    private readonly Rig _rig = new();
    private ShapedTransport _link = null!;
    private ScriptedPayload _payload = null!;

    public void Dispose() => _rig.Dispose();

    [Fact]
    public async Task Files_go_on_from_where_they_were_after_each_restart_of_the_gateway()
    {
        await ConnectAsync(new SatelliteSettings(1));
        byte[] report = new byte[100_000];
        new Random(1).NextBytes(report);
        _payload.Hear(Rig.Ship, report, session: 1);
        long id = await SubmitAsync(100_000);

        for (int contact = 0; contact < 3; contact++)
        {
            Assert.Equal((MessageState.Queued, 0), (_rig.Core.Messages.Get(id)!.State, _rig.Core.Inbox.List().Count));
            Run(seconds: 30);
            _link.Reconnect(Radio);
            _rig.Restart();
        }

        Assert.Equal(MessageState.OnBoard, _rig.Core.Messages.Get(id)!.State);
        Assert.True(report.AsSpan().SequenceEqual(_rig.Core.Database.Read(db => db.InboxContents.Single().Bytes)));
        Assert.Equal(0, _rig.Core.Database.Read(db => db.ReportPieces.Count()));
    }

    [Fact]
    public async Task A_file_that_is_cancelled_on_its_way_up_never_arrives_even_after_a_restart()
    {
        await ConnectAsync(new SatelliteSettings(1));
        _payload.Hear(Rig.Ship, new byte[100_000], session: 1);
        long id = await SubmitAsync(100_000);
        Run(seconds: 20);

        await _rig.Core.Messages.CancelAsync(id, "alice");
        Run(seconds: 10);
        Assert.Equal(MessageState.Cancelled, _rig.Core.Messages.Get(id)!.State);
        Assert.Equal(0, _rig.Core.Database.Read(db => db.Outbox.Count()));

        _rig.Restart();
        Run(seconds: 80);
        Assert.Empty(_payload.OnBoard);
    }

    [Fact]
    public async Task A_short_contact_is_given_the_most_important_that_fits_and_the_rest_is_planned_for_a_later_one()
    {
        // A first contact shows the rate. The second has time for four of the files, and ends before the ship's next pass.
        Interval[] contacts = [Minutes(0, 2), Minutes(80, 82), Minutes(170, 190)];
        await _rig.PlaceAsync();
        await ConnectAsync(new SatelliteSettings(1) { Elements = Rig.NorSat2, Contacts = new FeederContacts([], contacts) });
        await SubmitAsync(60_000);
        Run(seconds: 60);
        _payload.Say(Assert.Single(_payload.OnBoard), MessageStep.Delivered);
        Run(seconds: 10);
        _payload.Feeder.SetLink(false);
        Run(seconds: 5);
        _rig.RunUntil(contacts[1].Start - Duration.FromMinutes(5));
        _rig.Restart();
        List<long> ids = [];
        for (int priority = 0; priority < 8; priority++)
        {
            ids.Add(await SubmitAsync(45_000, priority));
        }

        _rig.RunUntil(contacts[1].Start);
        Assert.Equal([false, false, false, false, true, true, true, true], ids.Select(id => _rig.Get(id).ExpectedAt < contacts[2].Start));

        _payload.Feeder.SetLink(true);
        Run(seconds: 120);
        Assert.Equal([7u, 6u, 5u, 4u], _payload.OnBoard.Select(submit => submit.Priority));
        Assert.All(ids[..4], id => Assert.Equal(Custody.Gateway, _rig.Core.Messages.Get(id)!.Custody));
    }

    [Fact]
    public async Task A_file_that_a_contacts_end_cuts_waits_for_the_next_although_another_satellite_could_start_it()
    {
        Interval[] contacts = [Minutes(0, 1), Minutes(10, 11)];
        await ConnectAsync(new SatelliteSettings(1) { Contacts = new FeederContacts([], contacts) });
        long id = await SubmitAsync(100_000);
        Run(seconds: 40);
        _payload.Feeder.SetLink(false);
        Run(seconds: 5);
        ScriptedPayload other = await _rig.AddSatelliteAsync(2);
        _rig.RunUntil(contacts[1].Start);

        _payload.Feeder.SetLink(true);
        Run(seconds: 35);

        Assert.Equal((1, 0, 1), (_payload.OnBoard.Count, other.OnBoard.Count, _rig.Get(id).Attempts));
    }

    private static Interval Minutes(int from, int to) => new(Rig.Start + Duration.FromMinutes(from), Rig.Start + Duration.FromMinutes(to));

    private async Task ConnectAsync(SatelliteSettings settings)
    {
        _link = new ShapedTransport(_rig.Network.Satellite(1), _rig.Clock);
        _link.Reconnect(Radio);
        _payload = new ScriptedPayload(1, await _rig.Core.Satellites.SetAsync(settings), _link, _rig.Clock);
        Run(seconds: 8);
    }

    private async Task<long> SubmitAsync(int bytes, int priority = 0)
    {
        byte[] content = new byte[bytes];
        new Random(priority).NextBytes(content);
        return (await _rig.Core.Messages.SubmitAsync(Rig.Message() with { Content = content, Priority = priority })).Id;
    }

    private void Run(int seconds)
    {
        for (int tenth = 0; tenth < 10 * seconds; tenth++)
        {
            _link.Advance();
            _rig.Settle();
            _link.Advance();
            _payload.Step();
            _rig.Clock.AdvanceMilliseconds(100);
        }
    }
}
