using System.Text.Encodings.Web;
using System.Text.Json;
using NodaTime;
using VdeSat.Files;
using VdeSat.Gateway.Messages;
using VdeSat.Sim.Scenarios;

namespace VdeSat.Sim.Results;

/// <summary>Writes a run's figures for programs: summary.json and the CSV files. docs/simulating.md describes them.</summary>
public static class ResultFiles
{
    public const int SummaryVersion = 1;

    public const string SummaryName = "summary.json";

    private static readonly JsonSerializerOptions Indented = new()
    {
        WriteIndented = true,
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    /// <summary>Makes the folder, and takes away the files that an earlier run received, which would pass for this one's.</summary>
    public static void Prepare(string folder)
    {
        if (File.Exists(folder))
        {
            throw new InputException(folder, 0, "--out needs a folder, and this is a file");
        }

        Directory.CreateDirectory(folder);
        if (File.Exists(Path.Combine(folder, SummaryName)) && File.Exists(Path.Combine(folder, "channel-use.csv")))
        {
            foreach (string received in Directory.GetDirectories(folder).Where(path => Path.GetFileName(path) is "ships" or "shore"))
            {
                Directory.GetDirectories(received, "?????????").Where(path => Path.GetFileName(path).All(char.IsAsciiDigit)).ToList()
                    .ForEach(path => Directory.Delete(path, recursive: true));
            }
        }
    }

    public static void Write(RunResult run, string folder)
    {
        File.WriteAllText(Path.Combine(folder, SummaryName), JsonSerializer.Serialize(Summary(run), Indented) + "\n");
        CsvFile.Write(
            Path.Combine(folder, "messages.csv"),
            ["message", "from", "to", "name", "bytes", "priority", "submitted", "state", "finished", "latency_s", "receivers", "reason"],
            run.All.Messages.Select(m => new object?[]
            {
                m.Number, m.From, m.To, m.Entry.Name, m.Entry.Bytes, m.Entry.Priority, Time(m.SubmittedAt), m.State.Name(), Time(m.FinishedAt),
                Round(m.LatencyS), m.Receivers.Count, m.Reason,
            }));
        CsvFile.Write(
            Path.Combine(folder, "coverage.csv"),
            ["south_deg", "north_deg", "ships", "in_view_share", "longest_gap_s", "messages", "delivery_ratio", "median_latency_s"],
            run.ByLatitude().Select(b => new object?[]
            {
                b.SouthDeg, b.NorthDeg, b.Ships, Round(b.InViewShare), Round(b.LongestGapS), b.Tally.Messages.Count,
                Round(b.Tally.DeliveryRatio), Round(b.Tally.LatencyS(0.5)),
            }));
        CsvFile.Write(
            Path.Combine(folder, "channel-use.csv"),
            ["until", "asc_bursts", "asc_bursts_offered", "rac_bursts", "rac_bursts_lost", "rac_windows", "downlink_slots", "uplink_slots",
                "data_slots_offered"],
            run.Frames.Select(f => new object?[]
            {
                Time(run.Space.Timeline.TimeAt(f.EndS + 0.0001)), f.AscBursts, f.AscOffered, f.RacSent, f.RacLost, f.RacWindows, f.DownlinkSlots,
                f.UplinkSlots, f.DataOffered,
            }));
        CsvFile.Write(
            Path.Combine(folder, "failures.csv"),
            ["state", "reason", "messages"],
            run.All.Shortfalls.Select(s => new object?[] { s.State.Name(), s.Reason, s.Count }));
    }

    /// <summary>One traffic entry. For an entry of many messages the bytes are their sum and the latency is their median.</summary>
    public static object Describe(TrafficEntry entry, Tally tally) => new
    {
        entry.From,
        entry.To,
        entry.Name,
        State = tally.State.Name(),
        Bytes = (long)entry.Bytes * tally.Messages.Count,
        LatencyS = Round(tally.LatencyS(0.5)),
        Count = tally.Messages.Count,
        Delivered = tally.Succeeded,
        Receivers = tally.Messages.Sum(message => (long)message.Receivers.Count),
        Submitted = Time(tally.Messages[0].SubmittedAt),
        Finished = Time(tally.Messages.Max(message => message.FinishedAt)),
        Reason = tally.Shortfalls.Count > 0 ? tally.Shortfalls[0].Reason : null,
    };

    public static double? Round(double? value) => value is { } number ? Math.Round(number, 4) : null;

    private static object Summary(RunResult run)
    {
        ChannelUse use = ChannelUse.Sum(run.Frames);
        return new
        {
            Version = SummaryVersion,
            Scenario = run.Scenario.Name,
            Start = Time(run.Scenario.Start),
            run.DurationS,
            run.Scenario.Seed,
            Fidelity = Names.Of(run.Scenario.Fidelity),
            Satellites = run.Scenario.Satellites.Count,
            Ships = run.Scenario.Ships.Count,
            Messages = run.ByEntry().Select(pair => Describe(pair.Entry, pair.Tally)),
            Totals = new
            {
                Messages = run.All.Messages.Count,
                Delivered = run.All.Succeeded,
                DeliveryRatio = Round(run.All.DeliveryRatio),
                run.All.DeliveredBytes,
                GoodputBitS = Round(run.GoodputBitPerS),
                MeanLatencyS = Round(run.All.MeanLatencyS),
                MedianLatencyS = Round(run.All.LatencyS(0.5)),
                P95LatencyS = Round(run.All.LatencyS(0.95)),
                MaxLatencyS = Round(run.All.LatencyS(1)),
                run.UnexpectedArrivals,
            },
            Air = new
            {
                Bursts = run.Air.Count,
                run.Air.Retransmissions,
                RacBursts = use.RacSent,
                RacBurstsLost = use.RacLost,
                RacLoad = Round(use.RacLoad),
                AscUse = Round(use.AscShare),
                DownlinkUse = Round(use.DownlinkShare),
                UplinkUse = Round(use.UplinkShare),
            },
            Failures = run.All.Shortfalls.Select(s => new { State = s.State.Name(), s.Reason, Messages = s.Count }),
        };
    }

    private static string? Time(Instant? time) => time is { } known ? TimeText.Format(known) : null;
}
