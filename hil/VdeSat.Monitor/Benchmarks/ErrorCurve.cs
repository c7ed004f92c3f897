using VdeSat.Codec;

namespace VdeSat.Monitor.Benchmarks;

/// <summary>The bursts lost at one level.</summary>
public readonly record struct CurvePoint(double Cn0DbHz, int Sent, int Lost)
{
    public double LostShare => (double)Lost / Sent;
}

/// <summary>Measures the share of bursts lost against C/N0, from where all are lost to where none is.</summary>
internal static class ErrorCurve
{
    private const int MaxSteps = 40;

    /// <summary>Fewer bursts for the longer links, which cost more and whose curves are steeper.</summary>
    public static int BurstsFor(Waveform waveform, int bursts) =>
        Math.Max(1, bursts / waveform.Slots switch { >= 90 => 10, >= 15 => 2, _ => 1 });

    /// <param name="air">The case, at the level from which to step both ways.</param>
    /// <param name="stepDb">Between levels.</param>
    /// <param name="measure">Counts the losses in a case.</param>
    public static List<CurvePoint> Measure(AirCase air, double stepDb, Func<AirCase, ErrorRate> measure)
    {
        CurvePoint At(int step)
        {
            double cn0DbHz = Math.Round(air.Cn0DbHz + (step * stepDb), 2);
            ErrorRate rate = measure(air with { Cn0DbHz = cn0DbHz });
            return new(cn0DbHz, rate.Sent, rate.Lost);
        }

        List<CurvePoint> points = [At(0)];
        for (int step = 1; step < MaxSteps && points[^1].Lost > 0; step++)
        {
            points.Add(At(step));
        }

        for (int step = -1; step > -MaxSteps && points[0].Lost < points[0].Sent; step--)
        {
            points.Insert(0, At(step));
        }

        // One level without loss is enough to end the curve.
        return [.. points.Take(points.FindLastIndex(point => point.Lost > 0) + 2)];
    }
}
