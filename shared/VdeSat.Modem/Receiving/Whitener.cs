using System.Numerics.Tensors;
using VdeSat.Modem.Cleaning;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Receiving;

/// <summary>
/// A view of the samples for listening to one Link 20 burst in a crowd. The others are then its noise, and that is far from white: it
/// is piled up in the middle of the channel. Dividing by its spectrum gives the quieter flanks their due weight.
/// </summary>
/// <param name="passbandShare">The passband's edge in cycles a sample.</param>
internal sealed class Whitener(double passbandShare)
{
    private const int Reach = 16;

    /// <summary>The flanks count as no quieter than this share of the middle, since there a burst differs most from its signature.</summary>
    private const float LeastLevel = 0.015f;

    private readonly Fft _fft = new(Fft.MinSize);
    private readonly float[] _spectrum = new float[Fft.MinSize];
    private readonly float[] _taps = new float[(2 * Reach) + 1];

    public SampleBuffer View { get; } = new();

    /// <summary>Makes the view of the samples from one to before another, as they are now.</summary>
    public void Refresh(SampleBuffer samples, long from, long to)
    {
        int count = (int)(to - from);
        using var memory = new Scratch<Iq>(2 * count);
        Span<Iq> plain = memory.Span[..count], whitened = memory.Span[count..];
        samples.Read(from, plain);
        Measure(plain);
        Design();
        IqVector.Filter(plain, _taps, whitened);
        IqVector.ZeroWhereZero(whitened, plain);
        View.Source = samples;
        View.Reset(from);
        View.Append(whitened);
    }

    private void Measure(ReadOnlySpan<Iq> samples)
    {
        int size = _fft.Size;
        Array.Clear(_spectrum);
        for (; samples.Length >= size; samples = samples[size..])
        {
            _fft.Load(samples[..size]);
            _fft.Forward();
            TensorPrimitives.MultiplyAdd(_fft.Re, _fft.Re, _spectrum, _spectrum);
            TensorPrimitives.MultiplyAdd(_fft.Im, _fft.Im, _spectrum, _spectrum);
        }
    }

    /// <summary>A real filter will do, since a crowd's spectrum is the same on both sides.</summary>
    private void Design()
    {
        int size = _fft.Size;
        float peak = TensorPrimitives.Max<float>(_spectrum) + float.Epsilon;
        _fft.Im.Clear();
        for (int bin = 0; bin < size; bin++)
        {
            float level = (_spectrum[bin] + _spectrum[(size - bin) % size]) / (2 * peak);
            _fft.Re[bin] = Math.Min(bin, size - bin) < passbandShare * size ? 1 / (level + LeastLevel) : 0;
        }

        _fft.Inverse();
        for (int tap = -Reach; tap <= Reach; tap++)
        {
            _taps[tap + Reach] = _fft.Re[Math.Abs(tap)] * Levels.Rise(1 - (Math.Abs(tap) / (Reach + 1.0))) / size;
        }
    }
}
