using VdeSat.Modem;
using VdeSat.Modem.Dsp;

namespace VdeSat.Earlier;

/// <summary>The samples around one burst, with what is believed so far of its timing and its carrier.</summary>
/// <param name="waveform">Its waveform, at whose sample rate the samples are.</param>
/// <param name="samples">From <see cref="MarginSamples"/> before the first chip; they are turned in place.</param>
internal sealed class BurstWindow(EarlierWaveform waveform, Iq[] samples)
{
    /// <summary>Room at each end for the matched filter and for the timing to be wrong.</summary>
    public const int MarginSamples = 192;

    public Iq[] Samples => samples;

    /// <summary>The sample at which the first chip starts.</summary>
    public double Origin { get; set; } = MarginSamples;

    /// <summary>The fraction by which Doppler and clock error lengthen the burst.</summary>
    public double Stretch { get; set; }

    /// <summary>The offset that has been taken out, at the first chip.</summary>
    public double FrequencyHz { get; private set; }

    public double DriftHzPerS { get; private set; }

    private double SamplesPerChip => (double)waveform.SampleRateHz / waveform.ChipRateHz * (1 + Stretch);

    private double BodyStart => Origin + (waveform.Preamble.DurationS * waveform.SampleRateHz * (1 + Stretch));

    public static int LengthFor(EarlierWaveform waveform) => (int)(waveform.DurationS * waveform.SampleRateHz) + (2 * MarginSamples);

    public void TakeOut((double FrequencyHz, double DriftHzPerS) carrier)
    {
        double atFirstSampleHz = carrier.FrequencyHz - (carrier.DriftHzPerS * Origin / waveform.SampleRateHz);
        Mixer.Shift(samples, waveform.SampleRateHz, -atFirstSampleHz, -carrier.DriftHzPerS);
        FrequencyHz += carrier.FrequencyHz;
        DriftHzPerS += carrier.DriftHzPerS;
    }

    /// <summary>The matched filter's output for so many chips, of which the first is counted from the end of the preamble.</summary>
    public Iq[] Chips(double firstChip, int count)
    {
        var chips = new Iq[count];
        MatchedFilter.For(waveform.SampleRateHz / waveform.ChipRateHz, EarlierWaveform.RollOff)
            .Apply(samples, BodyStart + ((firstChip + 0.5) * SamplesPerChip), SamplesPerChip, chips);
        return chips;
    }

    /// <summary>Each symbol as despread for its in-phase part, and for its quadrature part. Most waveforms make these the same.</summary>
    /// <param name="lateChips">How much later than believed to sample.</param>
    /// <param name="sent">The symbols, if known. Only the constant envelope's chips depend on them.</param>
    public (Iq[] I, Iq[] Q) Despread(double lateChips = 0, Iq[]? sent = null)
    {
        FrameLayout layout = waveform.Layout;
        if (layout.Signature is { } signature)
        {
            Iq[] symbols = DespreadCpm(signature, sent ?? [.. Enumerable.Repeat(FrameLayout.Pilot, layout.Symbols)]);
            return (symbols, symbols);
        }

        Iq[] chips = Chips(lateChips, layout.Symbols * waveform.SpreadingFactor);
        return waveform.Chipping switch
        {
            Chipping.None => (chips, chips),
            Chipping.Offset => (chips, Chips(lateChips + 0.5, chips.Length)),
            _ => (Despread(chips, layout.CodeI), Despread(chips, layout.CodeQ)),
        };
    }

    private Iq[] Despread(Iq[] chips, Iq[] code)
    {
        int factor = waveform.SpreadingFactor;
        var symbols = new Iq[chips.Length / factor];
        for (int n = 0; n < symbols.Length; n++)
        {
            symbols[n] = IqVector.Correlate(chips.AsSpan(n * factor, factor), code.AsSpan(n * factor % code.Length, factor)) * (1f / factor);
        }

        return symbols;
    }

    private Iq[] DespreadCpm(CpmSignature signature, Iq[] assumed)
    {
        int length = waveform.SampleRateHz / waveform.SymbolRateHz;
        int first = (int)Math.Ceiling(BodyStart);
        var replica = new Iq[assumed.Length * length];
        new CpmSymbols(0, assumed, signature).Sample((first - BodyStart) / SamplesPerChip, 1 / SamplesPerChip, replica);
        return
        [
            .. assumed.Select((symbol, n) =>
                IqVector.Correlate(samples.AsSpan(first + (n * length), length), replica.AsSpan(n * length, length)) * symbol * (1f / length)),
        ];
    }
}
