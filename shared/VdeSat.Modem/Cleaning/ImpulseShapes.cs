using System.Collections.Concurrent;
using System.Numerics.Tensors;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Cleaning;

/// <summary>
/// What a pulse of a few tens of microseconds looks like behind a channel filter. Its spectrum is smooth, so a few polynomials in
/// frequency describe it. Each is given in two forms: as it lies in the samples, ringing for long, and as seen through a gentle filter,
/// where it is short, and the same whatever filter came before.
/// </summary>
internal sealed class ImpulseShapes
{
    public const int Terms = 4;

    /// <summary>The places between two samples for which each shape is tabled.</summary>
    public const int Phases = 64;

    // In passbands. The gentle filter ends where the channel filter has hardly begun to fall.
    private const double GentleFlat = 0.75;
    private const double GentleEnd = 1.15;
    private const double ChannelFlat = 1.04;
    private const double ChannelEnd = 1.21;
    private const double TrimFlat = 0.86;

    private static readonly ConcurrentDictionary<double, ImpulseShapes> Made = new();

    private readonly Iq[][] _seen = new Iq[Terms][];
    private readonly Iq[][] _raw = new Iq[Terms][];

    private ImpulseShapes(double passbandShare)
    {
        Reach = (int)Math.Ceiling(9 / passbandShare);
        var fft = new Fft(Fft.SizeFor(Phases * Length));
        float[] places = [.. Enumerable.Range(0, fft.Size).Select(bin => (float)(Signed(bin, fft.Size) * Phases / passbandShare / fft.Size))];
        float[] LowPass(double flat, double end) => Array.ConvertAll(places, place => Levels.Rise((end - Math.Abs(place)) / (end - flat)));
        float[] gentle = LowPass(GentleFlat, GentleEnd), channel = LowPass(ChannelFlat, ChannelEnd);
        Gentle = Taps(Table(fft, gentle), 2 * Reach / 3);
        Trim = Taps(Table(fft, LowPass(TrimFlat, ChannelFlat)), Reach);
        NoiseGain = (float)(fft.Size / (Phases * TensorPrimitives.SumOfSquares<float>(gentle)));

        // Each polynomial is the last times frequency, less its likeness to the one before: the recurrence of orthogonal polynomials.
        float[] polynomial = Array.ConvertAll(places, _ => 1f), before = new float[fft.Size];
        for (int term = 0; term < Terms; term++)
        {
            float[] seen = Product(polynomial, gentle);
            float scale = 1 / MathF.Sqrt(TensorPrimitives.SumOfSquares<float>(seen) * Phases / fft.Size);
            TensorPrimitives.Multiply(polynomial, scale, polynomial);
            _seen[term] = Table(fft, Product(polynomial, gentle));
            _raw[term] = Table(fft, Product(polynomial, channel));
            float[] next = Product(polynomial, places);
            float likeness = TensorPrimitives.Dot<float>(Product(next, gentle), Product(before, gentle)) * Phases / fft.Size;
            TensorPrimitives.MultiplyAdd<float>(before, -likeness, next, next);
            (before, polynomial) = (polynomial, next);
        }
    }

    /// <summary>The samples of a shape before its centre.</summary>
    public int Reach { get; }

    public int Length => (2 * Reach) + 2;

    /// <summary>The gentle filter's taps, an odd number.</summary>
    public float[] Gentle { get; }

    /// <summary>The taps of a filter that ends with the passband. Beyond that, a channel filter's shape is only a guess.</summary>
    public float[] Trim { get; }

    /// <summary>The power that noise puts into one term, over its power in a gently filtered sample.</summary>
    public float NoiseGain { get; }

    public static ImpulseShapes For(CleaningBand band) => Made.GetOrAdd(band.PassbandShare, share => new ImpulseShapes(share));

    /// <summary>A term as the gentle filter shows it, centred a phase after sample <see cref="Reach"/>. The terms are orthonormal.</summary>
    public ReadOnlySpan<Iq> Seen(int term, int phase) => _seen[term].AsSpan(phase * Length, Length);

    /// <summary>The same term in the samples themselves.</summary>
    public ReadOnlySpan<Iq> Raw(int term, int phase) => _raw[term].AsSpan(phase * Length, Length);

    private static int Signed(int bin, int size) => bin < size / 2 ? bin : bin - size;

    private static float[] Product(float[] a, float[] b)
    {
        float[] product = new float[a.Length];
        TensorPrimitives.Multiply<float>(a, b, product);
        return product;
    }

    private float[] Taps(Iq[] table, int reach) => [.. table.Skip(Reach - reach).Take((2 * reach) + 1).Select(tap => tap.I)];

    private Iq[] Table(Fft fft, float[] spectrum)
    {
        TensorPrimitives.Multiply(spectrum, (float)Phases / fft.Size, fft.Re);
        fft.Im.Clear();
        fft.Inverse();
        var table = new Iq[Phases * Length];
        for (int i = 0; i < table.Length; i++)
        {
            (int phase, int tap) = Math.DivRem(i, Length);
            int index = (((tap - Reach) * Phases) - phase) & (fft.Size - 1);
            table[i] = new(fft.Re[index], fft.Im[index]);
        }

        return table;
    }
}
