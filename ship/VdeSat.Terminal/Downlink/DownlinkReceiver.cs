using VdeSat.Codec;
using VdeSat.Containers;
using VdeSat.Radio.Stations;

namespace VdeSat.Terminal;

/// <summary>The data channels allocated to the ship or to all, and their acknowledgement on the DSCH (Annex 5 §3.8 and §3.11).</summary>
internal sealed class DownlinkReceiver(TerminalOptions options, Transceiver radio, Reassembler reassembler)
{
    // A turn whose allocation the ship did not hear must never read as an acknowledgement.
    private const int AllLost = 0xFF;
    private const int MaxTurns = 256;
    private const int BroadcastMemorySlots = Slot.PerFrame;
    private const int AddressedMemorySlots = 3 * Slot.PerFrame;

    private readonly List<Turn> _turns = [];

    public long LastEnd { get; private set; }

    public long NextStep { get; private set; } = PairMap.Never;

    /// <summary>Takes an allocation, and returns the slot in which the ship will be done with it.</summary>
    public long Allocate(SatelliteTrack satellite, KnownBoard board, long ascEnd, ResourceAllocation allocation, Waveform waveform)
    {
        PairMap pair = board.Signalling.Map.PairOf(allocation.Channel);
        long start = pair.NextDataTurn(allocation.Channel, ascEnd, out int slots);
        _turns.RemoveAll(old => old.Start < ascEnd - (old.Allocation.Station.IsBroadcast ? BroadcastMemorySlots : AddressedMemorySlots));
        if (Find(satellite, allocation.Channel, start) is null && _turns.Count < MaxTurns)
        {
            long ackSlot = allocation.Station.IsBroadcast ? PairMap.Never : pair.AckSlot(allocation.Channel, start + slots);
            _turns.Add(new(satellite, pair, allocation, waveform, start, LinkRules.Bursts(waveform, slots), ackSlot));
            LastEnd = Math.Max(LastEnd, start + slots);
            reassembler.NoteAllocation(satellite, allocation, start + slots);
            NextStep = Math.Min(NextStep, ackSlot);
        }

        return board.NextAscEnd(ascEnd);
    }

    public void Listen(long end, List<ReceiveWindow> windows, int first)
    {
        for (int index = 0; index < _turns.Count && end <= LastEnd; index++)
        {
            Turn turn = _turns[index];
            if (turn.BurstAt(end - turn.Waveform.Slots) >= 0)
            {
                Sky.AddOnce(windows, first, new(new Slot(end - turn.Waveform.Slots), turn.Pair.DownlinkHz, turn.Waveform.Link));
            }
        }
    }

    public void Receive(in Reception burst, int at)
    {
        Fragment fragment = Fragment.Read(burst.Payload, at);
        long slot = burst.Window.Slot.Index;
        foreach (Turn turn in _turns)
        {
            if (turn.BurstAt(slot) is var index and >= 0 && turn.Waveform.Link == burst.Window.Link
                && turn.Satellite.Id == fragment.Satellite && turn.Allocation.Session == fragment.Session
                && turn.Allocation.Station == fragment.Destination && FragmentLedger.IsSound(fragment)
                && fragment.DataLength <= LinkRules.FragmentBytes(turn.Waveform))
            {
                ReadOnlySpan<byte> data = burst.Payload.AsSpan(at + Fragment.HeaderLength, fragment.DataLength);
                if (!IsOthersBundle(fragment, data))
                {
                    reassembler.Add(turn.Satellite, fragment, turn.Waveform, data.ToArray(), slot + turn.Waveform.Slots, AllocatedUntil(turn));
                }

                turn.Mask &= ~(1 << index);
                turn.Cn0DbHz = burst.EsN0Db + LinkRules.SymbolRateDbHz(turn.Waveform);
                return;
            }
        }
    }

    public void Step(bool mayAcknowledge)
    {
        NextStep = PairMap.Never;
        foreach (Turn turn in _turns)
        {
            if (mayAcknowledge && turn.AckSlot == radio.Now
                && turn.Satellite.BoardAt(radio.Now)?.Signalling.Map.Pair(turn.Pair.Index) == turn.Pair)
            {
                Acknowledge(turn);
            }

            NextStep = turn.AckSlot > radio.Now ? Math.Min(NextStep, turn.AckSlot) : NextStep;
        }
    }

    // Every ship in view hears a shared bundle, and few have a part in it.
    private bool IsOthersBundle(Fragment fragment, ReadOnlySpan<byte> data) =>
        fragment is { Number: 0, Destination.IsBroadcast: true } && LinkRules.IsSharedSource(fragment.Source)
        && Container.IsWholeAndForOthers(data, options.Station);

    private Turn? Find(SatelliteTrack satellite, int channel, long start) =>
        _turns.Find(turn => turn.Start == start && turn.Allocation.Channel == channel && turn.Satellite == satellite);

    private long AllocatedUntil(Turn turn) => _turns
        .Where(other => other.Satellite == turn.Satellite && other.Allocation.Session == turn.Allocation.Session
            && other.Allocation.Station == turn.Allocation.Station)
        .Max(other => other.Start + (other.Bursts * other.Waveform.Slots));

    private int MaskOf(Turn latest, long start) =>
        Find(latest.Satellite, latest.Allocation.Channel, start) is { Allocation.Station.IsBroadcast: false } turn ? turn.Mask : AllLost;

    private void Acknowledge(Turn turn)
    {
        long previous = turn.Pair.PreviousDataTurn(turn.Allocation.Channel, turn.Start);

        // The signalling bursts take part in the mean because they still arrive when the data bursts do not.
        double cn0DbHz = _turns
            .Where(other => other.Satellite == turn.Satellite && other.Start > previous && !double.IsNaN(other.Cn0DbHz))
            .Select(other => other.Cn0DbHz).Append(turn.Satellite.Cn0DbHz).Average();
        byte[] payload = new byte[DownlinkAck.Length];
        new DownlinkAck
        {
            Satellite = turn.Satellite.Id,
            Station = options.Station,
            Cqi = LinkRules.ToCqi(cn0DbHz, turn.Waveform),
            Mask0 = MaskOf(turn, turn.Pair.PreviousDataTurn(turn.Allocation.Channel, previous)),
            Mask1 = MaskOf(turn, previous),
            Mask2 = turn.Mask,
        }.Write(payload, 0);
        radio.Send(turn.Pair.UplinkHz, Transceiver.UplinkSignalling, payload);
    }

    private sealed record Turn(
        SatelliteTrack Satellite, PairMap Pair, ResourceAllocation Allocation, Waveform Waveform, long Start, int Bursts, long AckSlot)
    {
        /// <summary>A bit for each burst of the turn that has brought no fragment.</summary>
        public int Mask { get; set; } = (1 << Bursts) - 1;

        /// <summary>Of the turn's last burst that arrived.</summary>
        public double Cn0DbHz { get; set; } = double.NaN;

        public int BurstAt(long slot) =>
            slot >= Start && slot < Start + (Bursts * Waveform.Slots) && (slot - Start) % Waveform.Slots == 0
                ? (int)(slot - Start) / Waveform.Slots
                : -1;
    }
}
