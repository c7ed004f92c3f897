using System.Text;
using VdeSat.Codec;

namespace VdeSat.Gateway.BoardFiles;

/// <summary>Writes a board as commented YAML for an operator to edit.</summary>
public static class BoardWriter
{
    public static string Yaml(BulletinBoard board)
    {
        string start = board.StartSeconds == 0 ? "# start: 2030-01-01T00:00:00Z" : $"start: {BoardWords.Start(board)}";
        var text = new StringBuilder($"""
            # A VDE-SAT bulletin board. Try it with 'vdesat sbb check' and 'vdesat sbb show'.
            format: {BoardReader.Format}
            satellite: {board.Satellite}
            {$"version: {board.Version}",-32}# ships tell boards apart by this, so raise it with each change
            {start,-32}# without it, the board starts two minutes after its upload
            {$"validity: {BoardWords.Validity(board)}",-32}# at most 45d; the satellite falls silent when its board runs out
            network: {board.Network}
            roaming_network: {board.RoamingNetwork}
            {$"backup_channel: {board.BackupChannel}",-32}# where else ships may look for this board
            {$"max_uplink: {board.MaxUplinkKilobytes}kB",-32}# the largest message that a ship may send
            {$"capabilities: {board.Capabilities}",-32}# 16 means M.2092-1

            # A frame is 2250 slots: the 'once' channel, then the subframe as many times as fit exactly.
            # Sizes are multiples of 15 slots, up to 225. Guard slots are taken out of the RAC for you.
            #   bbsc  bulletin board    asc  announcements    dc     data, either way
            #   dsch  acknowledgements, 5 slots for each dc   rac    random access      empty  unused
            # The channels are {Channels.Numbers}. A pair that is left out is unused.
            pairs:

            """.ReplaceLineEndings("\n"));
        for (int index = 0; index < BulletinBoard.Pairs; index++)
        {
            text.Append(Pair(BoardWords.PairName(index), board.Pair(index)));
        }

        return text.ToString();
    }

    private static string Pair(string name, ChannelPair pair) => !BoardWords.IsUsed(pair) ? $"  {name}: unused\n" : $$"""
          {{name}}:
            downlink: {channel: {{pair.DownlinkChannel}}, khz: {{pair.DownlinkBandwidthKhz}}}
            uplink: {channel: {{pair.UplinkChannel}}, khz: {{pair.UplinkBandwidthKhz}}}
            once: {{BoardWords.Entry(pair, 0)}}
            subframe: [{{string.Join(", ", Enumerable.Range(1, BoardWords.Places(pair).Last()).Select(place => BoardWords.Entry(pair, place)))}}]

        """.ReplaceLineEndings("\n");
}
