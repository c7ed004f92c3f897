using System.Collections.Concurrent;
using CsCheck;
using VdeSat.Referee;
using VdeSat.Sim.Running;
using VdeSat.Sim.Scenarios;

namespace VdeSat.Conformance.Tests.Auditing;

/// <summary>The referee on our own passes at link fidelity: whole, and as imperfect recordings would have them.</summary>
public sealed class OwnPassTests
{
    private const double SlotS = 60.0 / 2250;

    private const string Busy = """
        start: 2026-08-22T00:34:00Z
        duration: 9min
        fidelity: link
        ships:
          - {count: 8, area: {south: 71, north: 76, west: 20, east: 40}}
        channel: {scintillation: 0.5}
        traffic:
          - {to: each, size: 12kB, every: 3min, until: 8min}
          - {to: each, size: 300}
          - {to: each, size: 10, kind: short}
          - {to: all, size: 3kB}
          - {from: each, size: 25kB, every: 4min, until: 8min}
          - {from: each, size: 500, kind: segment, every: 4min, until: 8min}    # never bundled, so each is a session to judge
          - {from: each, size: 1, kind: short}

        """;

    private const string OneSatellite = "satellites: [{id: 1, elements: norsat-2.tle}]\n";

    private static readonly Dictionary<string, string> Passes = new()
    {
        ["half duplex"] = OneSatellite,
        ["a fifth lost"] = OneSatellite + "faults: [{kind: burst_loss, fraction: 0.2}]",
        ["full duplex on two pairs"] = "satellites: [{id: 1, elements: norsat-2.tle, duplex: full, pairs: [A, D]}]",
        ["a change of board"] = OneSatellite + "boards: [{file: long-channels.board.yaml, at: 5min}]",
        ["two satellites"] = "satellites: [{id: 1, elements: norsat-2.tle}, " +
            "{id: 2, walker: {satellites: 1, planes: 1, inclination_deg: 97.4, altitude_km: 520, node_deg: 15, anomaly_deg: 84}}]",
    };

    private static readonly ConcurrentDictionary<string, Task<List<SlotBurst>>> Runs = [];

    public static TheoryData<string> Names => [.. Passes.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public async Task A_busy_pass_has_no_breach(string name)
    {
        var options = new AuditOptions { Losses = Losses.StationsOnly, IsHalfDuplex = !name.StartsWith("full", StringComparison.Ordinal) };
        Verdict verdict = Audit.Check(await Runs.GetOrAdd(name, RunAsync), options);

        AssertClean(verdict);
        Assert.InRange(verdict.Mapped, 0.9 * verdict.Bursts, verdict.Bursts);
        Assert.InRange(verdict.WholeSessions, 20, 1000);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public async Task No_fault_of_the_recording_makes_a_breach(string name)
    {
        List<SlotBurst> pass = await Runs.GetOrAdd(name, RunAsync);
        int mapped = 0;
        for (int seed = 0; seed < int.Parse(Environment.GetEnvironmentVariable("VDESAT_SEEDS") ?? "24", provider: null); seed++)
        {
            Verdict verdict = Audit.Check(Spoil(pass, new Random(seed)));
            AssertClean(verdict, $"Seed {seed}");
            mapped += verdict.Mapped;
        }

        Assert.InRange(mapped, 500, int.MaxValue);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public async Task Recordings_that_state_no_time_and_start_apart_are_lined_up(string name)
    {
        List<SlotBurst> pass = await Runs.GetOrAdd(name, RunAsync);
        RecordedBurst Record(SlotBurst burst, double earlyS) =>
            new(((burst.Slot - pass[0].Slot) * SlotS) + DelayS(burst) + earlyS, burst.Link, burst.Payload) { Gold = burst.Gold };
        IEnumerable<Capture> captures = pass.GroupBy(burst => burst.CarrierHz).Select((carrier, index) =>
            new Capture($"{carrier.Key}", [.. carrier.Select(burst => Record(burst, 12.345 * index))]) { CarrierHz = carrier.Key });
        Verdict verdict = Audit.Check([.. captures]);

        AssertClean(verdict);
        Assert.True(verdict.Mapped > 0.8 * verdict.Bursts, string.Join('\n', verdict.ToLines()));
    }

    [Fact]
    public void Arbitrary_bytes_in_a_mapped_exchange_get_a_verdict()
    {
        List<SlotBurst> script = [.. new Script().Packets.Select(packet => new SlotBurst(packet.Slot, packet.Link, packet.Payload))];
        Gen.Select(Gen.Int[0, script.Count - 1], Gen.Int[0, 34], Gen.OneOf(Gen.Byte, Gen.Byte[0, 35])).Array[1, 12].Sample(
            changes =>
            {
                List<SlotBurst> bursts = script.ConvertAll(burst => burst with { Payload = [.. burst.Payload] });
                foreach ((int burst, int at, byte value) in changes)
                {
                    bursts[burst].Payload[at % bursts[burst].Payload.Length] = value;
                }

                return Audit.Check(bursts, new AuditOptions { Losses = (Losses)(changes.Length % 3) }).Bursts == script.Count;
            },
            seed: "0000000000aa", iter: 500, threads: 1);
    }

    private static void AssertClean(Verdict verdict, string heading = "") =>
        Assert.True(verdict.Breaches.Count == 0, string.Join('\n', verdict.ToLines().Take(4).Prepend($"{heading} {verdict.Breaches.Count}")));

    /// <summary>One recording for each carrier. Each starts and stops when it likes, loses bursts and samples, and has a poor clock.</summary>
    private static List<Capture> Spoil(List<SlotBurst> pass, Random random)
    {
        long first = pass[0].Slot + random.Next(5 * 2250);
        var captures = new List<Capture>();
        foreach (IGrouping<double?, SlotBurst> carrier in pass.GroupBy(burst => burst.CarrierHz).Where(_ => random.Next(6) > 0))
        {
            (long from, long to) = (first + random.Next(900), first + random.Next(1500, 9000));
            (double loss, double rate) = (random.GetItems([0, 0.05, 0.3, 0.6], 1)[0], 1 + (random.Next(-50, 50) * 1e-6));
            double skipAt = random.Next(3) == 0 ? random.NextInt64(from, to) : long.MaxValue;
            (double skippedS, double earlyS) = (random.NextDouble() * 3, random.NextDouble());
            double TimeS(SlotBurst burst) =>
                ((((burst.Slot - from) * SlotS) + earlyS + DelayS(burst)) * rate) - (burst.Slot > skipAt ? skippedS : 0);
            IEnumerable<RecordedBurst> heard = carrier
                .Where(burst => burst.Slot >= from && burst.Slot < to && random.NextDouble() >= loss)
                .Where(burst => burst.Slot < skipAt - 90 || burst.Slot > skipAt + (skippedS / SlotS))
                .Select(burst => new RecordedBurst(TimeS(burst), burst.Link, burst.Payload) { Gold = burst.Gold });

            DateTimeOffset start = new DateTimeOffset(2000, 1, 1, 0, 0, 0, TimeSpan.Zero).AddSeconds((from * SlotS) - earlyS);
            DateTimeOffset?[] stated = [null, start, start, start.AddSeconds(random.NextDouble() * 4), start.AddHours(-2)];
            captures.Add(new Capture($"{carrier.Key}", [.. heard])
            {
                Start = random.GetItems(stated, 1)[0],
                CarrierHz = random.Next(4) == 0 ? null : carrier.Key,
            });
        }

        return captures;
    }

    /// <summary>A path delay that differs between senders, and drifts. A ship is told by the last byte of its MMSI.</summary>
    private static double DelayS(SlotBurst burst)
    {
        int sender = (burst.Link, burst.Payload[0]) switch
        {
            (20, 29) => burst.Payload[5],
            (20, _) => burst.Payload[4],
            ( <= 24, _) => burst.Payload[6],
            _ => burst.Gold,
        };
        return 0.005 + (0.003 * Math.Sin(sender + (burst.Slot / 6000.0)));
    }

    private static async Task<List<SlotBurst>> RunAsync(string name)
    {
        using var folder = new TempFolder();
        foreach (string file in new[] { "norsat-2.tle", "long-channels.board.yaml" })
        {
            File.Copy(Path.Combine(Needs.Root, "sim", "examples", file), folder[file]);
        }

        var bursts = new List<SlotBurst>();
        var options = new RunOptions
        {
            OnBurst = burst => bursts.Add(
                new SlotBurst(burst.Slot.Index, burst.Link.Value, burst.Payload) { CarrierHz = burst.CarrierHz, Gold = (int)burst.Gold }),
        };
        await Simulation.RunAsync(ScenarioReader.Load(folder.Write("pass.yaml", Busy + Passes[name]), []), options);
        return bursts;
    }
}
