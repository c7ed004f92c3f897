using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace VdeSat.Modem.Dsp;

/// <summary>Shifts samples in frequency, by an amount that may drift.</summary>
internal static class Mixer
{
    /// <summary>Multiplies samples by a carrier with this frequency and phase at the first of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Shift(Span<Iq> samples, double sampleRateHz, double frequencyHz, double driftHzPerS = 0, double phaseRad = 0)
    {
        if (frequencyHz == 0 && driftHzPerS == 0 && phaseRad == 0)
        {
            return;
        }

        // The frequency is held for pieces short enough to leave a thousandth of a radian, and rounding has no time to build up.
        int piece = (int)Math.Clamp(sampleRateHz * Math.Sqrt(0.0013 / Math.Max(Math.Abs(driftHzPerS), 1e-9)), 16, 1024) & ~15;
        Span<Iq> lanes = stackalloc Iq[2 * IqVector.Count];
        for (int first = 0; first < samples.Length; first += piece)
        {
            Span<Iq> part = samples.Slice(first, Math.Min(piece, samples.Length - first));
            double timeS = first / sampleRateHz;
            double radPerSample = Math.Tau * (frequencyHz + (driftHzPerS * (timeS + (0.5 * piece / sampleRateHz)))) / sampleRateHz;
            Iq turn = Iq.FromPhase(radPerSample);
            lanes[0] = Iq.FromPhase(phaseRad + (Math.Tau * timeS * (frequencyHz + (0.5 * driftHzPerS * timeS))));
            for (int i = 1; i < lanes.Length; i++)
            {
                lanes[i] = lanes[i - 1] * turn;
            }

            // Two carriers take turns, because each step must wait for the one before.
            Span<Vector<float>> carriers = MemoryMarshal.Cast<Iq, Vector<float>>(lanes);
            (Vector<float> even, Vector<float> odd) = (carriers[0], carriers[1]);
            Vector<float> step = IqVector.Broadcast(Iq.FromPhase(radPerSample * lanes.Length));
            Span<Vector<float>> vectors = MemoryMarshal.Cast<Iq, Vector<float>>(part);
            for (int i = 1; i < vectors.Length; i += 2)
            {
                vectors[i - 1] = IqVector.Multiply(vectors[i - 1], even);
                vectors[i] = IqVector.Multiply(vectors[i], odd);
                even = IqVector.Multiply(even, step);
                odd = IqVector.Multiply(odd, step);
            }

            (carriers[0], carriers[1]) = (even, odd);
            Span<Iq> rest = part[(part.Length / lanes.Length * lanes.Length)..];
            for (int i = 0; i < rest.Length; i++)
            {
                rest[i] *= lanes[i];
            }
        }
    }
}
