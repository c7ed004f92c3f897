using System.Numerics;
using System.Runtime.CompilerServices;
using VdeSat.Codec;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Receiving;

/// <summary>
/// Finds CDMA bursts by the energy of all their symbols after despreading. That needs the carrier only to a fraction of the symbol
/// rate, where a syncword would need hundreds of frequency bins, and it does not mind a fade or a blanked slot.
/// </summary>
/// <remarks>
/// A despread symbol's energy is a sum of products of its chips in pairs. So the energy of the burst, for every start, is one
/// correlation for each lag between two chips, and the carrier offset only turns each lag's result.
/// </remarks>
internal sealed class CodeDetector : IDetector
{
    /// <summary>A score that noise does not reach, though another burst's sidelobe may.</summary>
    public const float SureScore = 6;

    /// <summary>In standard deviations. Link 32 at its threshold scores 7 to 12.</summary>
    private const float Threshold = 4;

    /// <summary>However many the starts, a transform need hold no more than this of a burst. It is all of Link 20's.</summary>
    private const int LongestSegmentChips = 4176;

    private const int Timings = 2;
    private const int LevelChips = 128;
    private const int ChunkChips = 8 * LevelChips;
    private const int BinsPerSymbolRate = 8;

    /// <summary>The widest offset at which one matched filter loses little. A wider search is made in several bands.</summary>
    private const double MaxBandOffsetHz = 5000;

    private readonly Despreader[][] _links;
    private readonly Waveform _waveform;
    private readonly int _samplesPerChip;
    private readonly int _starts;
    private readonly int _segmentChips;
    private readonly double[] _bandsHz;
    private readonly double _binHz;
    private readonly int _maxBin;
    private readonly Fft _fft;
    private readonly CodeTemplates[] _templates;
    private readonly Iq[] _turns;

    // By timing, on the chip and half a chip later; then by code; then by lag.
    private readonly SplitIq[] _chips;
    private readonly SplitIq[][] _sums;
    private readonly SplitIq[][][] _correlations;
    private readonly PeakPicker _peaks;

    /// <param name="links">The despreaders of links that share their codes, shortest burst first: it is the one searched for.</param>
    /// <param name="samplesPerChip">Even.</param>
    /// <param name="maxOffsetHz">The largest carrier offset.</param>
    /// <param name="startChips">The range of starts that one search usually covers.</param>
    public CodeDetector(Despreader[][] links, int samplesPerChip, double maxOffsetHz, int startChips)
    {
        _links = links;
        _waveform = links[0][0].Format.Waveform;
        _samplesPerChip = samplesPerChip;
        _starts = (startChips + 15) & ~15;
        _fft = new Fft(Fft.SizeFor(_starts + Math.Min(_starts, LongestSegmentChips)));
        _segmentChips = _fft.Size - _starts;
        int bands = Math.Max(1, (int)Math.Ceiling(maxOffsetHz / MaxBandOffsetHz));
        _bandsHz = [.. Enumerable.Range(0, bands).Select(band => ((2 * band) + 1 - bands) * maxOffsetHz / bands)];
        _binHz = (double)_waveform.SymbolRateHz / BinsPerSymbolRate;
        _maxBin = (int)Math.Round(maxOffsetHz / bands / _binHz);
        _templates = [.. links[0].Select(despreader => CodeTemplates.For(despreader, _fft.Size, _segmentChips))];
        _turns = Make((_maxBin + 1) * Lags, i => Iq.FromPhase(Math.Tau * (i / Lags) * _binHz * ((i % Lags) + 1) / _waveform.ChipRateHz));
        _chips = Make(Timings, _ => new SplitIq((_templates[0].Segments * _segmentChips) + _starts + Lags));
        _sums = Make(Timings, _ => Make(_templates.Length, _ => new SplitIq(_fft.Size)));
        _correlations = Make(Timings, _ => Make(_templates.Length, _ => Make(Lags, _ => new SplitIq(_starts))));
        _peaks = new PeakPicker(Timings * _starts, maxPeaks: 24 / _templates.Length);
    }

    private int Lags => _templates[0].Lags;

    public void Search(SampleBuffer samples, long from, long to, List<Candidate> candidates)
    {
        for (long first = from; first < to; first += (long)_starts * _samplesPerChip)
        {
            foreach (double bandHz in _bandsHz)
            {
                var sync = new BurstSync(_waveform.ChipRateHz * _samplesPerChip, _samplesPerChip, first, bandHz);
                for (int timing = 0; timing < Timings; timing++)
                {
                    ReadChips(samples, sync, timing);
                }

                for (int lag = 1; lag <= Lags; lag++)
                {
                    Correlate(lag);
                }

                for (int code = 0; code < _templates.Length; code++)
                {
                    Collect(code, sync, (int)Math.Min(Timings * _starts, Timings * (to - first) / _samplesPerChip), candidates);
                }
            }
        }
    }

    private static T[] Make<T>(int count, Func<int, T> item) => [.. Enumerable.Range(0, count).Select(item)];

    /// <summary>Reads the chips at one timing, brought to unit power piece by piece so that a pulse cannot drown the rest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadChips(SampleBuffer samples, in BurstSync sync, int timing)
    {
        MatchedFilter filter = MatchedFilter.For(_samplesPerChip, _waveform.RollOff);
        using var chunk = new Scratch<Iq>(ChunkChips);
        for (int first = 0; first < _links[0][0].Format.SearchedChips + _starts; first += LevelChips)
        {
            if (first % ChunkChips == 0)
            {
                Despreader.Filter(samples, sync, filter, first + ((double)timing / Timings), 1, chunk.Span);
            }

            ReadOnlySpan<Iq> piece = chunk.Span.Slice(first % ChunkChips, LevelChips);
            Span<float> re = _chips[timing].Re.AsSpan(first), im = _chips[timing].Im.AsSpan(first);
            float gain = 1 / MathF.Sqrt((IqVector.Energy(piece) / LevelChips) + 1e-36f);
            for (int i = 0; i < piece.Length && i < re.Length; i++)
            {
                (re[i], im[i]) = (piece[i].I * gain, piece[i].Q * gain);
            }
        }
    }

    /// <summary>Both timings go through a template together, because the templates are too large to stay in the cache.</summary>
    private void Correlate(int lag)
    {
        for (int segment = 0; segment < _templates[0].Segments; segment++)
        {
            for (int timing = 0; timing < Timings; timing++)
            {
                _chips[timing].MultiplyConjugate((segment * _segmentChips) + lag, _chips[timing], segment * _segmentChips, _fft);
                _fft.Forward();
                for (int code = 0; code < _templates.Length; code++)
                {
                    _sums[timing][code].AddProductConjugate(_fft, _templates[code][lag, segment]);
                }
            }
        }

        for (int timing = 0; timing < Timings; timing++)
        {
            for (int code = 0; code < _templates.Length; code++)
            {
                _sums[timing][code].CopyTo(_fft);
                _sums[timing][code].Clear();
                _fft.Inverse();
                _correlations[timing][code][lag - 1].CopyFrom(_fft);
            }
        }
    }

    /// <summary>Offers each start's best score, and gives the mean magnitude of all scores, clipped so that peaks have little say.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float Score(int code, int timing)
    {
        SplitIq[] correlations = _correlations[timing][code];
        Span<Vector<float>> re = stackalloc Vector<float>[correlations.Length], im = stackalloc Vector<float>[correlations.Length];
        float scale = _templates[code].Scale;
        Vector<float> magnitudes = default;
        for (int first = 0; first < _starts; first += Vector<float>.Count)
        {
            for (int lag = 0; lag < re.Length; lag++)
            {
                re[lag] = new Vector<float>(correlations[lag].Re, first) * scale;
                im[lag] = new Vector<float>(correlations[lag].Im, first) * scale;
            }

            Vector<float> best = default;
            Vector<int> bestBins = default;
            for (int bin = 0; bin <= _maxBin; bin++)
            {
                // The score is even + odd at this offset, and even − odd at its negative.
                ReadOnlySpan<Iq> turns = _turns.AsSpan(bin * re.Length, re.Length);
                Vector<float> even = default, odd = default;
                for (int lag = 0; lag < turns.Length; lag++)
                {
                    even = Vector.MultiplyAddEstimate(re[lag], new Vector<float>(turns[lag].I), even);
                    odd = Vector.MultiplyAddEstimate(im[lag], new Vector<float>(turns[lag].Q), odd);
                }

                Vector<float> score = even + Vector.Abs(odd);
                Vector<int> bins =
                    Vector.ConditionalSelect(Vector.LessThan(odd, Vector<float>.Zero), new Vector<int>(-bin), new Vector<int>(bin));
                bestBins = Vector.ConditionalSelect(Vector.GreaterThan(score, best), bins, bestBins);
                best = Vector.MaxNative(best, score);
                magnitudes += Vector.MinNative(Vector.Abs(even + odd), new Vector<float>(Threshold));
            }

            _peaks.Offer((timing * _starts) + first, best, bestBins);
        }

        return Vector.Sum(magnitudes) / ((_maxBin + 1) * _starts);
    }

    private void Collect(int code, in BurstSync sync, int starts, List<Candidate> candidates)
    {
        // Other bursts of the same code widen the spread of scores beyond that of white noise.
        _peaks.Clear();
        float spread = Math.Max(1, (Score(code, 0) + Score(code, 1)) / Timings * MathF.Sqrt(MathF.PI / 2));
        List<PeakPicker.Peak> peaks = _peaks.Pick(starts, Threshold * spread, Timings, oddFrom: _starts);
        if (_waveform.Spreading == Spreading.Cpm && peaks.Count > 0 && peaks.MaxBy(peak => peak.Score) is { Score: > SureScore } top)
        {
            // Two ships that start together, about a symbol rate apart, make one peak between them, and may mask all the rest.
            peaks.Add(new(top.Start, top.Bin - (BinsPerSymbolRate / 2), Threshold));
            peaks.Add(new(top.Start, top.Bin + (BinsPerSymbolRate / 2), Threshold));
        }

        foreach (PeakPicker.Peak peak in peaks)
        {
            double start = sync.SampleAt((double)peak.Start / Timings);
            foreach (Despreader[] link in _links)
            {
                // A link that needs a stronger signal would score higher.
                if (peak.Score * _links[0][0].Format.DesignSnr >= Threshold * link[0].Format.DesignSnr)
                {
                    candidates.Add(new(link[code], start, sync.FrequencyHz + (peak.Bin * _binHz), peak.Score, start - 1, start + 1));
                }
            }
        }
    }
}
