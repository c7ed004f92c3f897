using NodaTime;
using VdeSat.Feeder;
using VdeSat.Modem;
using VdeSat.Radio.Stations;

namespace VdeSat.Flight.Host;

/// <summary>The latest interference on each channel, kept long enough for telemetry to carry it however briefly it was heard.</summary>
internal sealed class RecentInterference(IClock clock)
{
    private static readonly Duration Memory = Duration.FromMinutes(2);

    private readonly SortedDictionary<(double CarrierHz, InterferenceKind Kind), (Instant Time, InterferenceFinding[] Findings)> _latest = [];

    public void Note(InterferenceReport report)
    {
        foreach (IGrouping<InterferenceKind, InterferenceFinding> ofKind in report.Findings.GroupBy(finding => finding.Kind))
        {
            _latest[(report.CarrierHz, ofKind.Key)] = (clock.GetCurrentInstant(), [.. ofKind]);
        }
    }

    public IEnumerable<Interferer> Read() =>
        from entry in _latest
        where clock.GetCurrentInstant() - entry.Value.Time < Memory
        from finding in entry.Value.Findings
        select new Interferer
        {
            Kind = finding.Kind switch
            {
                InterferenceKind.Spur => InterfererKind.Spur,
                InterferenceKind.Carrier => InterfererKind.Carrier,
                InterferenceKind.Impulses => InterfererKind.Impulses,
                _ => InterfererKind.Pulses,
            },
            CarrierHz = (uint)entry.Key.CarrierHz,
            OffsetHz = (int)Math.Round(finding.OffsetHz),
            AboveNoiseDb = (float)finding.AboveNoiseDb,
            PerSecond = (float)finding.PerSecond,
            Text = finding.ToString(),
        };
}
