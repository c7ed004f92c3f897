using VdeSat.Codec;

namespace VdeSat.Gateway.BoardFiles;

/// <summary>One setting that two boards have differently.</summary>
public sealed record BoardChange(string Setting, string Before, string After);

/// <summary>Compares boards by what they mean, however their files were written.</summary>
public static class BoardDiff
{
    public static List<BoardChange> Between(BulletinBoard before, BulletinBoard after) =>
    [
        .. Settings(before).Zip(Settings(after), (old, now) => new BoardChange(old.Name, old.Value, now.Value))
            .Where(change => change.Before != change.After),
    ];

    private static IEnumerable<(string Name, string Value)> Settings(BulletinBoard board) =>
    [
        ("satellite", $"{board.Satellite}"),
        ("version", $"{board.Version}"),
        ("start", board.StartSeconds == 0 ? "on upload" : BoardWords.Start(board)),
        ("validity", BoardWords.Validity(board)),
        ("network", $"{board.Network}"),
        ("roaming_network", $"{board.RoamingNetwork}"),
        ("backup_channel", $"{board.BackupChannel}"),
        ("max_uplink", $"{board.MaxUplinkKilobytes}kB"),
        ("capabilities", $"{board.Capabilities}"),
        .. Enumerable.Range(0, BulletinBoard.Pairs).SelectMany(index => PairSettings(board.Pair(index), index)),
    ];

    private static IEnumerable<(string Name, string Value)> PairSettings(ChannelPair pair, int index)
    {
        string name = "pair " + BoardWords.PairName(index);
        bool used = BoardWords.IsUsed(pair);
        yield return (name + " downlink", used ? BoardWords.Carrier(pair.DownlinkChannel, pair.DownlinkBandwidthKhz) : "unused");
        yield return (name + " uplink", used ? BoardWords.Carrier(pair.UplinkChannel, pair.UplinkBandwidthKhz) : "unused");
        for (int place = 0; place < ChannelPair.LogicalChannels; place++)
        {
            int channel = (index * ChannelPair.LogicalChannels) + place;
            yield return ($"{name} LC {channel}", pair.Slots(place) > 0 ? BoardWords.Entry(pair, place) : "none");
        }
    }
}
