using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using VdeSat.Codec;

namespace VdeSat.Modem;

/// <summary>Chips through a root-raised-cosine filter that can be read at any instant.</summary>
internal sealed class ShapedChips : IBaseband
{
    // The 100 kHz mask leaves 0.16 of the chip rate in which to fall by 70 dB, which takes a pulse this long.
    private const int Taps = 32;
    private const int Phases = 128;
    private const int TaperChips = 8;
    private const int Margin = (Taps / 2) + 1;

    private static readonly ConcurrentDictionary<double, float[]> Banks = new();

    private readonly float[] _bank;
    private readonly Memory<float> _i;
    private readonly Memory<float> _q;

    public ShapedChips(Waveform waveform, ReadOnlySpan<Iq> chips, BurstMemory? memory)
        : this(waveform.RollOff, waveform.RampChips, chips, memory)
    {
    }

    public ShapedChips(double rollOff, int rampChips, ReadOnlySpan<Iq> chips, BurstMemory? memory)
    {
        _bank = Banks.GetOrAdd(rollOff, BuildBank);
        int first = Margin + rampChips;
        int length = chips.Length + (2 * first);
        _i = memory?.Rent<float>(length) ?? new float[length];
        _q = memory?.Rent<float>(length) ?? new float[length];
        Span<float> i = _i.Span, q = _q.Span;
        for (int n = 0; n < chips.Length; n++)
        {
            (i[first + n], q[first + n]) = chips[n];
        }

        // The ramps' modulation is free (Annex 2 §1.2.3.1). A plain carrier has the narrowest spectrum and a steady rise.
        Hold(0, first, chips[0]);
        Hold(first + chips.Length, first, chips[^1]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sample(double firstChips, double stepChips, Span<Iq> samples)
    {
        ref float bank = ref MemoryMarshal.GetArrayDataReference(_bank);
        ref float i = ref MemoryMarshal.GetReference(_i.Span);
        ref float q = ref MemoryMarshal.GetReference(_q.Span);

        // Fixed point with 32 bits of fraction. The whole part is the first chip under the filter; a chip's centre is at 0.5.
        long time = (long)((firstChips + 1.5) * (1L << 32));
        long step = (long)Math.Round(stepChips * (1L << 32));
        if (time < 0 || ((time + (step * (samples.Length - 1))) >> 32) + Taps > _i.Length)
        {
            throw new ArgumentOutOfRangeException(nameof(firstChips), "The samples lie outside the burst.");
        }

        const uint PhaseUnit = (uint)((1L << 32) / Phases);
        for (int n = 0; n < samples.Length; n++, time += step)
        {
            ref float row = ref Unsafe.Add(ref bank, (uint)time / PhaseUnit * Taps);
            var between = Vector256.Create((int)((uint)time % PhaseUnit) * (1f / PhaseUnit));
            Vector256<float> t0 = Between(ref row, 0, between), t1 = Between(ref row, 8, between);
            Vector256<float> t2 = Between(ref row, 16, between), t3 = Between(ref row, 24, between);
            nint chip = (nint)(time >> 32);
            samples[n] = new Iq(Dot(ref Unsafe.Add(ref i, chip), t0, t1, t2, t3), Dot(ref Unsafe.Add(ref q, chip), t0, t1, t2, t3));
        }
    }

    /// <summary>Eight taps, interpolated between a row of the bank and the next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Between(ref float row, nuint tap, Vector256<float> fraction)
    {
        var below = Vector256.LoadUnsafe(ref row, tap);
        return Vector256.MultiplyAddEstimate(Vector256.LoadUnsafe(ref row, Taps + tap) - below, fraction, below);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Dot(ref float chips, Vector256<float> t0, Vector256<float> t1, Vector256<float> t2, Vector256<float> t3)
    {
        Vector256<float> sum = Vector256.MultiplyAddEstimate(t1, Vector256.LoadUnsafe(ref chips, 8), t0 * Vector256.LoadUnsafe(ref chips));
        sum = Vector256.MultiplyAddEstimate(t2, Vector256.LoadUnsafe(ref chips, 16), sum);
        sum = Vector256.MultiplyAddEstimate(t3, Vector256.LoadUnsafe(ref chips, 24), sum);
        return Vector128.Sum(sum.GetLower() + sum.GetUpper());
    }

    private static float[] BuildBank(double rollOff)
    {
        float[] bank = new float[(Phases + 1) * Taps];
        for (int n = 0; n < bank.Length; n++)
        {
            double tChips = ((double)(n / Taps) / Phases) + (Taps / 2) - 1 - (n % Taps);
            double edge = Math.Min(1, ((Taps / 2) - Math.Abs(tChips)) / TaperChips);
            bank[n] = (float)(RootRaisedCosine.At(tChips, rollOff) * (1 - Math.Cos(Math.PI * edge)) / 2);
        }

        return bank;
    }

    private void Hold(int start, int count, Iq chip)
    {
        Iq level = chip.Power > 0 ? chip * (1 / MathF.Sqrt(chip.Power)) : chip;
        _i.Span.Slice(start, count).Fill(level.I);
        _q.Span.Slice(start, count).Fill(level.Q);
    }
}
