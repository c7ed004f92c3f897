using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace VdeSat.Modem.Dsp;

/// <summary>
/// A single-precision FFT with its own workspace: fill <see cref="Re"/> and <see cref="Im"/>, transform, and read them again.
/// The search for bursts is mostly FFTs, and the libraries on offer work in double precision at a fraction of this speed
/// (FftBenchmarks).
/// </summary>
/// <remarks>
/// The data are a matrix with a column for each vector lane. Stockham passes transform the columns; after twiddling and
/// transposing, the same passes transform the rows. So no butterfly ever crosses lanes.
/// </remarks>
internal sealed unsafe class Fft
{
    public const int MinSize = 256;

    // In floats. Offsetting the planes by an odd number of cache lines keeps them from evicting each other.
    private const int CacheLine = 16;
    private const int Stagger = 17 * CacheLine;

    private static readonly ConcurrentDictionary<int, Twiddles> Tables = new();

    private readonly Twiddles _twiddles;
    private readonly float[] _memory;
    private readonly int _plane;
    private int _data;
    private int _spare;

    /// <param name="size">A power of two, at least <see cref="MinSize"/>.</param>
    public Fft(int size)
    {
        if (size < MinSize || !BitOperations.IsPow2(size))
        {
            throw new ArgumentOutOfRangeException(nameof(size), size, "An FFT's size is a power of two from 256.");
        }

        Size = size;
        _twiddles = Tables.GetOrAdd(size, n => new Twiddles(n));
        _plane = size + Stagger;
        _memory = GC.AllocateArray<float>((4 * _plane) + CacheLine, pinned: true);
        _data = (int)(-(long)Unsafe.AsPointer(ref _memory[0]) / sizeof(float) & (CacheLine - 1));
        _spare = _data + (2 * _plane);
    }

    public int Size { get; }

    /// <summary>The real parts. A transform moves them, so ask again after it.</summary>
    public Span<float> Re => _memory.AsSpan(_data, Size);

    /// <summary>The imaginary parts.</summary>
    public Span<float> Im => _memory.AsSpan(_data + _plane, Size);

    /// <summary>The smallest size that holds so many points.</summary>
    public static int SizeFor(int points) => (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(points, MinSize));

    /// <summary>Fills the workspace with samples, and zeros after them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(ReadOnlySpan<Iq> samples)
    {
        Span<float> re = Re;
        Span<float> im = Im;
        for (int i = 0; i < samples.Length; i++)
        {
            (re[i], im[i]) = samples[i];
        }

        re[samples.Length..].Clear();
        im[samples.Length..].Clear();
    }

    public void Forward() => Transform(0, _plane);

    /// <summary>The inverse transform, without its division by the size.</summary>
    public void Inverse() => Transform(_plane, 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Radix2(float* xr, float* xi, float* yr, float* yi, int half)
    {
        for (int q = 0; q < half; q += Vector<float>.Count)
        {
            Vector<float> ar = Vector.Load(xr + q), br = Vector.Load(xr + q + half);
            Vector<float> ai = Vector.Load(xi + q), bi = Vector.Load(xi + q + half);
            (ar + br).Store(yr + q);
            (ai + bi).Store(yi + q);
            (ar - br).Store(yr + q + half);
            (ai - bi).Store(yi + q + half);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreProduct(Vector<float> re, Vector<float> im, Vector<float> cos, Vector<float> sin, float* yr, float* yi)
    {
        Vector.MultiplyAddEstimate(re, cos, -(im * sin)).Store(yr);
        Vector.MultiplyAddEstimate(re, sin, im * cos).Store(yi);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Transpose(float* x, float* y, int rows)
    {
        int lanes = Vector<float>.Count;
        if (!Avx.IsSupported || lanes != 8)
        {
            for (int lane = 0; lane < lanes; lane++)
            {
                for (int row = 0; row < rows; row++)
                {
                    y[(lane * rows) + row] = x[(row * lanes) + lane];
                }
            }

            return;
        }

        for (int row = 0; row < rows; row += 8)
        {
            for (int lane = 0; lane < 8; lane += 4)
            {
                float* from = x + (row * 8) + lane;
                float* to = y + (lane * rows) + row;
                Vector256<float> a = Vector256.Create(Vector128.Load(from), Vector128.Load(from + 32));
                Vector256<float> b = Vector256.Create(Vector128.Load(from + 8), Vector128.Load(from + 40));
                Vector256<float> c = Vector256.Create(Vector128.Load(from + 16), Vector128.Load(from + 48));
                Vector256<float> d = Vector256.Create(Vector128.Load(from + 24), Vector128.Load(from + 56));
                (a, b, c, d) = (Avx.UnpackLow(a, b), Avx.UnpackHigh(a, b), Avx.UnpackLow(c, d), Avx.UnpackHigh(c, d));
                Avx.Shuffle(a, c, 0x44).Store(to);
                Avx.Shuffle(a, c, 0xEE).Store(to + rows);
                Avx.Shuffle(b, d, 0x44).Store(to + (2 * rows));
                Avx.Shuffle(b, d, 0xEE).Store(to + (3 * rows));
            }
        }
    }

    /// <summary>Exchanging the real and imaginary planes turns the forward transform into the inverse.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Transform(int re, int im)
    {
        int lanes = Vector<float>.Count;
        fixed (float* memory = _memory, cos = _twiddles.MatrixCos, sin = _twiddles.MatrixSin)
        {
            Passes(memory + re, memory + im, Size / lanes);
            float* xr = memory + re + _data;
            float* xi = memory + im + _data;
            for (int i = 0; i < Size; i += lanes)
            {
                StoreProduct(Vector.Load(xr + i), Vector.Load(xi + i), Vector.Load(cos + i), Vector.Load(sin + i), xr + i, xi + i);
            }

            Transpose(xr, memory + re + _spare, Size / lanes);
            Transpose(xi, memory + im + _spare, Size / lanes);
            (_data, _spare) = (_spare, _data);
            Passes(memory + re, memory + im, lanes);
        }
    }

    /// <summary>Transforms the columns of a matrix with so many rows.</summary>
    private void Passes(float* re, float* im, int rows)
    {
        for (; rows > 1; rows /= 4)
        {
            if (rows == 2)
            {
                Radix2(re + _data, im + _data, re + _spare, im + _spare, Size / 2);
            }
            else
            {
                Radix4(re + _data, im + _data, re + _spare, im + _spare, Size / rows);
            }

            (_data, _spare) = (_spare, _data);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Radix4(float* xr, float* xi, float* yr, float* yi, nint stride)
    {
        nint quarter = Size / 4;
        fixed (Iq* roots = _twiddles.Roots)
        {
            for (nint row = 0; row < quarter; row += stride, yr += 3 * stride, yi += 3 * stride)
            {
                Vector<float> cos1 = new(roots[row].I), cos2 = new(roots[2 * row].I), cos3 = new(roots[3 * row].I);
                Vector<float> sin1 = new(roots[row].Q), sin2 = new(roots[2 * row].Q), sin3 = new(roots[3 * row].Q);
                for (float* end = xr + stride; xr < end;)
                {
                    Vector<float> ar = Vector.Load(xr), cr = Vector.Load(xr + (2 * quarter));
                    Vector<float> ai = Vector.Load(xi), ci = Vector.Load(xi + (2 * quarter));
                    Vector<float> br = Vector.Load(xr + quarter), dr = Vector.Load(xr + (3 * quarter));
                    Vector<float> bi = Vector.Load(xi + quarter), di = Vector.Load(xi + (3 * quarter));
                    (ar, cr, ai, ci) = (ar + cr, ar - cr, ai + ci, ai - ci);
                    (br, dr, bi, di) = (br + dr, br - dr, bi + di, bi - di);
                    (ar + br).Store(yr);
                    (ai + bi).Store(yi);
                    StoreProduct(cr + di, ci - dr, cos1, sin1, yr + stride, yi + stride);
                    StoreProduct(ar - br, ai - bi, cos2, sin2, yr + (2 * stride), yi + (2 * stride));
                    StoreProduct(cr - di, ci + dr, cos3, sin3, yr + (3 * stride), yi + (3 * stride));
                    xr += Vector<float>.Count;
                    xi += Vector<float>.Count;
                    yr += Vector<float>.Count;
                    yi += Vector<float>.Count;
                }
            }
        }
    }

    private sealed class Twiddles
    {
        public Twiddles(int size)
        {
            Roots = [.. Enumerable.Range(0, size).Select(i => Iq.FromPhase(-Math.Tau * i / size))];
            Iq[] matrix = [.. Enumerable.Range(0, size).Select(i => Roots[i / Vector<float>.Count * (i % Vector<float>.Count)])];
            MatrixCos = [.. matrix.Select(root => root.I)];
            MatrixSin = [.. matrix.Select(root => root.Q)];
        }

        public Iq[] Roots { get; }

        public float[] MatrixCos { get; }

        public float[] MatrixSin { get; }
    }
}
