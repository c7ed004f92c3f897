using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Modem.Cleaning;

namespace VdeSat.Radio.Stations;

/// <summary>What a station's receiver took out of one channel lately. An empty list means that the channel was clean.</summary>
/// <param name="CarrierHz">The channel's nominal centre.</param>
/// <param name="Findings">The interferers.</param>
public sealed record InterferenceReport(double CarrierHz, IReadOnlyList<InterferenceFinding> Findings);

/// <summary>Gathers the interference in one station's windows, channel by channel, and says when there is enough to report.</summary>
public sealed class InterferenceWatch
{
    /// <summary>The samples of a channel that make one report.</summary>
    private const double ReportS = 5;

    private readonly Dictionary<double, InterferenceLog> _logs = [];

    /// <summary>Gives the report on a window's channel if one is due, and starts the next.</summary>
    public InterferenceReport? TakeReport(in ReceiveWindow window)
    {
        if (!_logs.TryGetValue(window.CarrierHz, out InterferenceLog? log) || log.Seconds < ReportS)
        {
            return null;
        }

        _logs.Remove(window.CarrierHz);
        return new(window.CarrierHz, log.Findings());
    }

    /// <summary>Only the satellite channels are watched: AIS and ASM channels are full of other stations' narrow bursts.</summary>
    internal InterferenceLog? LogFor(in ReceiveWindow window)
    {
        if (Waveform.For(window.Link).Use is not (LinkUse.Uplink or LinkUse.Downlink))
        {
            return null;
        }

        if (!_logs.TryGetValue(window.CarrierHz, out InterferenceLog? log))
        {
            log = _logs[window.CarrierHz] = new InterferenceLog();
        }

        return log;
    }
}
