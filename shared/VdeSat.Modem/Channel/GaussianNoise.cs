using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace VdeSat.Modem.Channel;

/// <summary>Seeded white Gaussian noise. The same seed and the same calls give the same samples.</summary>
internal sealed class GaussianNoise
{
    private const int Batch = 256;

    private readonly uint[] _bits = new uint[2 * Batch];
    private readonly float[] _values = new float[2 * Batch];
    private int _used = 2 * Batch;
    private ulong _state;

    public GaussianNoise(long seed)
    {
        _state = (ulong)seed;

        // Starting from a scrambled value keeps the streams of related seeds apart.
        _state = NextBits();
    }

    /// <summary>The power a sample of the noise that puts a signal of unit power at a given C/N0.</summary>
    public static double PowerFor(double cn0DbHz, double sampleRateHz) => sampleRateHz / Math.Pow(10, cn0DbHz / 10);

    /// <summary>Adds noise of a mean power a sample, I and Q together.</summary>
    public void AddTo(Span<Iq> samples, double power)
    {
        float amplitude = (float)Math.Sqrt(power);
        Span<float> parts = MemoryMarshal.Cast<Iq, float>(samples);
        while (!parts.IsEmpty)
        {
            if (_used == _values.Length)
            {
                Refill();
            }

            int count = Math.Min(parts.Length, _values.Length - _used);
            TensorPrimitives.MultiplyAdd(_values.AsSpan(_used, count), amplitude, parts[..count], parts[..count]);
            parts = parts[count..];
            _used += count;
        }
    }

    /// <summary>The Box–Muller transform, scaled to a variance of one half in each part.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Refill()
    {
        foreach (ref ulong pair in MemoryMarshal.Cast<uint, ulong>(_bits.AsSpan()))
        {
            pair = NextBits();
        }

        const float Unit = 1f / int.MaxValue;
        for (int i = 0; i < Batch; i += Vector<float>.Count)
        {
            Vector<int> positive = Vector.AsVectorInt32(new Vector<uint>(_bits, i) >>> 1) | Vector<int>.One;
            Vector<float> radius = Vector.SquareRoot(Vector.Abs(Vector.Log(Vector.ConvertToSingle(positive) * Unit)));
            Vector<float> angle = Vector.ConvertToSingle(Vector.AsVectorInt32(new Vector<uint>(_bits, Batch + i))) * (MathF.PI * Unit);
            (Vector<float> sin, Vector<float> cos) = Vector.SinCos(angle);
            (radius * cos).CopyTo(_values, i);
            (radius * sin).CopyTo(_values, Batch + i);
        }

        _used = 0;
    }

    /// <summary>SplitMix64, which is several times faster than a seeded <see cref="Random"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong NextBits()
    {
        ulong z = _state += 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
