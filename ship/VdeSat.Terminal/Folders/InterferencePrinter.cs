using NodaTime;
using VdeSat.Files;
using VdeSat.Modem;
using VdeSat.Radio.Stations;

namespace VdeSat.Terminal.Folders;

/// <summary>Tells the crew of interference when it starts, every few minutes while it lasts, and when it has gone.</summary>
internal sealed class InterferencePrinter(EventPrinter printer, IClock clock)
{
    private static readonly Duration RepeatAfter = Duration.FromMinutes(10);

    /// <summary>Something that comes and goes, such as a voice, is not announced at each return.</summary>
    private static readonly Duration GoneAfter = Duration.FromMinutes(1);

    private readonly Dictionary<(double CarrierHz, InterferenceKind Kind), (Instant Told, Instant Heard)> _known = [];

    public void Print(InterferenceReport report)
    {
        Instant now = clock.GetCurrentInstant();
        string channel = $"{report.CarrierHz / 1e6:0.0000} MHz";
        foreach (IGrouping<InterferenceKind, InterferenceFinding> ofKind in report.Findings.GroupBy(finding => finding.Kind))
        {
            bool isDue = !_known.TryGetValue((report.CarrierHz, ofKind.Key), out (Instant Told, Instant Heard) last) || now - last.Told >= RepeatAfter;
            _known[(report.CarrierHz, ofKind.Key)] = (isDue ? now : last.Told, now);
            foreach (InterferenceFinding finding in isDue ? ofKind : Enumerable.Empty<InterferenceFinding>())
            {
                printer.Print(
                    now,
                    "interference",
                    $"interference on {channel}: {finding}",
                    ("carrier_hz", (long)report.CarrierHz),
                    ("kind", Names.Of(finding.Kind)),
                    ("offset_hz", (long)Math.Round(finding.OffsetHz)),
                    ("above_noise_db", (long)Math.Round(finding.AboveNoiseDb)),
                    ("per_second", (long)Math.Round(finding.PerSecond)));
            }
        }

        foreach ((double CarrierHz, InterferenceKind Kind) key in _known.Keys.Where(key => key.CarrierHz == report.CarrierHz).ToList())
        {
            if (now - _known[key].Heard >= GoneAfter)
            {
                _known.Remove(key);
                string kind = Names.Of(key.Kind);
                printer.Print(now, "interference_gone", $"interference on {channel} has gone: {kind}", ("carrier_hz", (long)key.CarrierHz), ("kind", kind));
            }
        }
    }
}
