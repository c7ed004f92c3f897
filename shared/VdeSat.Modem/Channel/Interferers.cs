using VdeSat.Codec;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Channel;

/// <summary>Makes the samples of the interferers among the <see cref="ImpairmentKind"/>s.</summary>
internal static class Interferers
{
    private const double WanderHz = 300;
    private const double WandersPerSecond = 2;
    private const double ImpulsesPerSecond = 1000;
    private const double ImpulseS = 20e-6;
    private const double ImpulseHalfBandHz = 90_000;
    private const int ImpulseReach = 32;
    private const double RadarPeriodS = 0.016;
    private const double RadarPulseS = 0.0016;
    private const double RadarSweepHz = 50_000;
    private const double AisBitRate = 9600;
    private const int AisBits = 232;
    private const int AisRampBits = 4;
    private const double WidestHalfHz = 10_000;

    /// <summary>A receiver's filter passes nothing beyond this share of the sample rate.</summary>
    private const double PassedShare = 0.47;

    public static void Add(Impairment source, float amplitude, Span<Iq> samples, double startS, double rateHz)
    {
        if (source.Kind == ImpairmentKind.Impulses)
        {
            AddImpulses(source, amplitude, samples, startS, rateHz);
        }
        else if (source.Kind == ImpairmentKind.Radar)
        {
            AddRadar(source, amplitude, samples, startS, rateHz);
        }
        else if (Math.Abs(source.OffsetHz) + WidestHalfHz < rateHz / 2)
        {
            AddCarrier(source, amplitude, samples, startS, rateHz);
        }
        else
        {
            AddThroughFilter(source, amplitude, samples, startS, rateHz);
        }
    }

    /// <summary>A neighbour that the rate cannot hold is made at a higher one, and reaches the samples as far as a filter lets it.</summary>
    private static void AddThroughFilter(Impairment source, float amplitude, Span<Iq> samples, double startS, double rateHz)
    {
        const int Lead = 128;
        int factor = (int)Math.Ceiling(2 * (Math.Abs(source.OffsetHz) + WidestHalfHz) / rateHz);
        using var wide = new Scratch<Iq>((samples.Length + (2 * Lead)) * factor);
        wide.Span.Clear();
        AddCarrier(source, amplitude, wide.Span, startS - (Lead / rateHz), factor * rateHz);
        var filter = new PolyphaseResampler(factor * rateHz, rateHz, 0.45 * rateHz, 0.1 * rateHz);
        IqVector.AddScaled(samples, filter.Process(wide.Span)[Lead..], new Iq(1, 0));
    }

    private static void AddCarrier(Impairment source, float amplitude, Span<Iq> samples, double startS, double rateHz)
    {
        var ais = new AisBurst(source);
        for (int n = 0; n < samples.Length; n++)
        {
            double timeS = startS + (n / rateHz);
            (double level, double phaseRad) = source.Kind switch
            {
                ImpairmentKind.Spur => (1, WanderHz / WandersPerSecond * Math.Sin(Math.Tau * WandersPerSecond * timeS)),
                ImpairmentKind.Voice => (1, RandomPhase.Voice.At(timeS)),
                _ => ais.At(timeS),
            };
            double cycles = source.OffsetHz * timeS;
            samples[n] += Iq.FromPhase(phaseRad + (Math.Tau * (cycles - Math.Floor(cycles)))) * (float)(level * amplitude);
        }
    }

    private static void AddRadar(Impairment source, float amplitude, Span<Iq> samples, double startS, double rateHz)
    {
        const double SweepHzPerS = RadarSweepHz / RadarPulseS;
        const double FilterEdgeHz = 4000;
        for (int n = 0; n < samples.Length; n++)
        {
            double timeS = startS + (n / rateHz);
            long pulse = (long)Math.Round(timeS / RadarPeriodS);
            timeS -= pulse * RadarPeriodS;
            if (Math.Abs(timeS) < RadarPulseS / 2)
            {
                double passed = Math.Clamp(((PassedShare * rateHz) - Math.Abs(source.OffsetHz + (SweepHzPerS * timeS))) / FilterEdgeHz, 0, 1);
                double cycles = source.Draw(pulse) + (timeS * (source.OffsetHz + (SweepHzPerS * timeS / 2)));
                samples[n] += Iq.FromPhase(Math.Tau * cycles) * (float)(passed * amplitude);
            }
        }
    }

    /// <summary>Each half of an impulse has its own phase, so that no two have quite the same spectrum.</summary>
    private static void AddImpulses(Impairment source, float amplitude, Span<Iq> samples, double startS, double rateHz)
    {
        // An impulse may fall anywhere within several mean spacings of its turn, so they crowd and thin out as random ones do.
        const int SlackTurns = 4;
        double endS = startS + (samples.Length / rateHz);
        double cutoff = Math.Min(PassedShare, ImpulseHalfBandHz / rateHz);
        int reach = (int)(ImpulseReach * PassedShare / cutoff);
        for (long turn = (long)(startS * ImpulsesPerSecond) - SlackTurns - 2; turn <= (endS * ImpulsesPerSecond) + 1; turn++)
        {
            double timeS = (turn + (SlackTurns * source.Draw(3 * turn))) / ImpulsesPerSecond;
            for (int half = 0; half < 2; half++)
            {
                double centre = (timeS + (half * ImpulseS / 2) - startS) * rateHz;
                Iq area = Iq.FromPhase(Math.Tau * source.Draw((3 * turn) + 1 + half)) * (float)(amplitude * rateHz * ImpulseS / Math.Sqrt(2));
                for (int n = Math.Max((int)Math.Ceiling(centre) - reach, 0); n < centre + reach && n < samples.Length; n++)
                {
                    double away = n - centre + 1e-9;
                    double window = Math.Cos(Math.PI * away / (2 * reach));
                    double size = window * window * Math.Sin(Math.Tau * cutoff * away) / (Math.PI * away);
                    samples[n] += area * Iq.FromPhase(Math.Tau * source.OffsetHz * away / rateHz) * (float)size;
                }
            }
        }
    }

    /// <summary>Minimum-shift keying of random bits, with the turns rounded over a bit and a half as AIS's Gaussian filter rounds them.</summary>
    private sealed class AisBurst(Impairment source)
    {
        private readonly double[] _phasesRad = new double[AisBits + 3];
        private long _slot = long.MinValue;
        private bool _isSent;

        public (double Level, double PhaseRad) At(double timeS)
        {
            long slot = (long)Math.Floor(timeS / Slot.Seconds);
            if (slot != _slot)
            {
                (_slot, _isSent) = (slot, source.Draw(slot * _phasesRad.Length) < 0.5);
                for (int i = 1; i < _phasesRad.Length; i++)
                {
                    _phasesRad[i] = _phasesRad[i - 1] + Math.CopySign(Math.PI / 2, source.Draw((slot * _phasesRad.Length) + i) - 0.5);
                }
            }

            double place = Math.Max(timeS - (slot * Slot.Seconds), 0) * AisBitRate;
            if (!_isSent || place >= AisBits)
            {
                return default;
            }

            // A quadratic B-spline through the phases at the ends of the bits.
            int bit = (int)place;
            double x = place - bit;
            double phaseRad = (_phasesRad[bit] * (1 - x) * (1 - x) / 2) + (_phasesRad[bit + 1] * (0.5 + x - (x * x))) + (_phasesRad[bit + 2] * x * x / 2);
            return (Cleaning.Levels.Rise(Math.Min(place, AisBits - place) / AisRampBits), phaseRad);
        }
    }
}
