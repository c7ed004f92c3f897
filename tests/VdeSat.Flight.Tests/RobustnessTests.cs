using VdeSat.Codec;
using VdeSat.Radio.Stations;
using VdeSat.Terminal;

namespace VdeSat.Flight.Tests;

public sealed class RobustnessTests
{
    private static readonly int Seeds = int.TryParse(Environment.GetEnvironmentVariable("VDESAT_SEEDS"), out int seeds) ? seeds : 12;

    [Fact]
    public void Damaged_bursts_and_random_commands_crash_neither_end_and_both_recover()
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            Random random = new(seed);
            Air air = new(seed) { ChecksDuplex = false };
            TestSatellite satellite = air.AddSatellite(
                new() { Satellite = 1, Sessions = 1 + (seed % 4), Pairs = 1 + (seed % 7), IsFullDuplex = seed % 2 == 0 });
            for (int index = 0; index < 4; index++)
            {
                air.AddShip().DownlinkDbHz = (_, _) => 40 + random.Next(14);
            }

            air.Alters = burst => random.Next(4) > 0 ? burst.Sent.Payload : Damage(burst.Sent.Payload, random);
            for (int round = 0; round < 60; round++)
            {
                Command(air, random);
                air.Run(0.4 * random.NextDouble());
            }

            air.Alters = burst => burst.Sent.Payload;
            satellite.Core.SetSilence(SilenceCause.Command, false);
            air.Ships.ForEach(ship => ship.DownlinkDbHz = (_, _) => 49);
            air.Run(30);
            var sent = air.Ships.Select(ship =>
                (Ship: ship, Down: satellite.SendFile(ship.Id, air.Bytes(3000)), Up: ship.SendFile(air.Bytes(3000)))).ToList();
            air.Run(30);

            foreach (var (ship, down, up) in sent)
            {
                string journeys = $"Seed {seed}: {string.Join(' ', satellite.Journey(down))}; {ship.Reports[^1]}";
                Assert.True(satellite.Outcome(down)?.Code == EventCode.Delivered, journeys);
                Assert.True(ship.Outcome(up)?.Stage == MessageStage.Delivered, journeys);
            }

            Assert.InRange(satellite.OpenSpaces, 0, satellite.Options.Sessions);
        }
    }

    [Fact]
    public void Any_bytes_on_any_link_in_any_slot_are_safe()
    {
        Random random = new(1);
        Air air = new() { ChecksDuplex = false };
        TestSatellite satellite = air.AddSatellite();
        TestShip ship = air.AddShip();
        for (int round = 0; round < 300; round++)
        {
            air.Run(0.05);
            for (int count = 0; count < 100; count++)
            {
                byte[] bytes = air.Bytes(random.Next(3) == 0 ? random.Next(60) : 35);
                bytes.AsSpan(0, Math.Min(1, bytes.Length)).Fill((byte)random.Next(36));
                LinkId link = new(random.Next(3) == 0 ? random.Next(64) : random.Next(2) == 0 ? 20 : 32);
                ReceiveWindow window = new(air.Now + random.Next(-200, 5), 157_312_500, link);
                Reception burst = new(window, bytes, random.Next(50) == 0 ? double.NaN : random.Next(-50, 90), random.Next(-5000, 5000),
                    0.005, GoldCode.Ss0);
                satellite.Receive(burst);
                ship.Terminal.Receive(burst);
            }
        }

        air.Run(20);

        BoardTests.Exchange(air, ships: 1, minutes: 20, bytes: 2000);
        Assert.True(satellite.Core.Count(Counter.BurstsRejected) > 20_000);
        ship.SendFile([1]);
        air.Run(5);
        Assert.Equal(0, ship.Terminal.OutboxCount);
    }

    [Fact]
    public void The_same_seed_gives_the_same_bursts()
    {
        static string[] Run()
        {
            Air air = new(3) { Loss = 0.2 };
            air.AddSatellite();
            BoardTests.Exchange(air, ships: 3, minutes: 30, bytes: 5000);
            return [.. air.Log.Select(burst => $"{burst.Start} {Convert.ToHexString(burst.Sent.Payload)}")];
        }

        Assert.Equal(Run(), Run());
    }

    [Fact]
    public void An_idle_terminal_is_small_sleeps_and_allocates_nothing_for_bursts_that_are_not_for_it()
    {
        Air air = new();
        air.AddSatellite().SendFile(air.AddShip().Id, air.Bytes(40_000));
        air.Run(3);
        Reception[] bursts = [.. air.Log.Where(burst => burst.Ship is null && burst.Sent.Link == LinkId.DownlinkSignalling)
            .Select(burst => new Reception(new(burst.Sent.Slot, burst.Sent.CarrierHz, burst.Sent.Link), burst.Sent.Payload, 10, 0, 0.005,
                GoldCode.Ss0))];
        List<ReceiveWindow> windows = new(8);
        long start = GC.GetAllocatedBytesForCurrentThread();
        ShipTerminal terminal = new(new(new StationId(300_000_000)));
        Hear(bursts.AsSpan(0, 6));
        long afterBoard = GC.GetAllocatedBytesForCurrentThread();

        Hear(bursts.AsSpan(6));

        Assert.Equal(afterBoard, GC.GetAllocatedBytesForCurrentThread());
        Assert.InRange(afterBoard - start, 1, 50_000);
        Assert.Equal((Slot.Never, 1), (terminal.NextStep, terminal.Satellite));

        void Hear(ReadOnlySpan<Reception> heard)
        {
            foreach (Reception burst in heard)
            {
                windows.Clear();
                terminal.Listen(burst.Window.Slot + 15, windows);
                terminal.Receive(burst);
            }
        }
    }

    private static byte[] Damage(byte[] payload, Random random)
    {
        byte[] bytes = [.. payload];
        for (int count = random.Next(1, 4); count > 0; count--)
        {
            int at = random.Next(Math.Min(bytes.Length, 35));
            bytes[at] =
                (byte)(random.Next(3) switch { 0 => random.Next(256), 1 => random.Next(36), _ => bytes[at] ^ (1 << random.Next(8)) });
        }

        return bytes;
    }

    private static void Command(Air air, Random random)
    {
        TestSatellite satellite = air.Satellites[0];
        TestShip ship = air.Ships[random.Next(air.Ships.Count)];
        Slot expiry = air.Now + random.Next(1, 20_000);
        switch (random.Next(12))
        {
            case < 3:
                satellite.SendFile(random.Next(5) == 0 ? StationId.Broadcast : ship.Id, air.Bytes(random.Next(30_000)),
                    message => (message.Priority, message.Expiry) = (random.Next(16), expiry));
                break;
            case < 6:
                ship.Terminal.Send(new(random.Next(3) == 0 ? air.Ships[0].Id : StationId.Shore,
                    air.Bytes(random.Next(30_000)))
                { Expiry = expiry });
                break;
            case 6:
                satellite.Submit(new() { Kind = (MessageKind)random.Next(5), Destination = ship.Id, Expiry = expiry },
                    air.Bytes(random.Next(24)));
                break;
            case 7:
                ship.Terminal.Send(new(air.Ships[0].Id, [1]) { Service = UplinkService.AcknowledgedShort, Expiry = expiry });
                break;
            case 8:
                satellite.Core.Cancel(random.Next(30));
                ship.Terminal.Cancel((uint)random.Next(8));
                break;
            case 9:
                satellite.Core.SetSilence(SilenceCause.Command, random.Next(4) == 0);
                break;
            case 10:
                satellite.Core.AddQuiet(random.Next(1, 64), new(air.Now + random.Next(300), air.Now + random.Next(300, 1500)));
                break;
            default:
                BulletinBoard board = Air.Board(version: random.Next(100), startMinute: (int)air.Minutes + random.Next(3));
                satellite.Core.StageBoard(BoardTests.With(board, random.Next(3), BoardTests.Layouts[random.Next(BoardTests.Layouts.Length)])
                    .Bytes);
                break;
        }
    }
}
