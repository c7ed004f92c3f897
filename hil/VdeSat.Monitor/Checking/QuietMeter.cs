using VdeSat.Codec;
using VdeSat.Modem;

namespace VdeSat.Monitor;

/// <summary>Passes samples through, and keeps the power in a 50 kHz channel for each slot's length of them.</summary>
internal sealed class QuietMeter : ISampleSource
{
    private const double WidthHz = 42_000;
    private const int SamplesPerStep = 1280;
    private const double RateHz = SamplesPerStep / Slot.Seconds;

    // A downlink is idle in the DSCH and RAC, over a quarter of the time, so the lowest tenth of the steps is noise.
    private const int FloorPercentile = 10;

    // A burst at 44 dBHz adds 60% to the noise, and interference that could hide one adds far more.
    private const double MostOfFloor = 1.25;

    // Less than this is a drop-out, or a receiver that was blanked.
    private const double LeastOfFloor = 0.5;

    private readonly ISampleSource _source;
    private readonly Channeliser _channel;
    private readonly List<float> _steps = [];
    private readonly Lazy<float> _floor;
    private double _energy;
    private int _count;

    public QuietMeter(ISampleSource source, double offsetHz)
    {
        (_source, _channel) = (source, new Channeliser(source.SampleRateHz, RateHz, offsetHz, WidthHz));
        _floor = new(() => _steps.Order().ElementAt(_steps.Count * FloorPercentile / 100));
    }

    public double SampleRateHz => _source.SampleRateHz;

    public double? CentreHz => _source.CentreHz;

    public int Read(Span<Iq> samples)
    {
        int count = _source.Read(samples);
        foreach (Iq sample in _channel.Process(samples[..count]))
        {
            _energy += sample.Power;
            if (++_count == SamplesPerStep)
            {
                _steps.Add((float)_energy);
                (_energy, _count) = (0, 0);
            }
        }

        return count;
    }

    /// <summary>Whether the channel held just its usual noise between two times. Ask only once all has been read.</summary>
    public bool IsQuiet(double fromS, double toS)
    {
        (int first, int end) = ((int)Math.Ceiling(fromS / Slot.Seconds), (int)(toS / Slot.Seconds));
        if (first < 0 || end <= first || end > _steps.Count)
        {
            return false;
        }

        List<float> steps = _steps[first..end];
        return steps.Average() <= MostOfFloor * _floor.Value && steps.Min() >= LeastOfFloor * _floor.Value;
    }
}
