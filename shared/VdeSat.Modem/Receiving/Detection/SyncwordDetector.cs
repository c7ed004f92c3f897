using System.Numerics;
using System.Runtime.CompilerServices;
using VdeSat.Codec;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Receiving;

/// <summary>
/// Finds the bursts of a link without CDMA by correlating with its syncword at every carrier offset, and adding the powers from a
/// few syncwords in a row. Each is divided by the power received over it, so noise scores one a syncword whatever its level.
/// </summary>
internal sealed class SyncwordDetector : IDetector
{
    private const int TailChips = 3;

    /// <summary>The search passes a little less than the aligner will ask for, since its grid misses the very peak.</summary>
    private const float GridAllowance = 3;

    private const float BareSyncwordThreshold = 8.5f;

    /// <summary>In a stream, a long burst is given this many periods between looks, which still leaves it several.</summary>
    private const int MaxStridePeriods = 8;

    private readonly Despreader[] _links;
    private readonly BurstFormat _format;
    private readonly int _samplesPerChip;
    private readonly int _preambleSamples;
    private readonly int _startsPerFft;
    private readonly int _binStep;
    private readonly int _maxBin;
    private readonly int _passbandBins;
    private readonly double _hzPerBin;
    private readonly Fft _fft;
    private readonly SplitIq[] _templates;
    private readonly SplitIq[] _spectra;
    private readonly float[][] _weights;
    private readonly float[] _sum;
    private readonly float[] _largest;
    private readonly PeakPicker _peaks;
    private readonly EnergyGate? _gate;

    /// <param name="links">The despreaders of links whose syncwords are the same in every way.</param>
    /// <param name="samplesPerChip">At least two.</param>
    /// <param name="maxOffsetHz">The largest carrier offset.</param>
    public SyncwordDetector(Despreader[] links, int samplesPerChip, double maxOffsetHz)
    {
        _links = links;
        _format = links[0].Format;
        _samplesPerChip = samplesPerChip;
        Waveform waveform = _format.Waveform;
        _preambleSamples = _format.SearchedSymbols * waveform.SpreadingFactor * samplesPerChip;
        int templateSamples = _preambleSamples + (2 * TailChips * samplesPerChip);
        _fft = new Fft(Fft.SizeFor(Math.Max(1024, 4 * templateSamples)));
        _startsPerFft = (_fft.Size - templateSamples) & ~15;
        _hzPerBin = (double)waveform.ChipRateHz * samplesPerChip / _fft.Size;
        _binStep = (int)(0.5 * waveform.SymbolRateHz / _format.SearchedSymbols / _hzPerBin);
        _maxBin = (int)Math.Round(maxOffsetHz / _hzPerBin / _binStep) * _binStep;
        _passbandBins = (int)(((waveform.ChipRateHz / 2) + maxOffsetHz) / _hzPerBin);
        _templates = [.. Enumerable.Range(0, _format.SyncwordPeriod).Select(syncword => Template(syncword, templateSamples))];
        _spectra = [.. Enumerable.Range(0, _format.SearchedSyncwords).Select(_ => new SplitIq(_fft.Size))];
        _weights = [.. _spectra.Select(_ => new float[_startsPerFft])];
        _sum = new float[_startsPerFft];
        _largest = new float[_startsPerFft];
        _peaks = new PeakPicker(_startsPerFft, maxPeaks: 4);
        BurstFormat[] formats = [.. links.Select(link => link.Format)];
        _gate = formats.All(format => EnergyGate.Suits(format, samplesPerChip, maxOffsetHz)) ? new(formats, samplesPerChip, maxOffsetHz) : null;
    }

    /// <summary>Whether the range searched is a slot's window, and not the next piece of a stream.</summary>
    public bool KnowsSlot { get; init; }

    public void Search(SampleBuffer samples, long from, long to, List<Candidate> candidates)
    {
        int period = _format.SyncwordPeriod * _format.SyncwordDistanceChips * _samplesPerChip;
        int groups = ((_format.Syncwords - _spectra.Length) / _format.SyncwordPeriod) + 1;
        if (KnowsSlot || period == 0)
        {
            // A second look, further into the burst, covers a fade at its start.
            foreach (long later in groups == 1 ? [0] : (ReadOnlySpan<long>)[0, Math.Min(groups - 1, MaxStridePeriods) * period])
            {
                Scan(samples, from + later, to + later, from - _preambleSamples, to + _preambleSamples, candidates);
            }

            return;
        }

        // The syncwords are all alike, so any period of starts shows a burst that is under way, and the aligner finds where it began.
        long stride = (long)Math.Min(groups, MaxStridePeriods) * period;
        for (long first = (long)Math.Ceiling((double)from / stride) * stride; first < to; first += stride)
        {
            Scan(samples, first - _preambleSamples, first + period, double.MinValue, double.MaxValue, candidates);
        }
    }

    private void Scan(SampleBuffer samples, long from, long to, double earliest, double latest, List<Candidate> candidates)
    {
        // The aligner has the Link ID field to add to a syncword searched without it.
        float threshold = _format.SearchedSymbols < _format.PreambleSymbols
            ? BareSyncwordThreshold
            : Aligner.Threshold(_format) - GridAllowance;

        // A slot's window is too short to show the level of the passband's edges.
        EnergyGate? gate = KnowsSlot ? null : _gate;
        gate?.Look(samples, from, to);
        for (long first = from; first < to; first += _startsPerFft)
        {
            if (gate is not null && !gate.IsOpen(first, first + _startsPerFft))
            {
                continue;
            }

            for (int syncword = 0; syncword < _spectra.Length; syncword++)
            {
                Transform(samples, first + (((syncword * _format.SyncwordDistanceChips) - TailChips) * _samplesPerChip), syncword);
            }

            _peaks.Clear();
            for (int bin = -_maxBin; bin <= _maxBin; bin += _binStep)
            {
                Score(bin, threshold);
            }

            foreach (PeakPicker.Peak peak in _peaks.Pick((int)Math.Min(_startsPerFft, to - first), threshold, _samplesPerChip))
            {
                foreach (Despreader link in _links)
                {
                    candidates.Add(new(link, first + peak.Start, peak.Bin * _hzPerBin, peak.Score / _spectra.Length, earliest, latest));
                }
            }
        }
    }

    /// <summary>
    /// Keeps the spectrum of the samples at one syncword, and for each start the reciprocal of the noise that it would see.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Transform(SampleBuffer samples, long first, int syncword)
    {
        int size = _fft.Size;
        using var block = new Scratch<Iq>(size);
        samples.Read(first, block.Span);
        IqVector.Scale(block.Span, new Iq(1 / MathF.Sqrt(IqVector.Energy(block.Span) + 1e-36f), 0), default);
        _fft.Load(block.Span);
        _fft.Forward();
        _spectra[syncword].CopyFrom(_fft);

        _fft.Re[(_passbandBins + 1)..^_passbandBins].Clear();
        _fft.Im[(_passbandBins + 1)..^_passbandBins].Clear();
        _fft.Inverse();
        Span<Vector<float>> re = SplitIq.Vectors(_fft.Re), im = SplitIq.Vectors(_fft.Im);
        for (int i = 0; i < re.Length; i++)
        {
            re[i] = (re[i] * re[i]) + (im[i] * im[i]);
        }

        // The floor keeps rounding errors in a silent stretch from passing for a signal.
        ReadOnlySpan<float> power = _fft.Re[(TailChips * _samplesPerChip)..];
        double sum = 1e-7 * size * _preambleSamples;
        foreach (float value in power[.._preambleSamples])
        {
            sum += value;
        }

        float scale = (float)_preambleSamples * ((2 * _passbandBins) + 1) / size;
        float[] weights = _weights[syncword];
        for (int start = 0; start < weights.Length; start++)
        {
            weights[start] = scale / (float)sum;
            sum += (double)power[start + _preambleSamples] - power[start];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Score(int bin, float threshold)
    {
        Span<Vector<float>> sum = SplitIq.Vectors(_sum), largest = SplitIq.Vectors(_largest);
        sum.Clear();
        largest.Clear();
        for (int syncword = 0; syncword < _spectra.Length; syncword++)
        {
            _spectra[syncword].MultiplyConjugate(0, _templates[syncword % _templates.Length], -bin & (_fft.Size - 1), _fft);
            _fft.Inverse();
            Span<Vector<float>> re = SplitIq.Vectors(_fft.Re), im = SplitIq.Vectors(_fft.Im), weights = SplitIq.Vectors(_weights[syncword]);
            for (int i = 0; i < sum.Length; i++)
            {
                Vector<float> score = ((re[i] * re[i]) + (im[i] * im[i])) * weights[i];
                sum[i] += score;
                largest[i] = Vector.MaxNative(largest[i], score);
            }
        }

        // One strong syncword alone is another link's, with a different distance between them.
        var othersNeeded = new Vector<float>(_spectra.Length > 1 ? Aligner.OtherSyncwordsThreshold : 0);
        for (int i = 0; i < sum.Length; i++)
        {
            if (Vector.GreaterThanAny(sum[i], new Vector<float>(threshold)))
            {
                Vector<int> supported = Vector.GreaterThanOrEqual(sum[i] - largest[i], othersNeeded);
                _peaks.Offer(i * Vector<float>.Count, Vector.ConditionalSelect(supported, sum[i], Vector<float>.Zero), new Vector<int>(bin));
            }
        }
    }

    /// <summary>The spectrum of a shaped preamble of unit energy, twice over so that it can be read at any shift.</summary>
    private SplitIq Template(int syncword, int length)
    {
        Waveform waveform = _format.Waveform;
        int firstChip = syncword * _format.SyncwordDistanceChips;
        var shaped = new Iq[length];
        for (int chip = 0; chip < _preambleSamples / _samplesPerChip; chip++)
        {
            Iq value = _format.Known[(firstChip + chip) / waveform.SpreadingFactor] * _links[0].CodeAt(firstChip + chip);
            for (int i = 0; i <= 2 * TailChips * _samplesPerChip; i++)
            {
                double pulse = RootRaisedCosine.At(((double)i / _samplesPerChip) - TailChips, waveform.RollOff);
                shaped[(chip * _samplesPerChip) + i] += value * (float)pulse;
            }
        }

        IqVector.Scale(shaped, new Iq(1 / MathF.Sqrt(IqVector.Energy(shaped)), 0), default);
        _fft.Load(shaped);
        _fft.Forward();
        var spectrum = new SplitIq(2 * _fft.Size);
        spectrum.CopyFrom(_fft);
        spectrum.CopyFrom(_fft, _fft.Size);
        return spectrum;
    }
}
