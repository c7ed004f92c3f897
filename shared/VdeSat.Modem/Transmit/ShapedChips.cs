using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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
    private readonly float[] _i;
    private readonly float[] _q;

    public ShapedChips(Waveform waveform, ReadOnlySpan<Iq> chips)
    {
        _bank = Banks.GetOrAdd(waveform.RollOff, BuildBank);
        int first = Margin + waveform.RampChips;
        _i = new float[chips.Length + (2 * first)];
        _q = new float[_i.Length];
        for (int n = 0; n < chips.Length; n++)
        {
            (_i[first + n], _q[first + n]) = chips[n];
        }

        // The ramps' modulation is free (Annex 2 §1.2.3.1). A plain carrier has the narrowest spectrum and a steady rise.
        Hold(0, first, chips[0]);
        Hold(first + chips.Length, first, chips[^1]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sample(double firstChips, double stepChips, Span<Iq> samples)
    {
        ref float bank = ref MemoryMarshal.GetArrayDataReference(_bank);
        ref float i = ref MemoryMarshal.GetArrayDataReference(_i);
        ref float q = ref MemoryMarshal.GetArrayDataReference(_q);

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
            nuint chip = (nuint)(time >> 32);
            nuint row = (uint)time / PhaseUnit * Taps;
            var between = new Vector<float>((int)((uint)time % PhaseUnit) * (1f / PhaseUnit));
            Vector<float> sumI = Vector<float>.Zero;
            Vector<float> sumQ = Vector<float>.Zero;
            for (nuint k = 0; k < Taps; k += (nuint)Vector<float>.Count)
            {
                Vector<float> below = Vector.LoadUnsafe(ref bank, row + k);
                Vector<float> taps = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref bank, row + Taps + k) - below, between, below);
                sumI = Vector.MultiplyAddEstimate(taps, Vector.LoadUnsafe(ref i, chip + k), sumI);
                sumQ = Vector.MultiplyAddEstimate(taps, Vector.LoadUnsafe(ref q, chip + k), sumQ);
            }

            samples[n] = new Iq(Vector.Sum(sumI), Vector.Sum(sumQ));
        }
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
        _i.AsSpan(start, count).Fill(level.I);
        _q.AsSpan(start, count).Fill(level.Q);
    }
}
