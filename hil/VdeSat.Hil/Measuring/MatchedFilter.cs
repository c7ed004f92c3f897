using System.Numerics;
using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Modem.Dsp;

namespace VdeSat.Hil.Measuring;

/// <summary>A root-raised-cosine filter whose output and slope can be read at any instant.</summary>
internal sealed class MatchedFilter
{
    private const int SamplesPerChip = 4;
    private const int HalfTaps = 16 * SamplesPerChip;
    private const int Phases = 32;

    private readonly Iq[] _samples;
    private readonly Iq[][] _taps;

    /// <summary>Filters the signal that lies at <paramref name="offsetHz"/> in some samples.</summary>
    public MatchedFilter(ReadOnlySpan<Iq> samples, double rateHz, double offsetHz, Waveform waveform)
    {
        var channeliser = new Channeliser(rateHz, waveform.ChipRateHz * SamplesPerChip, offsetHz, waveform.ChipRateHz * 1.6, removeDc: false);
        var all = new List<Iq>(new Iq[HalfTaps]);
        all.AddRange(channeliser.Process(samples));
        all.AddRange(channeliser.Flush());
        all.AddRange(new Iq[HalfTaps + 1]);
        _samples = [.. all];
        _taps = new Iq[Phases + 1][];
        for (int phase = 0; phase <= Phases; phase++)
        {
            _taps[phase] = new Iq[2 * HalfTaps];
            for (int tap = 0; tap < 2 * HalfTaps; tap++)
            {
                double chips = (tap - HalfTaps - ((double)phase / Phases)) / SamplesPerChip;
                _taps[phase][tap] = new Iq((float)RootRaisedCosine.At(chips, waveform.RollOff) / SamplesPerChip, 0);
            }
        }
    }

    /// <summary>The output, and its change in a chip, at a time in chips from the first sample.</summary>
    public (Complex Value, Complex Slope) At(double chips)
    {
        double position = Math.Clamp(chips * SamplesPerChip, 0, _samples.Length - (2 * HalfTaps) - 1);
        double phase = (position - (int)position) * Phases;
        ReadOnlySpan<Iq> window = _samples.AsSpan((int)position, 2 * HalfTaps);
        Iq early = IqVector.Correlate(window, _taps[(int)phase]);
        Iq late = IqVector.Correlate(window, _taps[(int)phase + 1]);
        var step = new Complex(late.I - early.I, late.Q - early.Q);
        return (new Complex(early.I, early.Q) + (step * (phase - (int)phase)), step * (Phases * SamplesPerChip));
    }
}
