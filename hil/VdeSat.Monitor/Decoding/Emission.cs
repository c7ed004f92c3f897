namespace VdeSat.Monitor;

/// <summary>A stretch of the spectrum that stood clear of the rest for a while.</summary>
/// <param name="OffsetHz">Its middle, from the source's centre.</param>
/// <param name="WidthHz">Its width at half power.</param>
/// <param name="StrengthDb">Its height over the floor.</param>
/// <param name="TimeS">When it was strongest.</param>
internal sealed record Emission(double OffsetHz, double WidthHz, double StrengthDb, double TimeS)
{
    private const double NarrowestHz = 5000;

    /// <summary>The strongest emissions that are wide enough to be VDES, each frequency once.</summary>
    public static IReadOnlyList<Emission> Find(Spectrogram spectrum, int most = 3)
    {
        // Some 32 frames to a slice smooth the noise, yet leave a short burst visible.
        int columns = Math.Max(1, 32 / spectrum.FramesPerColumn);
        var found = new List<Emission>();
        IEnumerable<Emission> candidates = spectrum.Columns.Chunk(columns)
            .Select((slice, i) => Strongest(spectrum, slice, i * columns * spectrum.ColumnSeconds)).OfType<Emission>();
        foreach (Emission emission in candidates.OrderByDescending(candidate => candidate.StrengthDb))
        {
            if (found.Count < most && found.All(other => Math.Abs(other.OffsetHz - emission.OffsetHz) > (other.WidthHz + emission.WidthHz) / 2))
            {
                found.Add(emission);
            }
        }

        return found;
    }

    private static Emission? Strongest(Spectrogram spectrum, float[][] slice, double timeS)
    {
        double[] raw = [.. Enumerable.Range(0, spectrum.Bins).Select(bin => slice.Average(column => (double)column[bin]))];

        // A running median flattens carriers and the DC spike.
        const int Reach = 3;
        double[] power = [.. raw.Select((_, bin) => Median(raw[Math.Max(0, bin - Reach)..Math.Min(raw.Length, bin + Reach + 1)]))];

        // A radio's own filter dims the edges of the band, so the floor comes from the middle.
        double[] middle = [.. power[(power.Length / 10)..^(power.Length / 10)].Order()];
        double peak = power.Max();
        double floor = Math.Max(middle[middle.Length / 5], peak * 1e-6);
        if (!(peak > floor * (1.6 + (6 / Math.Sqrt(slice.Length * spectrum.FramesPerColumn)))))
        {
            return null;
        }

        int top = Array.IndexOf(power, peak);
        (int low, int high) = Extent(power, top, floor + ((peak - floor) / 4));
        double level = Median(power[low..(high + 1)]);
        (low, high) = Extent(power, top, (floor + level) / 2);
        double widthHz = spectrum.FrequencyHz(high + 1) - spectrum.FrequencyHz(low);
        return widthHz < NarrowestHz
            ? null
            : new Emission(spectrum.FrequencyHz((low + high) / 2.0), widthHz, 10 * Math.Log10(level / floor), timeS);
    }

    private static (int Low, int High) Extent(double[] power, int from, double threshold) => (
        Array.FindLastIndex(power, from, value => value < threshold) + 1,
        Array.FindIndex(power, from, value => value < threshold) is >= 0 and var above ? above - 1 : power.Length - 1);

    private static double Median(double[] values)
    {
        Array.Sort(values);
        return values[values.Length / 2];
    }
}
