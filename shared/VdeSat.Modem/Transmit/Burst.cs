using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using VdeSat.Codec;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem;

/// <summary>A modulated burst with its ramps, which can be sampled at any rate and instant. Threads may share it.</summary>
public sealed class Burst
{
    private const int RunSamples = 256;

    private readonly ReadOnlyMemory<Iq> _symbols;
    private readonly ReadOnlyMemory<Iq> _chips;
    private readonly IBaseband _baseband;

    internal Burst(Waveform waveform, ReadOnlyMemory<Iq> symbols, ReadOnlyMemory<Iq> chips, IBaseband baseband)
    {
        Waveform = waveform;
        _symbols = symbols;
        _chips = chips;
        _baseband = baseband;
    }

    /// <summary>Its waveform.</summary>
    public Waveform Waveform { get; }

    /// <summary>The symbols before spreading, known ones too.</summary>
    public ReadOnlySpan<Iq> Symbols => _symbols.Span;

    /// <summary>What enters the pulse shaper, without ramps. For Link 20, these are its symbols.</summary>
    public ReadOnlySpan<Iq> Chips => _chips.Span;

    /// <summary>From the start of one ramp to the end of the other. The burst is zero outside this time.</summary>
    public double DurationS => Waveform.DurationS;

    /// <summary>From the start of the ramp to the centre of the syncword's first chip.</summary>
    public double FirstChipS => (Waveform.RampChips + 0.5) / Waveform.ChipRateHz;

    /// <summary>The whole burst at unit mean power, with its ramp starting on the first sample.</summary>
    public Iq[] ToSamples(double sampleRateHz)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(sampleRateHz);
        var samples = new Iq[(int)Math.Ceiling(DurationS * sampleRateHz) + 1];
        AddTo(samples, new BurstPlacement(sampleRateHz, 0));
        return samples;
    }

    /// <summary>Adds whatever part of the burst falls within some samples, so a long burst can be made block by block.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The rate is not positive, or the start or the stretch is not a number.</exception>
    public void AddTo(Span<Iq> samples, in BurstPlacement placement)
    {
        double rateHz = placement.SampleRateHz;
        double stepChips = Waveform.ChipRateHz / (rateHz * (1 + placement.Stretch));
        if (!(stepChips > 0 && double.IsFinite(stepChips) && double.IsFinite(placement.StartS)))
        {
            throw new ArgumentOutOfRangeException(nameof(placement), "A placement needs a positive rate and a finite start and stretch.");
        }

        int totalChips = Waveform.Chips + (2 * Waveform.RampChips);
        double start = placement.StartS * rateHz;
        int end = (int)Math.Clamp(Math.Ceiling(start + (totalChips / stepChips)), 0, samples.Length);
        Span<Iq> buffer = stackalloc Iq[RunSamples];
        for (int n = (int)Math.Clamp(Math.Ceiling(start), 0, end); n < end; n += buffer.Length)
        {
            Span<Iq> run = buffer[..Math.Min(buffer.Length, end - n)];
            double firstChips = (n - start) * stepChips;
            _baseband.Sample(firstChips, stepChips, run);
            if (firstChips < Waveform.RampChips || firstChips + (run.Length * stepChips) > totalChips - Waveform.RampChips)
            {
                Fade(run, firstChips, stepChips, totalChips);
            }

            double timeS = (n - start) / rateHz;
            double cycles = (placement.FrequencyHz + (placement.DriftHzPerS * timeS / 2)) * timeS;

            // A run is too short for the drift to bend its phase, so it takes the frequency at its middle.
            double frequencyHz = placement.FrequencyHz + (placement.DriftHzPerS * (timeS + (0.5 * run.Length / rateHz)));
            Mixer.Shift(run, rateHz, frequencyHz, phaseRad: placement.PhaseRad + (Math.Tau * cycles));
            Span<float> sum = MemoryMarshal.Cast<Iq, float>(samples.Slice(n, run.Length));
            TensorPrimitives.MultiplyAdd(MemoryMarshal.Cast<Iq, float>(run), (float)placement.Gain, sum, sum);
        }
    }

    // Annex 2 §1.2.3.1 and §1.2.3.7. A raised cosine has no corner at either end, so it splatters least.
    private void Fade(Span<Iq> run, double firstChips, double stepChips, int totalChips)
    {
        for (int n = 0; n < run.Length; n++)
        {
            double chips = firstChips + (n * stepChips);
            double risen = Math.Min(chips, totalChips - chips) / Waveform.RampChips;
            if (risen < 1)
            {
                run[n] *= (float)((1 - Math.Cos(Math.PI * risen)) / 2);
            }
        }
    }
}
