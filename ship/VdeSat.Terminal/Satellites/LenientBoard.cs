using VdeSat.Codec;

namespace VdeSat.Terminal;

/// <summary>A ship uses as much of a board as it understands, where a payload or a gateway would refuse the whole.</summary>
internal static class LenientBoard
{
    /// <summary>The board's slot map, without channels of unknown function and pairs that cannot be laid out. Null if too little is left.</summary>
    public static SlotMap? Load(BulletinBoard heard)
    {
        BulletinBoard board = BulletinBoard.FromBytes(heard.Bytes);
        board.TotalSize = BulletinBoard.Length;
        for (int pair = 0; pair < BulletinBoard.Pairs; pair++)
        {
            EmptyUnknownChannels(board.Pair(pair));
        }

        SlotMap map = new();
        while (map.Load(board) != BoardFault.None)
        {
            if (map.FaultyPair < 0)
            {
                return null;
            }

            for (int place = 0; place < ChannelPair.LogicalChannels; place++)
            {
                board.Pair(map.FaultyPair).Set(place, SlotFunction.Empty, 0);
            }
        }

        return map;
    }

    private static void EmptyUnknownChannels(ChannelPair pair)
    {
        for (int place = 0; place < ChannelPair.LogicalChannels; place++)
        {
            if (pair.Function(place) > SlotFunction.Empty)
            {
                pair.Set(place, SlotFunction.Empty, pair.Slots(place));
            }
        }
    }
}
