using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Cleaning;

/// <summary>Subtracts a radar's pulse: a carrier whose frequency is steady, or sweeps evenly.</summary>
internal static class Chirp
{
    public const int LeastSamples = 24;

    private const int Lags = 2;
    private const int SmoothingReach = 12;
    private const int EdgeSamples = 3;

    /// <summary>A fit that leaves more than this share of the pulse has met something else.</summary>
    private const float MaxLeft = 0.15f;

    /// <summary>Takes the pulse out of samples that hold little else, or leaves them alone if it is no such pulse.</summary>
    public static bool TrySubtract(Span<Iq> pulse)
    {
        using var memory = new Scratch<Iq>(3 * pulse.Length);
        Span<Iq> sweep = memory.Span[..pulse.Length], still = memory.Span.Slice(pulse.Length, pulse.Length);
        Span<Iq> left = memory.Span[(2 * pulse.Length)..];
        sweep.Fill(new Iq(1, 0));
        pulse.CopyTo(still);

        // Neighbouring samples give the sweep without ambiguity, and distant ones then give it closely.
        foreach (int lag in (ReadOnlySpan<int>)[1, pulse.Length / (2 * Lags)])
        {
            (double radPerSample, double radPerSample2) = FitSweep(still, lag);
            for (int i = 0; i < pulse.Length; i++)
            {
                sweep[i] *= Iq.FromPhase(i * (radPerSample + (radPerSample2 * i / 2)));
                still[i] = pulse[i] * sweep[i].Conjugate();
            }
        }

        for (int i = 0; i < pulse.Length; i++)
        {
            left[i] = pulse[i] - (Envelope(still, i) * sweep[i]);
        }

        if (!(IqVector.Energy(left) < MaxLeft * IqVector.Energy(pulse)))
        {
            return false;
        }

        left.CopyTo(pulse);
        return true;
    }

    /// <summary>The straight line through the frequencies that pairs of samples show.</summary>
    private static (double RadPerSample, double RadPerSample2) FitSweep(ReadOnlySpan<Iq> samples, int lag)
    {
        var line = default(LineFit);
        for (int i = lag; i < samples.Length; i++)
        {
            Iq turn = samples[i] * samples[i - lag].Conjugate();
            line.Add(i - (lag / 2.0), turn.Power * turn.Phase / lag, turn.Power);
        }

        return line.Solve();
    }

    /// <summary>The mean around a sample, kept clear of the pulse's rise and fall.</summary>
    private static Iq Envelope(ReadOnlySpan<Iq> still, int at)
    {
        int from = Math.Max(at - SmoothingReach, EdgeSamples), to = Math.Min(at + SmoothingReach + 1, still.Length - EdgeSamples);
        Iq sum = default;
        foreach (Iq value in still[from..to])
        {
            sum += value;
        }

        return sum * (1f / (to - from));
    }
}
