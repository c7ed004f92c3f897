using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>The BBSC: one message of the board in each burst (Annex 5 §3.5.1).</summary>
internal sealed class BulletinBroadcaster(FlightContext context, BoardKeeper boards, QuietTimes quiet)
{
    private const int BurstSlots = PairMap.DownlinkSignallingSlots;

    public long NextBurst(long from) => boards.Signalling.Bbsc.NextBurst(SlotFunction.Bbsc, from, BurstSlots);

    public void Step()
    {
        PairMap pair = boards.Signalling.Bbsc;
        long now = context.Now;
        if (!pair.StartsBurst(SlotFunction.Bbsc, now, BurstSlots) || quiet.Covers(pair.Index, now, now + BurstSlots))
        {
            return;
        }

        long frameStart = now - (now % Slot.PerFrame);
        int before = 0;
        int perFrame = 0;
        for (long slot = NextBurst(frameStart); slot < frameStart + Slot.PerFrame; slot = NextBurst(slot + 1))
        {
            before += slot < now ? 1 : 0;
            perFrame++;
        }

        // A BBSC too short for the whole board carries on from frame to frame.
        long first = perFrame < BulletinBoard.Fragments ? now / Slot.PerFrame * perFrame : 0;

        // The last frame of a board announces its successor, so that ships in view know the new map from its first slot.
        BulletinBoard board = boards.StagedFrom <= frameStart + Slot.PerFrame && boards.Staged!.Start.Index > now
            ? boards.Staged
            : boards.Current;
        int length = board.WriteFragment((int)((first + before) % BulletinBoard.Fragments), context.Buffer, 0);
        context.Send(pair.DownlinkHz, context.DownlinkSignalling, length);
        context.Count(Counter.BoardBursts);
    }
}
