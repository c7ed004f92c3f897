using System.Security.Cryptography;
using VdeSat.Codec;
using VdeSat.Terminal;
using static VdeSat.Codec.SlotFunction;

namespace VdeSat.Flight.Tests;

public sealed class BoardTests
{
    internal static readonly (SlotFunction, int)[][] Layouts =
    [
        [(Bbsc, 90), (Asc, 45), (Data, 180), (Data, 90), (Dsch, 15), (Rac, 210)],
        [(Bbsc, 90), (Asc, 15), (Data, 90), (Dsch, 15), (Rac, 60)],
        [(Bbsc, 90), (Asc, 90), (Rac, 180), (Data, 225), (Data, 195), (Dsch, 30)],
        [(Bbsc, 90), (Dsch, 30), (Rac, 180), (Asc, 90), (Data, 210), (Data, 210)],
        [(Bbsc, 90), (Asc, 90), (Asc, 90), (Data, 90), (Rac, 90), (Asc, 30), (Data, 90), (Data, 15), (Dsch, 15), (Empty, 30), (Rac, 180)],
        [(Bbsc, 30), (Asc, 60), (Data, 30), (Data, 30), (Data, 225), (Dsch, 15), (Rac, 195)],
    ];

    private readonly Air _air = new();

    public static BulletinBoard With(BulletinBoard board, int pair, (SlotFunction Function, int Slots)[] layout)
    {
        for (int place = 0; place < ChannelPair.LogicalChannels; place++)
        {
            board.Pair(pair)
                .Set(place, place < layout.Length ? layout[place].Function : Empty, place < layout.Length ? layout[place].Slots : 0);
        }

        return board;
    }

    [Fact]
    public void An_idle_payload_sends_the_board_each_frame_and_message_10_each_subframe()
    {
        TestSatellite satellite = _air.AddSatellite();

        _air.Run(1);

        Assert.Equal([(0, 1), (15, 2), (30, 3), (45, 4), (60, 5), (75, 6), (90, 10), (810, 10), (1530, 10)],
            _air.Log.Select(burst => (burst.Sent.Slot.InFrame, (int)burst.Sent.Payload[0])));
        Assert.All(_air.Log, burst => Assert.Equal((161_912_500, 32), (burst.Sent.CarrierHz, burst.Sent.Link.Value)));
        Assert.Equal(satellite.Board.Bytes,
            _air.Log.Take(6).SelectMany((burst, index) => burst.Sent.Payload[..BulletinBoard.FragmentLength(index)]));
    }

    [Theory]
    [InlineData(0, 161_912_500, 157_312_500, 34)]
    [InlineData(1, 157_312_500, 161_912_500, 34)]
    [InlineData(2, 161_837_500, 157_262_500, 28)]
    [InlineData(3, 157_237_500, 161_862_500, 28)]
    [InlineData(4, 161_862_500, 157_212_500, 29)]
    [InlineData(5, 157_262_500, 161_812_500, 29)]
    public void Each_pair_carries_data_both_ways_on_the_frequencies_of_table_61(int pair, int downlinkHz, int uplinkHz, int link)
    {
        _air.AddSatellite(new() { Satellite = 1, Pairs = 1 << pair });

        Exchange(_air, ships: 1, minutes: 10);

        Assert.All(_air.Log.Where(burst => burst.IsFragment),
            burst => Assert.Equal(burst.Ship is null ? downlinkHz : uplinkHz, burst.Sent.CarrierHz));
        Assert.Equal(link, _air.Log.First(burst => burst.IsFragment && burst.Ship is null).Sent.Link.Value);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void All_six_pairs_at_once_never_share_spectrum(bool isFullDuplex)
    {
        _air.AddSatellite(new() { Satellite = 1, Pairs = 63, IsFullDuplex = isFullDuplex });

        Exchange(_air, ships: 10, minutes: 15);

        Burst[] data = [.. _air.Log.Where(burst => burst.IsFragment)];
        Assert.True(data.Select(burst => burst.Sent.CarrierHz).Distinct().Count() >= 3);
        Assert.DoesNotContain(data, a => data.Any(b => !ReferenceEquals(a, b) && a.Start < b.End && b.Start < a.End
            && 2 * Math.Abs(a.Sent.CarrierHz - b.Sent.CarrierHz) < a.Waveform.BandwidthHz + b.Waveform.BandwidthHz));
    }

    [Fact]
    public void A_served_pair_whose_turns_all_fall_on_signalling_gives_way_to_the_pair_that_signals()
    {
        BulletinBoard board = With(Air.Board(), 2, [(Empty, 90), (Data, 90), (Dsch, 15), (Rac, 210), (Empty, 210), (Empty, 195)]);
        _air.AddSatellite(new() { Satellite = 1, Pairs = 0b100 }, board);

        Exchange(_air, ships: 1, minutes: 10);
    }

    [Fact]
    public void Two_ships_share_a_single_channel_whose_one_burst_ends_at_the_DSCH()
    {
        TestSatellite satellite = _air.AddSatellite(board: With(Air.Board(), 0, Layouts[1]));
        for (int index = 0; index < 2; index++)
        {
            _air.AddShip().DownlinkDbHz = (_, _) => 39;
            satellite.SendFile(_air.Ships[index].Id, _air.Bytes(3000));
        }

        _air.Run(5);

        Assert.Equal(2, satellite.Events.Count(e => e.Code == EventCode.Delivered));
    }

    [Fact]
    public void Unusual_slot_maps_carry_traffic_with_and_without_losses()
    {
        foreach (var (layout, loss) in Layouts.SelectMany(layout => new[] { (layout, 0), (layout, 0.15) }))
        {
            Air air = new() { Loss = loss };
            air.AddSatellite(board: With(Air.Board(), 0, layout));

            Exchange(air, ships: 2, minutes: 60);
        }
    }

    [Fact]
    public void Any_valid_random_slot_map_carries_traffic()
    {
        Random random = new(5);
        for (int boards = 0; boards < 40;)
        {
            SlotFunction[] functions = [Asc, Data, Dsch, Rac,
                .. Enumerable.Range(0, random.Next(6)).Select(_ => (SlotFunction)random.Next(1, 6))];
            random.Shuffle(functions);
            BulletinBoard board = With(Air.Board(), 0, [(Bbsc, 90), .. functions.Select(function => (function, 15 * random.Next(1, 12)))]);
            if (new SlotMap().Load(board) == BoardFault.None)
            {
                Air air = new(boards++);
                air.AddSatellite(new() { Satellite = 1, IsFullDuplex = boards % 4 == 0 }, board);

                Exchange(air, ships: 2, minutes: 90, bytes: 6000);
            }
        }
    }

    [Fact]
    public void A_new_board_takes_over_on_its_start_frame_without_breaking_sessions()
    {
        TestSatellite satellite = _air.AddSatellite();
        TestShip down = _air.AddShip();
        TestShip up = _air.AddShip();
        up.UplinkGainDb = 4;
        long id = satellite.SendFile(down.Id, _air.Bytes(150_000));
        uint report = up.SendFile(_air.Bytes(102_400));
        BulletinBoard next = With(With(Air.Board(version: 2, startMinute: 1), 0, Layouts[0]), 1, Layouts[0]);
        (next.Pair(0).DownlinkChannel, next.Pair(0).UplinkChannel) = (2225, 1225);
        _air.Run(0.001);
        Assert.Equal(Reason.None, satellite.Core.StageBoard(With(Air.Board(version: 2, startMinute: 2), 0, Layouts[0]).Bytes));
        next.StartSeconds += 60;
        Assert.Equal(Reason.None, satellite.Core.StageBoard(next.Bytes));

        _air.Run(10);

        Assert.Equal(Air.At(2), satellite.Events.Single(e => e is { Code: EventCode.BoardActivated, Value: 2 }).Slot);
        Assert.All(_air.Log.Where(burst => burst.Ship is null && burst.IsFragment),
            burst => Assert.Equal(burst.Sent.Slot < Air.At(2) ? 161_912_500 : 161_862_500, burst.Sent.CarrierHz));
        Assert.Equal([EventCode.Paged, EventCode.Answered, EventCode.Allocated, EventCode.Delivered],
            satellite.Journey(id).Where(code => code is not (EventCode.LinkChanged or EventCode.Acknowledged)));
        Assert.True(satellite.Outcome(id)!.Value.Slot > Air.At(2));
        Assert.Equal(MessageStage.Delivered, up.Outcome(report)?.Stage);
        Assert.DoesNotContain(up.Reports, r => r.Stage == MessageStage.Suspended);
    }

    [Fact]
    public void A_ship_that_missed_a_new_board_keeps_quiet_until_it_has_read_it()
    {
        TestSatellite satellite = _air.AddSatellite();
        TestShip ship = _air.AddShip();
        satellite.Core.StageBoard(With(Air.Board(version: 2, startMinute: 2), 0, Layouts[2]).Bytes);
        _air.Drops = burst => burst.Has(2) && burst.Sent.Slot >= Air.At(1) && burst.Sent.Slot < Air.At(5);
        _air.Run(2.1);

        uint id = ship.SendFile([1]);
        _air.Run(6);

        Assert.True(_air.Log.First(burst => burst.Ship is not null).Sent.Slot > Air.At(5));
        Assert.Equal(MessageStage.Delivered, ship.Outcome(id)?.Stage);
    }

    [Fact]
    public void An_expired_board_stops_transmission_until_another_is_staged()
    {
        BulletinBoard board = Air.Board();
        board.ValidityMinutes = 1;
        TestSatellite satellite = _air.AddSatellite(board: board);
        long id = satellite.SendFile(_air.AddShip().Id, _air.Bytes(100_000));
        _air.Run(5);
        Assert.True(_air.Log[^1].End <= Air.At(1).Index);
        Assert.Equal(Air.At(1), satellite.Events.Single(e => e.Code == EventCode.BoardExpired).Slot);
        Assert.False(satellite.Core.IsTransmitting);

        satellite.Core.StageBoard(Air.Board(version: 2).Bytes);
        _air.Run(6);

        Assert.Equal(EventCode.Delivered, satellite.Outcome(id)?.Code);
    }

    [Fact]
    public void A_bad_board_is_refused_with_its_reason_and_leaves_the_staged_one_alone()
    {
        FlightCore core = _air.AddSatellite().Core;
        core.StageBoard(With(Air.Board(version: 2, startMinute: 1), 0, Layouts[0]).Bytes);

        Assert.Equal(Reason.WrongSatellite, core.StageBoard(Air.Board(satellite: 2).Bytes));
        Assert.Equal(Reason.Expired, core.StageBoard(Air.Board(startMinute: -70_000).Bytes));
        Assert.Equal(Reason.InvalidBoard, core.StageBoard([1, 2, 3]));
        Assert.Equal(Reason.InvalidBoard, core.StageBoard(With(Air.Board(), 0, [(Bbsc, 90), (Asc, 105)]).Bytes));
        Assert.Equal(BoardFault.FrameNotFilled, core.BoardFault);
        Exchange(_air, ships: 1, minutes: 10, bytes: 100_000);
        Assert.Equal(2, core.BoardVersion);
    }

    [Theory]
    [InlineData(true, true, true)]
    [InlineData(false, false, true)]
    [InlineData(false, true, false)]
    public void A_bad_signature_is_flagged_and_only_a_strict_terminal_refuses_it_Annex_4_clause_4_15(
        bool isGenuine, bool isStrict, bool isUsed)
    {
        using ECDsa trusted = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using ECDsa other = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        BulletinBoard board = Air.Board();
        BoardSignature.Sign(board, isGenuine ? trusted : other);
        TestSatellite satellite = _air.AddSatellite(board: board);
        TestShip ship = _air.AddShip(options => options with { TrustedKey = trusted, IsStrict = isStrict });
        satellite.SendFile(ship.Id, [1]);

        _air.Run(3);

        BoardReport report = Assert.Single(ship.Boards, r => r.Trust != BoardTrust.Unchecked);
        Assert.Equal((isGenuine ? BoardTrust.Verified : BoardTrust.BadSignature, isUsed), (report.Trust, report.IsUsed));
        Assert.Equal(isUsed, ship.Inbox.Count == 1);
    }

    /// <summary>Sends a file each way for each of some new ships, and requires that all arrive intact.</summary>
    internal static void Exchange(Air air, int ships, double minutes, int bytes = 30_000)
    {
        TestSatellite satellite = air.Satellites[0];
        var transfers = Enumerable.Range(0, ships).Select(_ => (Ship: air.AddShip(), Content: air.Bytes(bytes)))
            .Select(t => (t.Ship, t.Content, Down: satellite.SendFile(t.Ship.Id, t.Content), Up: t.Ship.SendFile(t.Content))).ToList();

        air.Run(minutes, () => satellite.Core.QueuedMessages == 0 && air.Ships.TrueForAll(ship => ship.Terminal.OutboxCount == 0));

        string map = Convert.ToHexString(satellite.Board.Bytes[26..38]);
        foreach (var (ship, content, down, up) in transfers)
        {
            Assert.True(satellite.Outcome(down)?.Code == EventCode.Delivered, $"{map}: {string.Join(' ', satellite.Journey(down))}");
            Assert.True(ship.Outcome(up)?.Stage == MessageStage.Delivered, $"{map}: {string.Join(' ', ship.Reports.Select(r => r.Stage))}");
            Assert.Equal(content, Assert.Single(ship.Inbox).Content);
            Assert.Contains(satellite.Stored,
                stored => TestSatellite.FileIn(stored.Bytes) is { } got && got.Content.SequenceEqual(content));
        }
    }
}
