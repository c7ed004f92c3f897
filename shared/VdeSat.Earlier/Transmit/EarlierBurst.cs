using VdeSat.Modem;
using VdeSat.Modem.Dsp;

namespace VdeSat.Earlier;

/// <summary>A modulated burst with its ramps, at unit mean power, which can be sampled at any rate and instant.</summary>
public sealed class EarlierBurst
{
    // Each part is padded by the shaper's reach, which is also longer than any ramp.
    private const int PadChips = 17;
    private const int RunSamples = 1024;

    private readonly Iq[] _preamble;
    private readonly Iq[] _body;

    // The preamble and the data may differ in chip rate, and offset QPSK's rails in time, so the burst is a sum of parts.
    private readonly List<Part> _parts = [];

    /// <exception cref="ArgumentOutOfRangeException">The payload is too long.</exception>
    public EarlierBurst(EarlierWaveform waveform, ReadOnlySpan<byte> payload)
    {
        Waveform = waveform;
        _preamble = waveform.Preamble.Chips(waveform.Header);
        Iq[] symbols = FrameEncoder.Symbols(waveform, payload);
        int rateHz = waveform.ChipRateHz;
        if (waveform.Layout.Signature is { } signature)
        {
            _body = symbols;
            double paddedS = ((symbols.Length * waveform.SpreadingFactor) + (2.0 * PadChips)) / rateHz;
            _parts.Add(new(new CpmSymbols(PadChips, symbols, signature), rateHz, waveform.RampUpS - ((double)PadChips / rateHz), paddedS));
            return;
        }

        int factor = waveform.SpreadingFactor;
        _body = [.. Enumerable.Range(0, symbols.Length * factor).Select(n => waveform.Layout.Chip(symbols[n / factor], n))];
        double bodyS = waveform.RampUpS + waveform.Preamble.DurationS;
        Shape(_preamble, waveform.Preamble.ChipRateHz, waveform.RampUpS, opens: true);
        if (waveform.Chipping == Chipping.Offset)
        {
            Shape(Array.ConvertAll(_body, chip => chip with { Q = 0 }), rateHz, bodyS, opens: false);
            Shape(Array.ConvertAll(_body, chip => chip with { I = 0 }), rateHz, bodyS + (0.5 / rateHz), opens: false);
        }
        else
        {
            Shape(_body, rateHz, bodyS, opens: false);
        }
    }

    public EarlierWaveform Waveform { get; }

    /// <summary>What enters the pulse shaper, without ramps: the preamble's chips, then the rest. For m0-42, these are its symbols.</summary>
    public IEnumerable<Iq> Chips => _preamble.Concat(_body);

    /// <summary>Adds whatever part of the burst falls within some samples.</summary>
    public void AddTo(Span<Iq> samples, in BurstPlacement placement)
    {
        double rateHz = placement.SampleRateHz;
        double stepS = 1 / (rateHz * (1 + placement.Stretch));
        double start = placement.StartS * rateHz;
        double durationS = Waveform.DurationS;
        int end = (int)Math.Clamp(Math.Ceiling(start + (durationS / stepS)), 0, samples.Length);
        var buffer = new Iq[RunSamples];
        for (int first = (int)Math.Clamp(Math.Ceiling(start), 0, end); first < end; first += RunSamples)
        {
            Span<Iq> run = buffer.AsSpan(0, Math.Min(RunSamples, end - first));
            run.Clear();
            double firstS = (first - start) * stepS;
            foreach (Part part in _parts)
            {
                part.AddTo(run, firstS, stepS);
            }

            if (firstS < Waveform.RampUpS || firstS + (run.Length * stepS) > durationS - Waveform.RampDownS)
            {
                Fade(run, firstS, stepS);
            }

            double timeS = (first - start) / rateHz;
            double phaseRad = placement.PhaseRad + (Math.Tau * timeS * (placement.FrequencyHz + (placement.DriftHzPerS * timeS / 2)));
            Mixer.Shift(run, rateHz, placement.FrequencyHz + (placement.DriftHzPerS * timeS), placement.DriftHzPerS, phaseRad);
            IqVector.AddScaled(samples.Slice(first, run.Length), run, new Iq((float)placement.Gain, 0));
        }
    }

    private void Fade(Span<Iq> run, double firstS, double stepS)
    {
        for (int n = 0; n < run.Length; n++)
        {
            double timeS = firstS + (n * stepS);
            double risen = Math.Clamp(Math.Min(timeS / Waveform.RampUpS, (Waveform.DurationS - timeS) / Waveform.RampDownS), 0, 1);
            run[n] *= (float)((1 - Math.Cos(Math.PI * risen)) / 2);
        }
    }

    /// <summary>A ramp carries the nearest chip. Where two parts meet, each falls silent.</summary>
    private void Shape(Iq[] chips, int rateHz, double startS, bool opens)
    {
        Iq[] padded =
            [.. Enumerable.Repeat(opens ? chips[0] : default, PadChips), .. chips, .. Enumerable.Repeat(opens ? default : chips[^1], PadChips)];
        var shaped = new ShapedChips(EarlierWaveform.RollOff, 0, padded, null);
        _parts.Add(new(shaped, rateHz, startS - ((double)PadChips / rateHz), (double)padded.Length / rateHz));
    }

    private sealed record Part(IBaseband Baseband, int ChipRateHz, double StartS, double DurationS)
    {
        public void AddTo(Span<Iq> run, double firstS, double stepS)
        {
            int from = (int)Math.Clamp(Math.Ceiling((StartS - firstS) / stepS), 0, run.Length);
            int to = (int)Math.Clamp(Math.Ceiling((StartS + DurationS - firstS) / stepS), from, run.Length);
            if (to > from)
            {
                Span<Iq> values = stackalloc Iq[to - from];
                Baseband.Sample((firstS + (from * stepS) - StartS) * ChipRateHz, stepS * ChipRateHz, values);
                IqVector.AddScaled(run[from..to], values, new Iq(1, 0));
            }
        }
    }
}
