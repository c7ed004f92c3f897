using VdeSat.Modem;
using VdeSat.Modem.Dsp;

namespace VdeSat.Earlier;

/// <summary>From the samples at a detected opening to a checked payload: timing, carrier, gain, soft bits and the turbo decoder.</summary>
internal sealed class FrameDemodulator
{
    // In a shorter burst, neither the chips' slip nor the carrier's drift amounts to anything.
    private const double LongBurstS = 0.3;
    private const int OriginReachSamples = 5;
    private const double ProbeChips = 0.25;
    private const double MaxEsN0 = 1e6;

    private readonly EarlierWaveform _waveform;
    private readonly FrameLayout _layout;
    private readonly Lazy<FrameDecoder> _decoder;
    private readonly Fft _carrierFft;
    private readonly int[] _allPlaces;

    public FrameDemodulator(EarlierWaveform waveform)
    {
        (_waveform, _layout) = (waveform, waveform.Layout);
        _decoder = new(() => new FrameDecoder(waveform));
        _carrierFft = new Fft(Fft.SizeFor((int)(1.7 * waveform.DurationS / ChannelTrack.BinS)));
        _allPlaces = [.. Enumerable.Range(0, _layout.Symbols)];
        Opening = new Iq[(int)(SymbolTimeS(waveform.LeadSymbols - 0.5) * waveform.SampleRateHz)];
        new EarlierBurst(waveform, []).AddTo(Opening, new BurstPlacement(waveform.SampleRateHz, -waveform.RampUpS));
    }

    /// <summary>The samples that every burst starts with, from the start of its first chip.</summary>
    public Iq[] Opening { get; }

    private bool IsLong => _waveform.DurationS > LongBurstS;

    /// <summary>Synchronises and decodes. The result's time is from the window's first sample.</summary>
    public ReceivedFrame? Receive(BurstWindow window, double frequencyHz)
    {
        window.TakeOut((frequencyHz, 0));
        FindOrigin(window);
        if (IsLong)
        {
            if (StretchSearch.Find(_waveform, window) is not double stretch)
            {
                return null;
            }

            window.Stretch = stretch;
        }

        window.TakeOut(Track(window, window.Despread(), _layout.KnownPlaces, _layout.Pilots).FindCarrier(_carrierFft, IsLong));
        if (IsLong)
        {
            // One round corrects a quarter of a chip at most.
            RefineTiming(window);
            RefineTiming(window);
        }

        byte[]? payload = Decode(window, Track(window, window.Despread(), _layout.KnownPlaces, _layout.Pilots).FitGain());
        return payload is null ? null : Measure(window, payload);
    }

    /// <summary>Decodes a window whose timing is set and whose carrier is taken out, given the gain against time.</summary>
    public byte[]? Decode(BurstWindow window, Func<double, Iq> gainAt)
    {
        (Iq[] symbols, float[] levels) = Equalise(window.Despread(), gainAt);
        float noise = (float)NoiseOf(symbols, levels, _layout.KnownPlaces, _layout.Pilots);
        if (!float.IsNormal(noise))
        {
            return null;
        }

        (Iq[] points, int bits) = (_waveform.Points, _waveform.BitsPerSymbol);
        float[] llrs = new float[_layout.ChannelSources.Length];
        Span<float> nearest = stackalloc float[2 * bits];
        int next = 0;
        foreach (int place in _layout.DataPlaces)
        {
            Iq symbol = symbols[place] * _layout.Scrambling[place].Conjugate();
            nearest.Fill(float.MaxValue);
            for (int value = 0; value < points.Length; value++)
            {
                float distance = (symbol - (points[value] * levels[place])).Power;
                for (int bit = 0; bit < bits; bit++)
                {
                    ref float least = ref nearest[(2 * bit) + ((value >> bit) & 1)];
                    least = float.MinNative(least, distance);
                }
            }

            for (int bit = bits - 1; bit >= 0; bit--)
            {
                llrs[next++] = (nearest[2 * bit] - nearest[(2 * bit) + 1]) / noise;
            }
        }

        return _decoder.Value.Decode(llrs);
    }

    private static double NoiseOf(Iq[] symbols, float[] levels, int[] places, Iq[] sent) =>
        places.Average(place => (symbols[place] - (sent[place] * levels[place])).Power + (levels[place] * levels[place] / MaxEsN0));

    /// <summary>A despread symbol times the conjugate of what was sent.</summary>
    private static Iq Product((Iq[] I, Iq[] Q) rails, int place, Iq sent) => (rails.I[place] * sent.I) + (rails.Q[place] * new Iq(0, -sent.Q));

    private double SymbolTimeS(double place) => _waveform.Preamble.DurationS + ((place + 0.5) / _waveform.SymbolRateHz);

    private void FindOrigin(BurstWindow window)
    {
        float Fit(int start) => IqVector.Correlate(window.Samples.AsSpan(start, Opening.Length), Opening).Power;
        int best = Enumerable.Range(BurstWindow.MarginSamples - OriginReachSamples, (2 * OriginReachSamples) + 1).MaxBy(Fit);
        window.Origin = best + Estimates.PeakOffset(Fit(best - 1), Fit(best), Fit(best + 1));
    }

    /// <summary>Finds the timing error of each half of the burst, and draws a line through the two.</summary>
    private void RefineTiming(BurstWindow window)
    {
        (Iq[] I, Iq[] Q)[] probes = [window.Despread(-ProbeChips), window.Despread(), window.Despread(ProbeChips)];
        Func<double, Iq> gainAt = Track(window, probes[1], _layout.KnownPlaces, _layout.Pilots).FitGain();
        double LateS(int[] places)
        {
            double[] fits = Array.ConvertAll(
                probes, rails => places.Sum(n => (double)(Product(rails, n, _layout.Pilots[n]) * gainAt(SymbolTimeS(n)).Conjugate()).I));
            double curvature = (2 * fits[1]) - fits[0] - fits[2];
            double probesLate = curvature > 0 ? Math.Clamp((fits[2] - fits[0]) / (2 * curvature), -1, 1) : 0;
            return probesLate * ProbeChips / _waveform.ChipRateHz;
        }

        int half = _layout.KnownPlaces.Length / 2;
        (double firstS, double secondS) = (LateS(_layout.KnownPlaces[..half]), LateS(_layout.KnownPlaces[half..]));
        window.Stretch += (secondS - firstS) / (_waveform.DurationS / 2);
        window.Origin += (firstS - ((secondS - firstS) / 2)) * _waveform.SampleRateHz;
    }

    private ChannelTrack Track(BurstWindow window, (Iq[] I, Iq[] Q) rails, int[] places, Iq[] sent)
    {
        var track = new ChannelTrack(SymbolTimeS(_layout.Symbols));
        double rateHz = _waveform.SampleRateHz;
        var preamble = Opening.AsSpan(0, Math.Min(Opening.Length, (int)(_waveform.Preamble.DurationS * rateHz)));
        float symbolsInSample = (float)(_waveform.SymbolRateHz / rateHz);
        int origin = (int)Math.Round(window.Origin);
        for (int n = 0; n < preamble.Length; n++)
        {
            track.Add(n / rateHz, window.Samples[origin + n] * preamble[n].Conjugate() * symbolsInSample, preamble[n].Power * symbolsInSample);
        }

        // An offset pilot overlaps the unknown data on the other rail, and that burst is short enough for its preamble to serve.
        foreach (int place in _waveform.Chipping == Chipping.Offset ? [] : places)
        {
            track.Add(SymbolTimeS(place), Product(rails, place, sent[place]), sent[place].Power);
        }

        return track;
    }

    /// <summary>The symbols with the channel's phase taken out, and its amplitude at each.</summary>
    private (Iq[] Symbols, float[] Levels) Equalise((Iq[] I, Iq[] Q) rails, Func<double, Iq> gainAt)
    {
        (var symbols, float[] levels) = (new Iq[_layout.Symbols], new float[_layout.Symbols]);
        for (int n = 0; n < symbols.Length; n++)
        {
            Iq gain = gainAt(SymbolTimeS(n));
            levels[n] = MathF.Sqrt(gain.Power);
            Iq turn = levels[n] > 0 ? gain.Conjugate() * (1 / levels[n]) : default;
            symbols[n] = new Iq((rails.I[n] * turn).I, (rails.Q[n] * turn).Q);
        }

        return (symbols, levels);
    }

    /// <summary>Measures the burst again, now that every symbol is known.</summary>
    private ReceivedFrame Measure(BurstWindow window, byte[] payload)
    {
        const int KeptSymbols = 300;
        Iq[] sent = FrameEncoder.Symbols(_waveform, payload);
        window.TakeOut(Track(window, window.Despread(0, sent), _allPlaces, sent).FindCarrier(_carrierFft, drifts: false));
        (Iq[] I, Iq[] Q) rails = window.Despread(0, sent);
        (Iq[] symbols, float[] levels) = Equalise(rails, Track(window, rails, _allPlaces, sent).FitGain());
        double power = levels.Average(level => (double)level * level);
        int firstChipRateHz = _waveform.Preamble == Preamble.None ? _waveform.ChipRateHz : _waveform.Preamble.ChipRateHz;
        return new ReceivedFrame(_waveform, (window.Origin / _waveform.SampleRateHz) + (0.5 / firstChipRateHz), payload)
        {
            FrequencyOffsetHz = window.FrequencyHz,
            DriftHzPerS = window.DriftHzPerS,
            EsN0Db = Estimates.ToDb(power / NoiseOf(symbols, levels, _allPlaces, sent)),
            Symbols =
            [
                .. _layout.DataPlaces.Where((_, n) => n % ((_layout.DataPlaces.Length / KeptSymbols) + 1) == 0)
                    .Select(n => symbols[n] * _layout.Scrambling[n].Conjugate() * (float)(1 / Math.Sqrt(power))),
            ],
        };
    }
}
