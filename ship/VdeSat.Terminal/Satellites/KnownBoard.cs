using System.Collections.Concurrent;
using VdeSat.Codec;

namespace VdeSat.Terminal;

/// <summary>What a terminal keeps of a bulletin board that it has read.</summary>
internal sealed record KnownBoard(
    SignallingMap Signalling, int Version, int Network, int RoamingNetwork, int MaxUplinkBytes, long Start, long End)
{
    private const int MaxSharedMaps = 64;

    // A fleet of terminals in one process reads the same few layouts, and a map never changes once it is loaded.
    private static readonly ConcurrentDictionary<string, SlotMap> SharedMaps = new();

    /// <summary>Null if the board is not valid.</summary>
    public static KnownBoard? From(BulletinBoard board, int carrierHz, long slot)
    {
        string layout = Convert.ToHexString(board.Bytes.AsSpan(BulletinBoard.FragmentOffset(1)..BulletinBoard.SignedLength));
        if (board.ValidityMinutes == 0 || !SharedMaps.TryGetValue(layout, out SlotMap? map))
        {
            map = LenientBoard.Load(board);
            if (map is null)
            {
                return null;
            }

            map = SharedMaps.Count < MaxSharedMaps ? SharedMaps.GetOrAdd(layout, map) : map;
        }

        int heardOn = 0;
        for (int pair = 0; pair < BulletinBoard.Pairs; pair++)
        {
            heardOn |= map.Pair(pair).DownlinkHz == carrierHz ? 1 << pair : 0;
        }

        // Where a board that has yet to start will be sent is a guess, which its first message puts right.
        SignallingMap signalling = board.Start.Index > slot ? SignallingMap.ForPayload(map, heardOn) : new SignallingMap(map, heardOn);
        return new(
            signalling, board.Version, board.Network, board.RoamingNetwork, board.MaxUplinkKilobytes * 1024,
            board.Start.Index, board.End.Index);
    }

    /// <summary>The end of the ASC's turn after the one that ends in a slot.</summary>
    public long NextAscEnd(long ascEnd) => Signalling.Asc.RunEnd(Signalling.Asc.NextTurn(SlotFunction.Asc, ascEnd, out _));
}
