using NodaTime;
using VdeSat.Feeder;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Satellites;
using VdeSat.Gateway.Ships;
using VdeSat.Orbits;

namespace VdeSat.Gateway.Tests;

/// <summary>The plan is checked against the orbit library's own pass finder, which shares none of the scheduler's shortcuts.</summary>
public sealed class SchedulingTests : IDisposable
{
    private static readonly Duration Minute = Duration.FromMinutes(1);
    private static readonly Orbit NorSat2 = new(Rig.NorSat2);
    private static readonly Pass[] Passes = [.. NorSat2.Passes(Rig.Barents, Rig.Start, Rig.Start + Duration.FromDays(1))];

    private readonly Rig _rig = new(options => options with { DopplerTables = true });

    public void Dispose() => _rig.Dispose();

    [Fact]
    public void The_ground_track_finds_every_pass_that_is_worth_using_and_no_other()
    {
        var random = new Random(5);
        var track = new GroundTrack(NorSat2);
        (int from, Instant end) = (Frames.Of(Rig.Start), Rig.Start + Duration.FromHours(12));
        track.AdvanceTo(from);
        for (int i = 0; i < 40; i++)
        {
            var place = new GroundPosition((random.NextDouble() * 180) - 90, (random.NextDouble() * 360) - 180);
            Pass[] passes = [.. NorSat2.Passes(place, Rig.Start, end + (20 * Minute))];
            List<FrameSpan> found = [];
            while (track.NextPass(place, found.Count == 0 ? from : found[^1].End, Frames.Of(end)) is { } span)
            {
                found.Add(span);
            }

            Assert.All(
                found, span => Assert.Contains(passes, p => p.Aos <= Frames.Start(span.First) && p.Los >= Frames.Start(span.End - 1)));
            Assert.All(
                passes.Where(p => p.MaxElevationDeg > 2 && p.Aos > Rig.Start && p.Los < end),
                p => Assert.Contains(found, span => Frames.Start(span.First) < p.Culmination && Frames.Start(span.End) > p.Culmination));
        }
    }

    [Fact]
    public async Task A_message_waits_ashore_until_shortly_before_the_soonest_pass_of_any_satellite()
    {
        await _rig.PlaceAsync();
        _rig.Clock.Advance(20 * Minute);
        ScriptedPayload late = await _rig.AddSatelliteAsync(1, Rig.NorSat2);
        ScriptedPayload soon = await _rig.AddSatelliteAsync(2, Rig.Trailing(50));
        Pass pass = new Orbit(Rig.Trailing(50)).Passes(Rig.Barents, _rig.Now, _rig.Now + (120 * Minute)).First();

        long id = await _rig.SendAsync(Rig.Message());
        Assert.Equal(MessageState.Queued, _rig.Get(id).State);
        Assert.InRange(_rig.Get(id).ExpectedAt!.Value, pass.Aos, pass.Aos + (3 * Minute));

        _rig.RunUntil(pass.Aos - (3 * Minute));
        Window window = Assert.Single(soon.OnBoard).Windows[0];
        Assert.InRange(Rig.Time(window.StartSlot), pass.Aos, pass.Aos + (1.5 * Minute));
        Assert.InRange(Rig.Time(window.EndSlot), pass.Los - (0.5 * Minute), pass.Los + Minute);
        Assert.Empty(late.OnBoard);
    }

    [Fact]
    public async Task A_message_that_its_pass_did_not_deliver_moves_to_the_satellite_that_comes_next()
    {
        await _rig.PlaceAsync();
        ScriptedPayload first = await _rig.AddSatelliteAsync(1, Rig.NorSat2);
        ScriptedPayload second = await _rig.AddSatelliteAsync(2, Rig.Trailing(50));
        long id = await _rig.SendAsync(Rig.Message());
        Assert.Single(first.OnBoard);

        _rig.Run(50);

        Assert.Empty(first.OnBoard);
        Assert.Single(second.OnBoard);
        Assert.Contains(_rig.Core.Messages.Journey(_rig.Get(id)), entry => entry.Detail.Contains("satellite 2 passes sooner"));
    }

    [Fact]
    public async Task A_long_transfer_that_the_horizon_cut_stays_where_it_can_resume()
    {
        await _rig.PlaceAsync();
        ScriptedPayload first = await _rig.AddSatelliteAsync(1, Rig.NorSat2);
        await _rig.AddSatelliteAsync(2, Rig.Trailing(50));
        long id = await _rig.SendAsync(Rig.Message(bytes: 100_000));
        first.Say(first.OnBoard[0], MessageStep.Transmitting);

        _rig.Run(60);

        Assert.Equal((1, 1), (_rig.Get(id).SatelliteId, _rig.Get(id).Attempts));
        Assert.InRange(_rig.Get(id).ExpectedAt!.Value, Passes[1].Aos, Passes[1].Los);
    }

    [Fact]
    public async Task A_ship_that_no_satellite_passes_over_keeps_its_message_queued_and_says_why()
    {
        await _rig.PlaceAsync();
        ScriptedPayload payload = await _rig.AddSatelliteAsync(1, OrbitalElements.Circular("Equatorial", Rig.Start, 600, 0, 0, 0));

        Message message = _rig.Get(await _rig.SendAsync(Rig.Message()));

        Assert.Equal((MessageState.Queued, null), (message.State, message.ExpectedAt));
        Assert.Contains("no pass", message.Reason);
        await _rig.PlaceAsync(Rig.Ship, 0, 0);
        _rig.Run(110, () => payload.OnBoard.ToList().ForEach(submit => payload.Say(submit, MessageStep.Delivered)));
        Assert.Equal(MessageState.Delivered, _rig.Get(message.Id).State);
    }

    [Fact]
    public async Task Priority_comes_first_then_a_near_deadline_and_senders_take_turns()
    {
        await _rig.Core.Messages.SubmitAllAsync(
        [
            .. Enumerable.Range(0, 4).Select(i => Rig.Message(sender: "flood") with { Name = $"flood{i}" }),
            .. Enumerable.Range(0, 2).Select(i => Rig.Message(sender: "modest") with { Name = $"modest{i}" }),
            Rig.Message(sender: "flood") with { Name = "earlier deadline", ExpiresAt = Rig.Start + Duration.FromDays(1) },
            Rig.Message(sender: "late") with { Name = "pressing", ExpiresAt = Rig.Start + Duration.FromHours(1) },
            Rig.Message(sender: "late") with { Name = "urgent", Priority = 1 },
        ]);

        ScriptedPayload payload = await _rig.AddSatelliteAsync();

        Assert.Equal(
            ["urgent", "pressing", "modest0", "earlier deadline", "flood0", "modest1", "flood1", "flood2", "flood3"],
            payload.OnBoard.Select(submit => Rig.Read(submit).Name));
    }

    [Fact]
    public async Task A_backlog_spills_into_later_passes_and_a_newcomer_does_not_wait_behind_it()
    {
        await _rig.PlaceAsync();
        _rig.Clock.Advance(20 * Minute);
        await _rig.AddSatelliteAsync(1, Rig.NorSat2);
        Receipt[] flood = await _rig.Core.Messages.SubmitAllAsync([.. Enumerable.Repeat(Rig.Message(sender: "flood"), 200)]);
        _rig.Settle();
        long urgent = await _rig.SendAsync(Rig.Message(sender: "flood") with { Priority = 5 });
        long newcomer = await _rig.SendAsync(Rig.Message(sender: "modest"));

        Assert.InRange(_rig.Get(urgent).ExpectedAt!.Value, Passes[1].Aos, Passes[1].Aos + (3 * Minute));
        _rig.Run(1);
        Assert.InRange(_rig.Get(newcomer).ExpectedAt!.Value, Passes[1].Aos, Passes[1].Aos + (3 * Minute));
        Assert.InRange(_rig.Get(flood[^1].Id).ExpectedAt!.Value, Passes[2].Aos, Passes[2].Los);
    }

    [Fact]
    public async Task No_more_goes_up_than_the_store_holds_and_room_is_kept_for_urgent_messages()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync(new SatelliteSettings(1), p => p.CapacityBytes = 100_000);
        await _rig.Core.Messages.SubmitAllAsync([.. Enumerable.Repeat(Rig.Message(bytes: 10_000), 20)]);
        _rig.Settle();
        Assert.Equal(7, payload.OnBoard.Count);

        Assert.Equal(MessageState.OnBoard, _rig.Get(await _rig.SendAsync(Rig.Message(bytes: 10_000) with { Priority = 15 })).State);
        Assert.Contains("larger than", _rig.Get(await _rig.SendAsync(Rig.Message(bytes: 102_400))).Reason);
        _rig.Run(4, () => payload.OnBoard.ToList().ForEach(submit => payload.Say(submit, MessageStep.Delivered)));
        Assert.Equal(21, _rig.Core.Messages.CountByState()[MessageState.Delivered]);
    }

    [Fact]
    public async Task Messages_for_ships_that_never_answer_give_up_their_room_to_others()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync(new SatelliteSettings(1), p => p.CapacityMessages = 4);
        await _rig.Core.Messages.SubmitAllAsync([.. Enumerable.Repeat(Rig.Message(to: 257_000_999), 3)]);
        await _rig.SendAsync(Rig.Message());
        Assert.DoesNotContain(payload.OnBoard, submit => submit.Destination == Rig.Ship);

        _rig.Run(16);

        Assert.Contains(payload.OnBoard, submit => submit.Destination == Rig.Ship);
    }

    [Fact]
    public async Task A_satellite_that_stores_and_forwards_is_loaded_in_the_last_contact_before_the_pass()
    {
        await _rig.PlaceAsync();
        Interval[] contacts =
            [.. new[] { 30, 60, 150 }.Select(at => new Interval(Rig.Start + (at * Minute), Rig.Start + ((at + 4) * Minute)))];
        ScriptedPayload payload = await _rig.AddSatelliteAsync(
            new SatelliteSettings(1) { Elements = Rig.NorSat2, Contacts = new([], contacts), StorageBytes = 150_000 },
            p => p.Feeder.SetLink(false));
        long id = await _rig.SendAsync(Rig.Message(bytes: 100_000));
        long overflow = await _rig.SendAsync(Rig.Message(bytes: 100_000));
        void Fly() => payload.Feeder.SetLink(contacts.Any(contact => contact.Contains(_rig.Now)));

        Assert.InRange(_rig.Get(id).ExpectedAt!.Value, Passes[1].Aos, Passes[1].Los);
        Assert.InRange(_rig.Get(overflow).ExpectedAt!.Value, Passes[2].Aos, Passes[2].Los);
        _rig.Run(59, Fly);
        Assert.Empty(payload.OnBoard);
        _rig.RunUntil(Passes[1].Culmination, Fly);
        payload.Say(Assert.Single(payload.OnBoard), MessageStep.Delivered);
        Assert.Equal(MessageState.OnBoard, _rig.Get(id).State);

        _rig.RunUntil(contacts[2].End, Fly);
        Assert.Equal((MessageState.Delivered, MessageState.OnBoard), (_rig.Get(id).State, _rig.Get(overflow).State));
        Assert.InRange(_rig.Get(id).FinishedAt!.Value, Passes[1].Culmination - Minute, Passes[1].Culmination);
    }

    [Fact]
    public async Task The_doppler_table_goes_up_first_and_is_within_20_hz_throughout_the_pass()
    {
        await _rig.PlaceAsync();
        ScriptedPayload payload = await _rig.AddSatelliteAsync(1, Rig.NorSat2);
        await _rig.SendAsync(Rig.Message());
        await _rig.SendAsync(Rig.Message());

        DopplerTable table = Assert.Single(payload.Commands, command => command.DopplerTable is not null).DopplerTable;
        Assert.Equal((Rig.Ship, table), (table.Station, payload.Commands[^3].DopplerTable));
        foreach (Window window in payload.OnBoard[0].Windows)
        {
            for (long slot = window.StartSlot; slot < window.EndSlot; slot += 97)
            {
                (DopplerPoint a, DopplerPoint b) = (table.Points.Last(p => p.Slot <= slot), table.Points.First(p => p.Slot > slot));
                double interpolatedHz = a.DopplerHz + ((b.DopplerHz - a.DopplerHz) * (slot - a.Slot) / (b.Slot - a.Slot));
                Assert.Equal(Rig.Barents.LookAt(NorSat2.StateAt(Rig.Time(slot))).DopplerHz(161_912_500), interpolatedHz, tolerance: 20);
            }
        }
    }

    [Fact]
    public async Task Pairs_c_to_f_are_quiet_whenever_a_shore_stations_area_is_in_view_Annex_6_4()
    {
        _rig.Options = _rig.Options with { ShoreStations = [new Area(70, 25, 100)] };
        _rig.Restart();
        ScriptedPayload payload = await _rig.AddSatelliteAsync(1, Rig.NorSat2);
        ScriptedPayload orbitless = await _rig.AddSatelliteAsync(2);

        QuietPeriod[] periods = [.. payload.Commands[0].QuietPairs.Periods];
        GroundPosition[] edge = [new(70.89, 25), new(69.11, 25), new(70, 27.6), new(70, 22.4)];
        Instant[] times = [.. Enumerable.Range(0, 8640).Select(i => Rig.Start + Duration.FromSeconds(10 * i))];
        bool IsQuiet(Instant time) => periods.Any(p => Rig.Time(p.Window.StartSlot) <= time && Frames.SlotAt(time) < p.Window.EndSlot);
        Assert.All(periods, period => Assert.Equal(0b11_1100u, period.Pairs));
        Assert.DoesNotContain(times, time => edge.Any(place => place.Sees(NorSat2.StateAt(time))) && !IsQuiet(time));
        Assert.InRange(times.Count(IsQuiet), 1, times.Length / 7);
        Assert.True(IsQuiet(Rig.Start + Duration.FromDays(30)));
        Assert.True(Rig.Time(Assert.Single(orbitless.Commands[0].QuietPairs.Periods).Window.StartSlot) <= _rig.Now);

        _rig.Options = _rig.Options with { ShoreStations = [] };
        _rig.Restart();
        _rig.Run(1);
        Assert.Empty(payload.Commands[^1].QuietPairs.Periods);
    }

    [Fact]
    public async Task An_idle_gateway_has_nothing_due_for_minutes()
    {
        await _rig.AddSatelliteAsync(1, Rig.NorSat2);

        Assert.True(_rig.Core.NextDue >= Rig.Start + (10 * Minute));
    }
}
