using VdeSat.Codec;
using VdeSat.Radio.Stations;

namespace VdeSat.Hil.Measuring;

/// <summary>Holds the start of each ramp against UTC's slots or, in a capture with no time, against the link's first burst.</summary>
internal sealed class SlotTimingMeter(DateTimeOffset? start)
{
    private readonly Dictionary<LinkId, (double FirstS, List<(double, double)> Errors)> _links = [];

    public Measurement Judge(CapturedBurst burst, BurstFit fit)
    {
        Waveform waveform = burst.Waveform;
        Limit limit = Limits.SlotTiming(waveform);
        double rampS = burst.Missing.LengthS + fit.FirstChipS - ((waveform.RampChips + 0.5) / waveform.ChipRateHz);
        bool first = _links.TryAdd(waveform.Link, (rampS, []));
        (double firstS, List<(double, double)> errors) = _links[waveform.Link];
        if (start is null && first)
        {
            return Measurement.Unknown(Parameter.SlotTiming, limit, "needs the capture's time (core:datetime or --start), or two bursts");
        }

        double advanceS = waveform.Use == LinkUse.Downlink ? StationTiming.SatelliteAdvanceS : 0;
        double inFrameS = start is DateTimeOffset time ? (time.UtcTicks % TimeSpan.TicksPerMinute / 1e7) + advanceS : -firstS;
        double errorUs = Math.IEEERemainder(inFrameS + rampS, Slot.Seconds) * 1e6;
        errors.Add((rampS, errorUs));
        Measurement result = Measurement.Judge(Parameter.SlotTiming, errorUs, limit) with
        {
            Note = start is null ? "against the first burst, not UTC" : null,
            Plot = () => Plots.Trace("Late by (µs)", [.. errors], limit.Min, limit.Max, "Time in the capture (s)", dots: true)(),
        };
        return result.Verdict == Verdict.Fail && limit.Excess(errorUs) < burst.Missing.UncertaintyS * 1e6
            ? result with { Verdict = Verdict.NotMeasured, Note = $"a gap's length is known only to {burst.Missing.UncertaintyS:0.######} s" }
            : result;
    }
}
