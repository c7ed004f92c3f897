using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>Says where uplink bursts can be, and sorts those that arrive by the channel that their slot belongs to.</summary>
internal sealed class BurstReceiver(
    FlightContext context, BoardKeeper boards, GrantBook book, RandomAccessChannel rac, DownlinkChannel downlink, UplinkChannel uplink,
    UplinkVault vault)
{
    private const int SignallingSlots = PairMap.UplinkSignallingSlots;

    // Annex 3: channels 2027 and 2028.
    private const int Asm1Hz = 161_950_000;
    private const int Asm2Hz = 162_000_000;

    private readonly Waveform _asm = Waveform.For(new LinkId(4));

    public void Listen(long end, IWindowSink windows)
    {
        long start = end - SignallingSlots;
        for (int index = 0; index < BulletinBoard.Pairs && boards.Covers(start); index++)
        {
            PairMap pair = boards.SignallingAt(start).Map.Pair(index);
            if (IsRac(pair, start))
            {
                windows.Expect(new Slot(start), pair.UplinkHz, LinkId.UplinkSignalling);
            }
        }

        for (int age = 0; book.IsRecent(age); age++)
        {
            Grant grant = book.At(age);
            if (grant.IsUplink && grant.BurstAt(end - grant.Waveform!.Slots) >= 0)
            {
                windows.Expect(new Slot(end - grant.Waveform.Slots), grant.UplinkHz, grant.Waveform.Link);
            }
            else if (!grant.IsUplink && grant.AckSlot == start && !grant.Station.IsBroadcast)
            {
                windows.Expect(new Slot(start), grant.UplinkHz, LinkId.UplinkSignalling);
            }
        }

        if (context.Options.ReceivesAsm && !IsDeaf(end - _asm.Slots, end))
        {
            windows.Expect(new Slot(end - _asm.Slots), Asm1Hz, _asm.Link);
            windows.Expect(new Slot(end - _asm.Slots), Asm2Hz, _asm.Link);
        }
    }

    public void Receive(long slot, int carrierHz, LinkId link, byte[] payload, int cqi)
    {
        Waveform? waveform = Waveform.Find(link);
        bool isTaken = false;
        if (waveform == _asm && payload.Length >= _asm.PayloadBytes)
        {
            vault.Keep(vault.Describe(UplinkKind.Asm, StationId.Broadcast, StationId.Broadcast, 0, _asm.PayloadBytes), payload, 0);
            return;
        }

        if (waveform is { Use: LinkUse.Uplink } && slot >= 0 && boards.Covers(slot))
        {
            MessageReader reader = new(payload, waveform.PayloadBytes) { SkipsUnknown = true };
            cqi = Bounds.Clamp(cqi, 0, byte.MaxValue);
            while (reader.Next())
            {
                isTaken |= Dispatch(slot, carrierHz, waveform, reader.Type, payload, reader.Offset, cqi);
            }
        }

        context.Count(Counter.BurstsRejected, isTaken ? 0 : 1);
    }

    private bool Dispatch(long slot, int carrierHz, Waveform waveform, MessageType type, byte[] payload, int at, int cqi)
    {
        if (waveform != context.UplinkSignalling)
        {
            return type is >= MessageType.StartFragment and <= MessageType.EndFragment
                && uplink.Receive(slot, carrierHz, waveform, payload, at, cqi);
        }

        if (type == MessageType.DownlinkAck && downlink.Acknowledge(slot, carrierHz, DownlinkAck.Read(payload, at), cqi))
        {
            return true;
        }

        for (int index = 0; index < BulletinBoard.Pairs; index++)
        {
            PairMap pair = boards.SignallingAt(slot).Map.Pair(index);
            if (pair.UplinkHz == carrierHz && IsRac(pair, slot))
            {
                return rac.Receive(type, payload, at, cqi);
            }
        }

        return false;
    }

    // Our terminals use one RAC, but another maker's may use that of any pair that the satellite serves.
    private bool IsRac(PairMap pair, long slot) =>
        (((context.Options.Pairs >> pair.Index) & 1) != 0 || pair == boards.SignallingAt(slot).Rac)
        && pair.StartsBurst(SlotFunction.Rac, slot, SignallingSlots)
        && (context.Options.IsFullDuplex || !IsDeaf(slot, slot + SignallingSlots));

    // A burst that ends in one slot is still arriving when the next slot's transmission starts (Annex 5 §2.1.1).
    private bool IsDeaf(long from, long to) =>
        (boards.Covers(from) && boards.SignallingAt(from).Announces(from, to + 1)) || book.Transmits(from, to + 1);
}
