using VdeSat.Codec;
using VdeSat.Reports;

namespace VdeSat.Hil.Measuring;

public static class MeasurementReport
{
    public static readonly string[] Headings = ["Link", "Measurement", "Value", "Limit", "Verdict", "M.2092-1", "Note"];

    public static TableCell[] Row(Measurement one) =>
    [
        one.Link.ToString(), one.Title, one.ValueText, one.Limit.ToString(),
        new(one.VerdictText, one.Verdict switch { Verdict.Pass => Tone.Good, Verdict.Fail => Tone.Bad, _ => Tone.Waiting }),
        one.Limit.Clause, one.Note ?? "",
    ];

    public static int CountBursts(IEnumerable<Measurement> all) => all.Count(one => one.Parameter == Parameter.EvmRms);

    /// <summary>One or two words for all the measurements together.</summary>
    public static string Overall(IEnumerable<Measurement> all) =>
        all.Max(one => (Verdict?)one.Verdict) switch { Verdict.Fail => "FAIL", Verdict.Pass => "Pass", _ => "Not measured" };

    public static HtmlReport Build(string capture, IReadOnlyList<Measurement> all)
    {
        IReadOnlyList<Measurement> worst = Measurement.Worst(all);
        int failed = worst.Count(one => one.Verdict == Verdict.Fail);
        var report = new HtmlReport("Transmitter measurements", $"{Path.GetFileName(capture)}, against ITU-R M.2092-1");
        report.Section("Verdict", "Each row is the worst burst of its link. The capturing receiver's clock errors count against the transmitter.")
            .Figures(
                ("Verdict", Overall(worst)),
                ("Bursts", $"{CountBursts(all)}"),
                ("Failed", $"{failed}"),
                ("Not measured", $"{worst.Count(one => one.Verdict == Verdict.NotMeasured)}"))
            .Table(Headings, worst.Select(Row));
        foreach (IGrouping<LinkId, Measurement> link in worst.GroupBy(one => one.Link))
        {
            report.Section($"Link {link.Key}", Waveform.For(link.Key).Name);
            foreach (Measurement one in link.Where(one => one.Plot is not null))
            {
                report.Plot(
                    one.Plot!(), $"{one.Title}: {one.ValueText} (limit {one.Limit}), {one.VerdictText}. Burst at {one.TimeS:F3} s.", 500, 300);
            }
        }

        return report;
    }
}
