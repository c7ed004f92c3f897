using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using VdeSat.Codec;
using VdeSat.Modem.Cleaning;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Receiving;

/// <summary>
/// Spares a stream's syncword search the stretches that can hold no decodable burst. A burst without CDMA is strong enough to lift the
/// middle of the passband above its edges, and a glance at the spectrum costs far less than a correlation at every offset.
/// </summary>
internal sealed class EnergyGate
{
    private const int FrameSamples = Fft.MinSize;
    private const double MiddleChips = 0.7;
    private const double EdgeShare = 0.15;

    /// <summary>The gate opens at this share of the lift that a burst gives at its threshold, which is 4 dB below it.</summary>
    private const double LiftShare = 0.4;

    private const double MaxLift = 0.6;

    /// <summary>The edges near a burst may stand in for those of the whole range, in case something strong fills most of that.</summary>
    private const float NearEdgeAllowance = 1.5f;

    private const int NearFrames = 2;

    private static readonly float[] Window = [.. Enumerable.Range(0, FrameSamples).Select(i => Levels.Rise(1 - Math.Abs((2.0 * i / FrameSamples) - 1)))];

    private readonly Fft _fft = new(FrameSamples);
    private readonly float[] _powers = new float[FrameSamples];
    private readonly Range[] _bands;
    private readonly int _coveredFrames;
    private readonly float _ratio;
    private readonly List<bool> _isLifted = [];
    private long _first;

    /// <param name="formats">The links searched for, all of one chip rate.</param>
    /// <param name="samplesPerChip">Those of the stream.</param>
    /// <param name="maxOffsetHz">The largest carrier offset, for which <see cref="Suits"/> must hold.</param>
    public EnergyGate(BurstFormat[] formats, int samplesPerChip, double maxOffsetHz)
    {
        Waveform waveform = formats[0].Waveform;
        double binHz = (double)waveform.ChipRateHz * samplesPerChip / FrameSamples;
        Range Band(double fromHz, double toHz) => ((FrameSamples / 2) + (int)Math.Round(fromHz / binHz))..((FrameSamples / 2) + (int)Math.Round(toHz / binHz));
        Range Middle(double centreHz) => Band(centreHz - (MiddleChips * waveform.ChipRateHz / 2), centreHz + (MiddleChips * waveform.ChipRateHz / 2));
        double passbandHz = SearchBand.PassbandHz(waveform, maxOffsetHz), edgeHz = (1 - EdgeShare) * passbandHz;
        _bands = [Band(-passbandHz, -edgeHz), Band(edgeHz, passbandHz), Middle(-2 * maxOffsetHz / 3), Middle(0), Middle(2 * maxOffsetHz / 3)];

        _coveredFrames = formats.Min(format => CoveredFrames(format, samplesPerChip));
        double lift = formats.Min(format => Estimates.FromDb(format.Waveform.ThresholdEsN0Db)) / waveform.SpreadingFactor;
        _ratio = (float)(1 + Math.Min(LiftShare * lift, MaxLift));
    }

    /// <summary>Whether a link's bursts lift the spectrum enough, for long enough, and always in one of the places looked at.</summary>
    public static bool Suits(BurstFormat format, int samplesPerChip, double maxOffsetHz) =>
        format.Waveform.SpreadingFactor == 1 && maxOffsetHz < 0.55 * format.Waveform.ChipRateHz && CoveredFrames(format, samplesPerChip) >= 2;

    /// <summary>Looks at the bursts that may start from one sample to before another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Look(SampleBuffer samples, long from, long to)
    {
        int starts = (int)((to - from) / FrameSamples) + 2;
        int frames = starts + _coveredFrames - 1;
        using var levels = new Scratch<float>(_bands.Length * frames);
        Span<Iq> frame = stackalloc Iq[FrameSamples];
        for (int index = 0; index < frames; index++)
        {
            samples.Read(from + ((long)index * FrameSamples), frame);
            Transform(frame);
            for (int band = 0; band < _bands.Length; band++)
            {
                levels.Span[(band * frames) + index] = Mean(_powers.AsSpan(_bands[band]));
            }
        }

        ReadOnlySpan<float> low = levels.Span[..frames], high = levels.Span.Slice(frames, frames);
        float usualEdge = Math.Min(Estimates.Median(low), Estimates.Median(high));
        _first = from;
        _isLifted.Clear();
        for (int start = 0; start < starts; start++)
        {
            Range near = Math.Max(start - NearFrames, 0)..Math.Min(start + _coveredFrames + NearFrames, frames);
            float edge = Math.Min(usualEdge, NearEdgeAllowance * Math.Min(Mean(low[near]), Mean(high[near])));
            float middle = 0;
            for (int band = 2; band < _bands.Length; band++)
            {
                middle = Math.Max(middle, Mean(levels.Span.Slice((band * frames) + start, _coveredFrames)));
            }

            _isLifted.Add(middle > _ratio * edge);
        }
    }

    /// <summary>Whether a burst may start between two samples of those last looked at.</summary>
    public bool IsOpen(long from, long to)
    {
        int first = (int)((from - _first) / FrameSamples);
        return _isLifted.IndexOf(true, first, Math.Min((int)((to - _first) / FrameSamples) + 2, _isLifted.Count) - first) >= 0;
    }

    /// <summary>The whole frames that a burst fills, wherever it starts, from the first syncword searched to the last.</summary>
    private static int CoveredFrames(BurstFormat format, int samplesPerChip)
    {
        int chips = format.Syncwords == 1 ? format.Waveform.Chips : (format.SearchedSyncwords - 1) * format.SyncwordDistanceChips;
        return (chips * samplesPerChip / FrameSamples) - 1;
    }

    private static float Mean(ReadOnlySpan<float> values) => TensorPrimitives.Sum(values) / values.Length;

    private void Transform(ReadOnlySpan<Iq> frame)
    {
        const int Half = FrameSamples / 2;
        _fft.Load(frame);
        TensorPrimitives.Multiply(_fft.Re, Window, _fft.Re);
        TensorPrimitives.Multiply(_fft.Im, Window, _fft.Im);
        _fft.Forward();
        TensorPrimitives.Multiply(_fft.Re, _fft.Re, _fft.Re);
        TensorPrimitives.MultiplyAdd(_fft.Im[Half..], _fft.Im[Half..], _fft.Re[Half..], _powers.AsSpan(..Half));
        TensorPrimitives.MultiplyAdd(_fft.Im[..Half], _fft.Im[..Half], _fft.Re[..Half], _powers.AsSpan(Half..));
    }
}
