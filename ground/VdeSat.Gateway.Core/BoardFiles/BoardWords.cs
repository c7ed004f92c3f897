using NodaTime;
using VdeSat.Codec;
using VdeSat.Files;

namespace VdeSat.Gateway.BoardFiles;

/// <summary>How the parts of a board are named to an operator.</summary>
public static class BoardWords
{
    public static string PairName(int pair) => ((char)('A' + pair)).ToString();

    /// <summary>The standard's abbreviation.</summary>
    public static string Of(SlotFunction function) => function switch
    {
        SlotFunction.Data => "DC",
        SlotFunction.Empty => "empty",
        < SlotFunction.Empty => function.ToString().ToUpperInvariant(),
        _ => $"function {(int)function}",
    };

    /// <summary>A logical channel as a board file has it, such as <c>dc 90</c>.</summary>
    public static string Entry(ChannelPair pair, int place) => $"{Of(pair.Function(place)).ToLowerInvariant()} {pair.Slots(place)}";

    /// <summary>The places of the logical channels that have slots.</summary>
    public static IEnumerable<int> Places(ChannelPair pair) =>
        Enumerable.Range(0, ChannelPair.LogicalChannels).Where(place => pair.Slots(place) > 0);

    public static bool IsUsed(ChannelPair pair) => Places(pair).Any();

    public static string Carriers(ChannelPair pair) =>
        $"down {Carrier(pair.DownlinkChannel, pair.DownlinkBandwidthKhz)}, up {Carrier(pair.UplinkChannel, pair.UplinkBandwidthKhz)}";

    public static string Carrier(int channel, int khz) =>
        Channels.CentreHz(channel) is > 0 and int hz ? $"{channel} ({hz / 1e6:0.0000} MHz, {khz} kHz)" : $"{channel} ({khz} kHz)";

    public static Instant Time(Slot slot) => Instant.FromUnixTimeTicks(slot.UnixTicks);

    /// <summary>The start as written, which need not be on a frame.</summary>
    public static string Start(BulletinBoard board) => TimeText.Format(Instant.FromUnixTimeSeconds(Slot.EpochUnixSeconds + board.StartSeconds));

    public static string Validity(BulletinBoard board) => board.ValidityMinutes switch
    {
        int minutes when minutes % 1440 == 0 => $"{minutes / 1440}d",
        int minutes when minutes % 60 == 0 => $"{minutes / 60}h",
        int minutes => $"{minutes}min",
    };

    public static string Summary(BulletinBoard board) => $"satellite {board.Satellite}, version {board.Version}, " + (board.StartSeconds == 0
        ? $"for {Validity(board)} from its upload"
        : $"from {TimeText.Format(Time(board.Start))} to {TimeText.Format(Time(board.End))}");
}
