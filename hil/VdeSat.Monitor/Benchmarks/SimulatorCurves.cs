using System.Globalization;
using VdeSat.Codec;

namespace VdeSat.Monitor.Benchmarks;

/// <summary>Measures the error curves from which the simulator's link fidelity draws each burst's fate, on the stations' receiver.</summary>
public static class SimulatorCurves
{
    private const int Version = 1;

    /// <summary>The text of <c>error-curves.json</c>: for each satellite link, the share of bursts lost against mean C/N0.</summary>
    public static string Measure(int bursts, int seed, Action<double> progress)
    {
        AirCase[] cases =
        [
            .. SensitivityTarget.Waveforms.Where(waveform => waveform.Use is not (LinkUse.Asm or LinkUse.Terrestrial))
                .Select(waveform => AirCase.AboveThreshold(waveform.Link.Value, 0))
                .SelectMany(air => new[] { air, air with { Fades = true } }),
        ];
        List<CurvePoint>[] curves = Jobs.Run(cases, air => Curve(air, ErrorCurve.BurstsFor(air.Waveform, bursts), seed), progress);
        IEnumerable<string> links = Enumerable.Range(0, cases.Length / 2).Select(i => $$"""
                "{{cases[2 * i].Link}}": {
                  "awgn": {{Format(curves[2 * i])}},
                  "rice": {{Format(curves[(2 * i) + 1])}}
                }
            """);
        return $$"""
            {
              "version": {{Version}},
              "links": {
            {{string.Join(",\n", links)}}
              }
            }

            """;
    }

    /// <summary>Fading flattens a curve, the more so the shorter the burst.</summary>
    private static List<CurvePoint> Curve(AirCase air, int bursts, int seed) => ErrorCurve.Measure(
        air,
        stepDb: air switch { { Fades: false } => 0.25, { Waveform.Slots: >= 90 } => 0.5, _ => 1 },
        level => ErrorRate.InSlots(level, bursts, seed, Math.Max(15, bursts / 4)));

    private static string Format(List<CurvePoint> curve) => $"[{string.Join(", ", curve.Select(Format))}]";

    private static string Format(CurvePoint point) =>
        string.Create(CultureInfo.InvariantCulture, $"[{point.Cn0DbHz}, {point.LostShare:0.####}]");
}
