using System.Runtime.InteropServices;
using VdeSat.Modem;
using VdeSat.Modem.Dsp;

namespace VdeSat.Earlier;

/// <summary>The blind receiver for some waveforms of one edition. It takes a stream of one channel at <see cref="SampleRateHz"/>.</summary>
public sealed class EarlierReceiver
{
    /// <summary>The texts' ±4 kHz of Doppler, with room for the oscillators.</summary>
    public const double DefaultOffsetHz = 4900;

    public const double OffsetLimitHz = 20_000;

    private const double LeastBlockS = 0.09;

    // Two blocks may both find a burst at their border.
    private const double SameBurstS = 0.001;

    // Silence before the stream, so that a burst on its first sample is found like any other.
    private const int LeadSamples = 2 * BurstWindow.MarginSamples;

    private readonly (EarlierWaveform Waveform, FrameDemodulator Demodulator, PreambleDetector Detector)[] _formats;
    private readonly Fft _block;
    private readonly Iq[] _blockSamples;
    private readonly double[] _energy;
    private readonly int _hop;
    private readonly List<Iq> _kept = [];
    private readonly List<Sighting> _waiting = [];
    private readonly Dictionary<EarlierWaveform, double> _lastHeardS = [];
    private long _firstKept;
    private long _searched = -LeadSamples;

    public EarlierReceiver(IReadOnlyList<EarlierWaveform> waveforms, double maxOffsetHz = DefaultOffsetHz)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(maxOffsetHz, OffsetLimitHz);
        SampleRateHz = waveforms.Select(waveform => waveform.SampleRateHz).Distinct().Single();
        BandwidthHz = waveforms.Max(waveform => waveform.OccupiedHz) + (2 * maxOffsetHz);
        _block = new Fft(Fft.SizeFor((int)(LeastBlockS * SampleRateHz)));
        _blockSamples = new Iq[_block.Size];
        _energy = new double[_block.Size + 1];
        _formats =
        [
            .. from waveform in waveforms
               let demodulator = new FrameDemodulator(waveform)
               select (waveform, demodulator, new PreambleDetector(demodulator.Opening, _block, SampleRateHz, maxOffsetHz)),
        ];

        // The detectors look at every second or fourth sample.
        _hop = (_block.Size - _formats.Max(format => format.Demodulator.Opening.Length)) / 4 * 4;
    }

    public double SampleRateHz { get; }

    /// <summary>The width that the stream must keep flat.</summary>
    public double BandwidthHz { get; }

    /// <summary>No burst that starts before this time is still to come.</summary>
    public double CompleteUntilS => (FirstNeeded - BurstWindow.MarginSamples) / SampleRateHz;

    private long FirstNeeded => _waiting.Select(sighting => sighting.Sample).Append(_searched).Min();

    private long End => _firstKept + _kept.Count;

    /// <summary>Takes samples, and returns the bursts that they complete.</summary>
    public List<ReceivedFrame> Process(ReadOnlySpan<Iq> samples)
    {
        _kept.AddRange(samples);
        while (_searched + _block.Size <= End)
        {
            SearchBlock();
        }

        List<ReceivedFrame> frames = Receive(End);
        int spent = (int)Math.Max(0, FirstNeeded - BurstWindow.MarginSamples - _firstKept);
        _kept.RemoveRange(0, spent);
        _firstKept += spent;
        return frames;
    }

    /// <summary>Ends the stream, and returns the bursts that were waiting for later samples.</summary>
    public List<ReceivedFrame> Flush()
    {
        while (_searched < End)
        {
            SearchBlock();
        }

        return Receive(long.MaxValue);
    }

    private void SearchBlock()
    {
        Copy(_searched, _blockSamples);
        for (int n = 0; n < _blockSamples.Length; n++)
        {
            _energy[n + 1] = _energy[n] + _blockSamples[n].Power;
        }

        if (_energy[^1] > 0)
        {
            // At unit power, no recording's scale can overflow a correlation.
            IqVector.Scale(_blockSamples, new Iq((float)Math.Sqrt(_block.Size / _energy[^1]), 0), default);
            _block.Load(_blockSamples);
            _block.Forward();
            foreach ((EarlierWaveform waveform, FrameDemodulator demodulator, PreambleDetector detector) in _formats)
            {
                _waiting.AddRange(detector.Search(_block, _energy, _hop)
                    .Select(found => new Sighting(waveform, demodulator, _searched + found.Sample, found.FrequencyHz)));
            }
        }

        _searched += _hop;
    }

    private List<ReceivedFrame> Receive(long end)
    {
        var frames = new List<ReceivedFrame>();
        bool IsWhole(Sighting sighting) => sighting.Sample + BurstWindow.LengthFor(sighting.Waveform) <= end;
        foreach ((EarlierWaveform waveform, FrameDemodulator demodulator, long sample, double frequencyHz) in _waiting.Where(IsWhole))
        {
            if (_lastHeardS.TryGetValue(waveform, out double lastS) && Math.Abs((sample / SampleRateHz) - lastS) < SameBurstS)
            {
                continue;
            }

            long first = sample - BurstWindow.MarginSamples;
            var samples = new Iq[BurstWindow.LengthFor(waveform)];
            Copy(first, samples);
            if (demodulator.Receive(new BurstWindow(waveform, samples), frequencyHz) is { } frame)
            {
                frames.Add(frame with { TimeS = frame.TimeS + (first / SampleRateHz) });
                _lastHeardS[waveform] = frames[^1].TimeS;
            }
        }

        _waiting.RemoveAll(IsWhole);
        return frames;
    }

    /// <summary>Copies from the stream, which is silent before its start and after its end.</summary>
    private void Copy(long first, Span<Iq> into)
    {
        into.Clear();
        (long from, long to) = (Math.Max(first, _firstKept), Math.Min(first + into.Length, End));
        if (to > from)
        {
            CollectionsMarshal.AsSpan(_kept).Slice((int)(from - _firstKept), (int)(to - from)).CopyTo(into[(int)(from - first)..]);
        }
    }

    private sealed record Sighting(EarlierWaveform Waveform, FrameDemodulator Demodulator, long Sample, double FrequencyHz);
}
