using Google.Protobuf;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Radio.Stations;
using VdeSat.Terminal;

namespace VdeSat.Flight.Host.Tests;

public sealed class ServiceTests
{
    [Fact]
    public void A_message_waits_on_board_for_its_window_and_its_status_for_the_next_contact()
    {
        using var bench = new Bench();
        bench.AddShip();
        Window window = bench.Minutes(5, 15);
        bench.Accept(Bench.Submit(1, 20_000, windows: window));
        bench.Host.SetFeederLink(false);

        bench.Run(15, () => bench.Host.Core.QueuedMessages == 0);
        Assert.Empty(bench.Steps(1));
        bench.Restart();
        bench.Exchange();

        Assert.Equal(Bench.Content(1, 20_000), Assert.Single(bench.Received).Message.Content);
        Assert.Equal([MessageStep.Paging, MessageStep.Transmitting, MessageStep.Delivered], bench.Steps(1));
        long[] slots = [.. bench.Reports.Where(report => report.Status is not null).Select(report => report.Slot)];
        Assert.Equal(slots.Order(), slots);
        Assert.True(slots[0] >= window.StartSlot);
    }

    [Fact]
    public void More_messages_than_sessions_all_arrive_once_through_restarts()
    {
        using var bench = new Bench(options => options with { Sessions = 4 });
        uint[] ships = [.. Enumerable.Range(0, 10).Select(i => Bench.Ship + (uint)i)];
        Array.ForEach(ships, ship => bench.AddShip(ship));
        ulong[] ids = [.. Enumerable.Range(1, 40).Select(id => (ulong)id)];
        Array.ForEach(ids, id => bench.Accept(Bench.Submit(id, 500, ships[id % 10])));

        var random = new Random(1);
        for (int restart = 0; restart < 8; restart++)
        {
            bench.Run(random.NextDouble() * 3);
            bench.Restart();
        }

        bench.Run(120, () => bench.Host.ReadTelemetry().MessagesOnBoard == 0);
        Assert.All(ids, id => Assert.Equal(MessageStep.Delivered, bench.Steps(id)[^1]));
        Assert.Equal(ids, bench.Received.Select(arrival => (ulong)arrival.Message.TransactionId!).Order());
    }

    [Fact]
    public void An_uplink_that_the_ship_saw_acknowledged_survives_a_kill_and_is_notified()
    {
        using var bench = new Bench();
        ShipTerminal ship = bench.AddShip();
        var stages = new List<MessageStage>();
        ship.Reported += report => stages.Add(report.Stage);
        bench.Host.SetFeederLink(false);
        ship.Send(new OutgoingMessage(StationId.Shore, Bench.Content(5, 20_000)));

        bench.Run(10, () => stages.Contains(MessageStage.Accepted));
        bench.Restart();
        bench.Exchange();

        UplinkMessage uplink = Assert.Single(bench.Reports, report => report.Uplink is not null).Uplink;
        Assert.True(Datagram.TryRead(uplink.Data.Span, out Datagram? datagram));
        Assert.Equal(Bench.Content(5, 20_000), datagram.Content);
        bench.Accept(new Command { NotifyShip = new NotifyShip { Station = uplink.Source, Session = uplink.Session } });
        bench.Run(5, () => stages.Contains(MessageStage.Delivered));
        Assert.DoesNotContain(bench.Reports, report => report.Status is not null);
    }

    [Fact]
    public void Ship_to_ship_is_relayed_on_board_across_a_restart_and_the_ground_gets_a_copy()
    {
        using var bench = new Bench();
        ShipTerminal sender = bench.AddShip();
        var stages = new List<MessageStage>();
        sender.Reported += report => stages.Add(report.Stage);
        bench.Host.SetFeederLink(false);
        sender.Send(new OutgoingMessage(new StationId(Bench.OtherShip), Bench.Content(6, 3000)));
        bench.Run(10, () => stages.Contains(MessageStage.Accepted));
        bench.Restart();
        bench.Host.SetFeederLink(false);
        bench.AddShip(Bench.OtherShip);

        bench.Run(15, () => stages.Contains(MessageStage.Delivered));
        bench.Host.SetFeederLink(true);
        bench.Exchange();

        (uint ship, ReceivedMessage message) = Assert.Single(bench.Received);
        Assert.Equal((Bench.OtherShip, Bench.Ship), (ship, message.Source.Value));
        Assert.Equal(Bench.Content(6, 3000), message.Content);
        UplinkMessage copy = Assert.Single(bench.Reports, report => report.Uplink is not null).Uplink;
        Assert.Equal(MessageStep.Delivered, bench.Steps(copy.RelayId)[^1]);
    }

    [Fact]
    public void Broadcasts_short_messages_and_polls_end_as_they_should()
    {
        using var bench = new Bench();
        bench.AddShip();
        bench.Accept(Bench.Submit(1, 300, ship: 0, bench.Minutes(2, 4)));
        bench.Accept(Bench.Short(2));
        bench.Accept(new Command { PollShip = new PollShip { MessageId = 3, Station = Bench.Ship } });
        bench.Accept(Bench.Submit(4, ship: Bench.OtherShip, windows: bench.Minutes(1, 3)));
        Command expiring = Bench.Submit(5, ship: Bench.OtherShip);
        expiring.Submit.ExpirySlot = bench.Minutes(0, 2).EndSlot;
        bench.Accept(expiring);

        bench.Run(8);

        MessageStep[] expected = [MessageStep.Sent, MessageStep.Delivered, MessageStep.Delivered, MessageStep.Failed, MessageStep.Expired];
        Assert.Equal(expected, Enumerable.Range(1, 5).Select(id => bench.Steps((ulong)id)[^1]));
        Assert.Equal("the ship did not answer", bench.Reports.Last(report => report.Status?.MessageId == 4).Status.Reason);
        Assert.Equal(2, bench.Received.Count);
        Assert.Equal(0UL, bench.Host.ReadTelemetry().StoreUsedBytes);
    }

    [Fact]
    public void Asm_is_forwarded_with_its_channel()
    {
        using var bench = new Bench(options => options with { ReceivesAsm = true });
        bench.Run(0.5);
        var windows = new List<ReceiveWindow>();
        bench.Host.Listen(bench.Now, windows);
        ReceiveWindow window = windows.First(window => window.Link.Value == 4);
        byte[] bytes = Bench.Content(1, Waveform.For(window.Link).PayloadBytes);

        bench.Host.Receive(new Reception(window, bytes, 9, 1200, 0.004, default));
        bench.Exchange();

        AsmHeard asm = Assert.Single(bench.Reports, report => report.Asm is not null).Asm;
        Assert.Equal((ByteString.CopyFrom(bytes), window.CarrierHz, 1200f), (asm.Data, asm.CarrierHz, asm.FrequencyOffsetHz));
    }

    [Theory]
    [InlineData(true, -2000)]
    [InlineData(false, 0)]
    public void A_ships_Doppler_table_is_used_however_many_others_are_on_board(bool enabled, double shiftHz)
    {
        using var bench = new Bench();
        bench.AddShip();
        Window span = bench.Minutes(0, 60);
        for (uint ship = Bench.Ship + 200; ship >= Bench.Ship; ship--)
        {
            float dopplerHz = ship == Bench.Ship ? 2000 : 500;
            Feeder.DopplerPoint[] points =
                [new() { Slot = span.StartSlot, DopplerHz = dopplerHz }, new() { Slot = span.EndSlot, DopplerHz = dopplerHz }];
            bench.Accept(new Command { DopplerTable = new DopplerTable { Station = ship, Points = { points } } });
        }

        bench.Accept(new Command { Configure = new Configure { DopplerPrecompensation = enabled } });
        bench.Accept(Bench.Submit(1, 5000));
        bench.Restart();
        bench.Run(10, () => bench.Received.Count > 0);

        ILookup<bool, Transmission> isSignalling = bench.Downlink.ToLookup(burst => burst.Link == LinkId.DownlinkSignalling);
        Assert.NotEmpty(isSignalling[false]);
        Assert.All(isSignalling[false], burst => Assert.Equal(shiftHz, burst.ShiftHz, 1.0));
        Assert.All(isSignalling[true], burst => Assert.Equal(0, burst.ShiftHz));
    }
}
