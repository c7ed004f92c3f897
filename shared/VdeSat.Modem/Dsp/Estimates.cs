namespace VdeSat.Modem.Dsp;

/// <summary>Small estimators that several stages of the receiver share.</summary>
internal static class Estimates
{
    public static double ToDb(double ratio) => 10 * Math.Log10(ratio);

    public static double FromDb(double db) => Math.Pow(10, db / 10);

    /// <summary>The upper median.</summary>
    public static float Median(ReadOnlySpan<float> values)
    {
        using var sorted = new Scratch<float>(values.Length);
        values.CopyTo(sorted.Span);
        sorted.Span.Sort();
        return sorted.Span[values.Length / 2];
    }

    /// <summary>Where the parabola through three evenly spaced values peaks, in steps from the middle one and at most half a step.</summary>
    public static double PeakOffset(double before, double at, double after)
    {
        double curvature = (2 * at) - before - after;
        return curvature > 0 ? Math.Clamp((after - before) / (2 * curvature), -0.5, 0.5) : 0;
    }
}

/// <summary>A weighted least-squares fit of a straight line.</summary>
internal struct LineFit
{
    private double _weight;
    private double _x;
    private double _xx;
    private double _y;
    private double _xy;

    /// <summary>Adds a point whose value has already been multiplied by its weight.</summary>
    public void Add(double x, double weightedY, double weight)
    {
        _weight += weight;
        _x += weight * x;
        _xx += weight * x * x;
        _y += weightedY;
        _xy += weightedY * x;
    }

    /// <summary>Adds the belief, of a given weight, that the slope is <paramref name="slope"/>.</summary>
    public void ExpectSlope(double slope, double weight)
    {
        _xx += weight;
        _xy += weight * slope;
    }

    /// <summary>The value at zero and the slope; both zero if the points do not decide them.</summary>
    public readonly (double Intercept, double Slope) Solve()
    {
        double determinant = (_weight * _xx) - (_x * _x);
        return determinant > 0 ? (((_xx * _y) - (_x * _xy)) / determinant, ((_weight * _xy) - (_x * _y)) / determinant) : default;
    }
}
