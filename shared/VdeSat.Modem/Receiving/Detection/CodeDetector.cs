using System.Numerics;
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
    /// <summary>In standard deviations. Link 32 at its threshold scores 8 to 13.</summary>
    private const float Threshold = 4;

    private const int LevelChips = 128;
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
    private readonly SplitIq _chips;
    private readonly SplitIq[] _sums;
    private readonly SplitIq[][] _correlations;
    private readonly PeakPicker[] _peaks;
    private readonly float[] _spread;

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
        _fft = new Fft(Fft.SizeFor(2 * _starts));
        _segmentChips = _fft.Size - _starts;
        int bands = Math.Max(1, (int)Math.Ceiling(maxOffsetHz / MaxBandOffsetHz));
        _bandsHz = [.. Enumerable.Range(0, bands).Select(band => ((2 * band) + 1 - bands) * maxOffsetHz / bands)];
        _binHz = (double)_waveform.SymbolRateHz / BinsPerSymbolRate;
        _maxBin = (int)Math.Round(maxOffsetHz / bands / _binHz);
        _templates = [.. links[0].Select(despreader => CodeTemplates.For(despreader, _fft.Size, _segmentChips))];
        _chips = new SplitIq((_templates[0].Segments * _segmentChips) + _starts + _waveform.SpreadingFactor);
        _sums = [.. _templates.Select(_ => new SplitIq(_fft.Size))];
        _correlations = [.. _templates.Select(_ => Enumerable.Range(1, Lags).Select(_ => new SplitIq(_starts)).ToArray())];
        _peaks = [.. _templates.Select(_ => new PeakPicker(2 * _starts))];
        _spread = new float[_templates.Length];
    }

    private int Lags => _waveform.SpreadingFactor - 1;

    public void Search(SampleBuffer samples, long from, long to, List<Candidate> candidates)
    {
        for (long first = from; first < to; first += (long)_starts * _samplesPerChip)
        {
            foreach (double bandHz in _bandsHz)
            {
                var sync = new BurstSync(_waveform.ChipRateHz * _samplesPerChip, _samplesPerChip, first, bandHz);
                Array.ForEach(_peaks, peaks => peaks.Clear());
                for (int half = 0; half < 2; half++)
                {
                    ReadChips(samples, sync, half / 2.0);
                    Correlate();
                    for (int code = 0; code < _templates.Length; code++)
                    {
                        Score(code, half * _starts);
                    }
                }

                Collect(sync, (int)Math.Min(2 * _starts, 2 * (to - first) / _samplesPerChip), candidates);
            }
        }
    }

    /// <summary>Reads the chips at one timing, brought to unit power piece by piece so that a pulse cannot drown the rest.</summary>
    private void ReadChips(SampleBuffer samples, in BurstSync sync, double firstChip)
    {
        using var chips = new Scratch<Iq>(Math.Min(_waveform.Chips + _starts, _chips.Re.Length));
        Despreader.Filter(samples, sync, MatchedFilter.For(_samplesPerChip, _waveform.RollOff), firstChip, 1, chips.Span);
        for (int first = 0; first < chips.Span.Length; first += LevelChips)
        {
            Span<Iq> piece = chips.Span[first..Math.Min(first + LevelChips, chips.Span.Length)];
            Span<float> re = _chips.Re.AsSpan(first, piece.Length), im = _chips.Im.AsSpan(first, piece.Length);
            float gain = 1 / MathF.Sqrt((IqVector.Energy(piece) / piece.Length) + 1e-36f);
            for (int i = 0; i < piece.Length; i++)
            {
                (re[i], im[i]) = piece[i] * gain;
            }
        }
    }

    private void Correlate()
    {
        for (int lag = 1; lag <= Lags; lag++)
        {
            Array.ForEach(_sums, sum => sum.Clear());
            for (int segment = 0; segment < _templates[0].Segments; segment++)
            {
                _chips.MultiplyConjugate((segment * _segmentChips) + lag, _chips, segment * _segmentChips, _fft);
                _fft.Forward();
                for (int code = 0; code < _templates.Length; code++)
                {
                    _sums[code].AddProductConjugate(_fft, _templates[code][lag, segment]);
                }
            }

            for (int code = 0; code < _templates.Length; code++)
            {
                _sums[code].CopyTo(_fft);
                _fft.Inverse();
                _correlations[code][lag - 1].CopyFrom(_fft);
            }
        }
    }

    private void Score(int code, int firstIndex)
    {
        const int Piece = 256;
        Span<float> scores = stackalloc float[Piece];
        int bins = (2 * _maxBin) + 1;
        Span<Iq> weights = stackalloc Iq[bins * Lags];
        for (int i = 0; i < weights.Length; i++)
        {
            (int bin, int lag) = Math.DivRem(i, Lags);
            weights[i] = Iq.FromPhase(Math.Tau * (bin - _maxBin) * _binHz * (lag + 1) / _waveform.ChipRateHz) * _templates[code].Scale;
        }

        float magnitudes = 0;
        for (int first = 0; first < _starts; first += Piece)
        {
            int count = Math.Min(Piece, _starts - first);
            Span<Vector<float>> sum = SplitIq.Vectors(scores[..count]);
            for (int bin = 0; bin < bins; bin++)
            {
                sum.Clear();
                for (int lag = 0; lag < Lags; lag++)
                {
                    Span<Vector<float>> re = SplitIq.Vectors(_correlations[code][lag].Re.AsSpan(first, count));
                    Span<Vector<float>> im = SplitIq.Vectors(_correlations[code][lag].Im.AsSpan(first, count));
                    Vector<float> cos = new(weights[(bin * Lags) + lag].I), sin = new(weights[(bin * Lags) + lag].Q);
                    for (int i = 0; i < sum.Length; i++)
                    {
                        sum[i] += (re[i] * cos) + (im[i] * sin);
                    }
                }

                Vector<float> clipped = default;
                for (int i = 0; i < sum.Length; i++)
                {
                    clipped += Vector.MinNative(Vector.Abs(sum[i]), new Vector<float>(Threshold));
                    _peaks[code].Offer(firstIndex + first + (i * Vector<float>.Count), sum[i], bin - _maxBin);
                }

                magnitudes += Vector.Sum(clipped);
            }
        }

        // Other bursts of the same code widen the spread of scores. Clipped magnitudes measure it without the peaks having a say.
        _spread[code] = Math.Max(1, magnitudes / (bins * _starts) * MathF.Sqrt(MathF.PI / 2));
    }

    private void Collect(in BurstSync sync, int halfChips, List<Candidate> candidates)
    {
        for (int code = 0; code < _templates.Length; code++)
        {
            foreach (PeakPicker.Peak peak in _peaks[code].Pick(halfChips, Threshold * _spread[code], 2, half => (half % 2 * _starts) + (half / 2)))
            {
                double start = sync.SampleAt(peak.Start / 2.0);
                foreach (Despreader[] link in _links)
                {
                    candidates.Add(new(link[code], start, sync.FrequencyHz + (peak.Bin * _binHz), peak.Score, start - 1, start + 1));
                }
            }
        }
    }
}
