using System.Globalization;
using Google.Protobuf;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Radio.Stations;
using VdeSat.Terminal;

namespace VdeSat.Flight.Host.Tests;

[CollectionDefinition(nameof(FuzzTests), DisableParallelization = true)]
public sealed class HeapWatchers;

/// <summary>VDESAT_FUZZ multiplies the length of these runs.</summary>
[Collection(nameof(FuzzTests))]
public sealed class FuzzTests
{
    private static readonly int Scale = int.Parse(Environment.GetEnvironmentVariable("VDESAT_FUZZ") ?? "1", CultureInfo.InvariantCulture);

    private readonly Random _random = new(1);

    [Fact]
    public void No_feeder_message_crashes_or_grows_the_payload()
    {
        using var bench = new Bench(options => options with { MessageCapacity = 32, StoreBytes = 50_000 });
        string topic = FeederTopics.Commands(1);
        var verdicts = new HashSet<Refusal>();
        AssertSteady(bench, () =>
        {
            for (int i = 0; i < 1500; i++)
            {
                // Most are sealed and in session, or they would only test the seal.
                byte[] bytes = Mutate(SomeCommand(bench).ToByteArray());
                bench.Network.Inject(topic, _random.Next(2) == 0 ? bytes : Bench.Key.Seal(topic, bytes));
                if (TryParse(bytes) is { } command)
                {
                    command.Id = 0;
                    verdicts.Add(bench.Send(command).Refusal);
                }

                bench.Run(0.005);
            }
        });

        Assert.Equal(Enum.GetValues<Refusal>(), verdicts.Order());
        bench.Restart();
        bench.Exchange();
        Assert.True(bench.Host.IsInContact);
    }

    [Fact]
    public void No_uplink_bytes_crash_or_grow_the_payload_and_it_serves_on_afterwards()
    {
        using var bench = new Bench(options => options with { ReceivesAsm = true, MessageCapacity = 32, FullDuplex = true });
        int uplinks = 0;
        AssertSteady(bench, () =>
        {
            // Real terminals reach the states that noise alone would not, and their bursts are then mangled.
            bench.RemoveShips();
            for (int i = 0; i < 4; i++)
            {
                var ship = new ShipTerminal(new TerminalOptions(new StationId(300_000_000 + _random.Next(1000))));
                ship.Send(new OutgoingMessage(StationId.Shore, new byte[_random.Next(20_000)]));
                ship.Send(new OutgoingMessage(new StationId(Bench.OtherShip), new byte[_random.Next(2000)]));
                bench.AddShip(new Mangler(ship, this));
            }

            var windows = new List<ReceiveWindow>();
            for (int turn = 0; turn < 2500; turn++)
            {
                bench.Run(0.002);
                windows.Clear();
                bench.Host.Listen(bench.Now - _random.Next(6, 12), windows);
                windows.Where(_ => _random.Next(4) == 0).ToList().ForEach(window => bench.Host.Receive(Noise(window)));
            }

            uplinks += bench.Reports.Count(report => report.Uplink is { Kind: Feeder.MessageKind.Data });
        });
        Assert.NotEqual(0, uplinks);

        bench.RemoveShips();
        bench.Clock.AdvanceHours(25);
        bench.Run(2);
        bench.AddShip();
        bench.Accept(Bench.Submit(1));
        bench.Run(30, () => bench.Received.Count > 0);
    }

    private static void AssertSteady(Bench bench, Action round)
    {
        long warm = 0;
        for (int i = 0; i < 4 * Scale; i++)
        {
            round();
            bench.Reports.Clear();
            bench.Downlink.Clear();
            bench.Network.Recording.Clear();
            long heap = GC.GetTotalMemory(forceFullCollection: true);
            warm = i == 0 ? heap : warm;

            // Messages that ships have begun and abandoned may fill their budget of 8 MB, but only over hours.
            Assert.InRange(heap - warm, long.MinValue, (Scale == 1 ? 2 : 10) << 20);
            Assert.InRange(new FileInfo(bench.JournalPath).Length, 0, 2 << 20);
        }
    }

    private static Command? TryParse(byte[] bytes)
    {
        try
        {
            return Command.Parser.ParseFrom(bytes);
        }
        catch (Exception e) when (e is InvalidProtocolBufferException or InvalidOperationException)
        {
            return null;
        }
    }

    private T OneOf<T>(params T[] choices) => choices[_random.Next(choices.Length)];

    private Reception Noise(ReceiveWindow window)
    {
        byte[] bytes = new byte[_random.Next(20) == 0 ? _random.Next(1, 40) : Waveform.For(window.Link).PayloadBytes];
        _random.NextBytes(bytes);
        bytes[0] = (byte)_random.Next(20, 35);
        return new Reception(window, bytes, OneOf(double.NaN, -50, 5, 20, 1e300), 0, 0.003, default);
    }

    private byte[] Mutate(byte[] bytes)
    {
        for (int changes = _random.Next(4); changes > 0 && bytes.Length > 0; changes--)
        {
            bytes[_random.Next(_random.Next(2) == 0 ? bytes.Length : Math.Min(bytes.Length, 16))] = (byte)_random.Next(256);
        }

        return bytes;
    }

    private Command SomeCommand(Bench bench)
    {
        long Time() => _random.Next(8) == 0 ? OneOf(0, -1, long.MaxValue, long.MinValue, 1L << 43) : bench.Now.Index + _random.Next(-3000, 9000);
        Window Span() => new() { StartSlot = Time(), EndSlot = Time() };
        Window[] windows = [.. Enumerable.Range(0, _random.Next(3)).Select(_ => Span())];
        uint station = OneOf<uint>(0, Bench.Ship, 5, uint.MaxValue);
        ulong id = (ulong)_random.Next(200);
        var data = ByteString.CopyFrom(new byte[OneOf(0, 1, 23, 24, 3000)]);
        Feeder.DopplerPoint Point() => new() { Slot = Time(), DopplerHz = OneOf(float.NaN, -4000, 0, 3000, 1e30f) };
        return _random.Next(12) switch
        {
            0 => new Command { Cancel = new Cancel { MessageId = id } },
            1 => Bench.Stage(_random.Next(4), bench.Now + _random.Next(-9000, 9000), _random.Next(20)),
            2 => new Command { DopplerTable = new DopplerTable { Station = station, MessageId = id, Points = { Point(), Point() } } },
            3 => _random.Next(4) == 0 ? new Command { Silence = new Silence() } : new Command { Resume = new Resume() },
            4 => new Command { QuietPairs = new QuietPairs { Periods = { new QuietPeriod { Window = Span(), Pairs = (uint)_random.Next(70) } } } },
            5 => new Command { NotifyShip = new NotifyShip { Station = station, Session = (uint)id, ExpirySlot = Time(), Windows = { windows } } },
            6 => new Command { PollShip = new PollShip { MessageId = id, Station = station, ExpirySlot = Time(), Windows = { windows } } },
            7 => new Command { Configure = new Configure { TelemetryPeriodS = OneOf<uint>(0, 1, uint.MaxValue) } },
            _ => new Command
            {
                Submit = new Submit
                {
                    MessageId = id,
                    Kind = (Feeder.MessageKind)_random.Next(3),
                    Destination = station,
                    Data = data,
                    ExpirySlot = Time(),
                    Windows = { windows },
                },
            },
        };
    }

    private sealed class Mangler(IStation ship, FuzzTests test) : IStation
    {
        public Slot NextStep => ship.NextStep;

        public void Step(Slot slot, List<Transmission> bursts)
        {
            int before = bursts.Count;
            ship.Step(slot, bursts);
            bursts.Skip(before).Where(_ => test._random.Next(4) == 0).ToList().ForEach(burst => test.Mutate(burst.Payload));
        }

        public void Listen(Slot end, List<ReceiveWindow> windows) => ship.Listen(end, windows);

        public void Receive(in Reception burst) => ship.Receive(burst);
    }
}
