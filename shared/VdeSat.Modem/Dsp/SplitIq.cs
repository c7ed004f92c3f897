using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace VdeSat.Modem.Dsp;

/// <summary>Complex values with the real and imaginary parts in separate arrays, as <see cref="Fft"/> has them.</summary>
internal sealed class SplitIq(int length)
{
    public float[] Re { get; } = new float[length];

    public float[] Im { get; } = new float[length];

    /// <summary>The whole vectors in a run of floats.</summary>
    public static Span<Vector<float>> Vectors(Span<float> values) => MemoryMarshal.Cast<float, Vector<float>>(values);

    public void CopyFrom(Fft fft, int offset = 0)
    {
        int count = Math.Min(fft.Size, Re.Length - offset);
        fft.Re[..count].CopyTo(Re.AsSpan(offset));
        fft.Im[..count].CopyTo(Im.AsSpan(offset));
    }

    public void CopyTo(Fft fft)
    {
        Re.CopyTo(fft.Re);
        Im.CopyTo(fft.Im);
    }

    public void Clear()
    {
        Array.Clear(Re);
        Array.Clear(Im);
    }

    /// <summary>Fills an FFT with these values from <paramref name="offset"/> times the conjugates of <paramref name="other"/>'s.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MultiplyConjugate(int offset, SplitIq other, int otherOffset, Fft into)
    {
        Span<Vector<float>> re = Vectors(into.Re), im = Vectors(into.Im);
        Span<Vector<float>> ar = Vectors(Re.AsSpan(offset)), ai = Vectors(Im.AsSpan(offset));
        Span<Vector<float>> br = Vectors(other.Re.AsSpan(otherOffset)), bi = Vectors(other.Im.AsSpan(otherOffset));
        for (int i = 0; i < re.Length; i++)
        {
            re[i] = (ar[i] * br[i]) + (ai[i] * bi[i]);
            im[i] = (ai[i] * br[i]) - (ar[i] * bi[i]);
        }
    }

    /// <summary>Adds an FFT's values times the conjugates of <paramref name="other"/>'s.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddProductConjugate(Fft fft, SplitIq other)
    {
        Span<Vector<float>> re = Vectors(Re), im = Vectors(Im);
        Span<Vector<float>> ar = Vectors(fft.Re), ai = Vectors(fft.Im);
        Span<Vector<float>> br = Vectors(other.Re), bi = Vectors(other.Im);
        for (int i = 0; i < re.Length; i++)
        {
            re[i] += (ar[i] * br[i]) + (ai[i] * bi[i]);
            im[i] += (ai[i] * br[i]) - (ar[i] * bi[i]);
        }
    }
}
