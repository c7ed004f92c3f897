using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Modem;

namespace VdeSat.Monitor;

/// <summary>Where the channel lies in a source, and which links fit there.</summary>
public static class Tuning
{
    public static IEnumerable<Waveform> Waveforms => Enumerable.Range(0, Waveform.Count).Select(Waveform.At);

    public static double SignalBandwidthHz(Waveform waveform) => waveform.ChipRateHz * (1 + waveform.RollOff);

    /// <summary>The channel's distance from the source's centre. A channel too small to be a radio frequency is that distance itself.</summary>
    public static double OffsetHz(ISampleSource source, double? channelHz)
    {
        double offsetHz = channelHz - (source.CentreHz ?? 0) ?? 0;
        double edgeHz = source.SampleRateHz / 2;
        if (Math.Abs(offsetHz) < edgeHz)
        {
            return offsetHz;
        }

        if (Math.Abs(channelHz ?? 0) < edgeHz)
        {
            return channelHz ?? 0;
        }

        throw new InputException(source.CentreHz is { } centreHz
            ? $"--channel {channelHz:F0} is outside the recording, which covers {centreHz - edgeHz:F0} to {centreHz + edgeHz:F0} Hz"
            : "--channel needs the recording's centre, which is unknown; give --frequency HZ");
    }

    public static IReadOnlyList<LinkId> Links(IReadOnlyList<LinkId> asked, double sampleRateHz, double offsetHz)
    {
        // A link that was asked for is tried even with its roll-off cut away.
        double roomHz = sampleRateHz - (2 * Math.Abs(offsetHz));
        if (asked.Select(Waveform.For).FirstOrDefault(waveform => waveform.ChipRateHz > roomHz) is { } tooWide)
        {
            throw new InputException($"--link {tooWide.Link}: {Shortage(tooWide, roomHz)}");
        }

        IEnumerable<Waveform> fitting = Waveforms.Where(w => w.ChipRateHz <= roomHz && SignalBandwidthHz(w) * 0.99 <= sampleRateHz);
        LinkId[] links = asked.Count > 0 ? [.. asked.Distinct()] : [.. fitting.Select(waveform => waveform.Link)];
        return links.Length > 0
            ? links
            : throw new InputException($"no link fits; even for the narrowest, {Shortage(Waveforms.MinBy(SignalBandwidthHz)!, roomHz)}");
    }

    private static string Shortage(Waveform waveform, double roomHz) =>
        $"the signal is {SignalBandwidthHz(waveform) / 1000:0.#} kHz wide, but the recording holds {roomHz / 1000:0.#} kHz around " +
        "the channel; check --rate and --channel";
}
