namespace VdeSat.Modem.Channel;

/// <summary>
/// Flat Rice fading of unit mean power: a steady ray, and scatter with Clarke's spectrum. The gain is a function of the seed and
/// the time alone, so it may be asked for in any order and from any thread.
/// </summary>
internal sealed class RiceFading
{
    private const int Rays = 16;

    private readonly double[] _radPerS = new double[Rays];
    private readonly double[] _phaseRad = new double[Rays];
    private readonly float _direct;
    private readonly float _scattered;
    private readonly double _knotS;

    /// <param name="seed">Chooses the rays.</param>
    /// <param name="riceFactorDb">The power of the steady ray over that of the scatter.</param>
    /// <param name="bandwidthHz">The largest Doppler shift of the scatter.</param>
    public RiceFading(int seed, double riceFactorDb = 10, double bandwidthHz = 3)
    {
        var random = new Random(seed);
        double factor = Math.Pow(10, riceFactorDb / 10);
        _direct = (float)Math.Sqrt(1 / (1 + (1 / factor)));
        _scattered = (float)Math.Sqrt(1 / (1 + factor) / Rays);
        _knotS = 0.01 / Math.Max(bandwidthHz, 0.01);
        for (int ray = 0; ray < Rays; ray++)
        {
            _radPerS[ray] = Math.Tau * bandwidthHz * Math.Cos(Math.PI * (ray + random.NextDouble()) / Rays);
            _phaseRad[ray] = Math.Tau * random.NextDouble();
        }
    }

    /// <summary>The complex gain at a time.</summary>
    public Iq GainAt(double timeS)
    {
        Iq sum = default;
        for (int ray = 0; ray < Rays; ray++)
        {
            sum += Iq.FromPhase((_radPerS[ray] * timeS) + _phaseRad[ray]);
        }

        return new Iq(_direct, 0) + (sum * _scattered);
    }

    /// <summary>Fades samples whose first is at <paramref name="startS"/>.</summary>
    public void Apply(Span<Iq> samples, double startS, double sampleRateHz)
    {
        // A hundred straight pieces to the fastest cycle are within −65 dB of the curve.
        int piece = (int)Math.Clamp(_knotS * sampleRateHz, 1, 4096);
        Iq gain = GainAt(startS);
        for (int first = 0; first < samples.Length; first += piece)
        {
            Iq next = GainAt(startS + ((first + piece) / sampleRateHz));
            Iq slope = (next - gain) * (1f / piece);
            Span<Iq> part = samples.Slice(first, Math.Min(piece, samples.Length - first));
            for (int i = 0; i < part.Length; i++)
            {
                part[i] *= gain + (slope * i);
            }

            gain = next;
        }
    }
}
