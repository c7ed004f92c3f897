using VdeSat.Referee.Standard;

namespace VdeSat.Referee.Evidence;

/// <summary>A burst, with what has been worked out about it.</summary>
internal sealed class Burst
{
    // By slot function. The search for the frame asks this of every slot.
    private bool[]? _mayUse;

    public Burst(SlotBurst burst)
        : this((AuditedBurst)burst) => (Slot, TimeS, CarrierHz) = (burst.Slot, burst.Slot * Frame.SlotS, burst.CarrierHz);

    public Burst(RecordedBurst burst, Capture capture, double? carrierHz)
        : this(burst) => (Capture, TimeS, CarrierHz, Cn0DbHz) = (capture, burst.TimeS, carrierHz, burst.Cn0DbHz);

    private Burst(AuditedBurst burst)
    {
        (Link, Contents, Gold, OffsetHz) = (Link.Find(burst.Link)!, new Contents(burst.Payload), burst.Gold, burst.OffsetHz);
        Fragments = [.. Messages.Where(message => message.IsFragment).Select(message => message.ToFragment())];
        NamedSatellite = Messages.Select(message => message.Satellite).FirstOrDefault(satellite => satellite is not null);
    }

    public Link Link { get; }

    public Contents Contents { get; }

    public List<Message> Messages => Contents.Messages;

    public List<Fragment> Fragments { get; }

    public int Gold { get; }

    public double OffsetHz { get; }

    public double? CarrierHz { get; }

    public double? Cn0DbHz { get; }

    public Capture? Capture { get; }

    /// <summary>On its own recording's clock.</summary>
    public double TimeS { get; }

    /// <summary>Its first slot on the exchange's clock, if that has been found.</summary>
    public long? Slot { get; set; }

    public long End => Slot!.Value + Link.Slots;

    public int? NamedSatellite { get; }

    /// <summary>The board in force of each satellite that it may belong to. It is empty if any of them is unknown.</summary>
    public List<Board> Boards { get; set; } = [];

    /// <summary>Whether it is known which satellite it belongs to, and by which board.</summary>
    public Board? Board => Boards.Count == 1 ? Boards[0] : null;

    public bool IsSignalling => Fragments.Count == 0 && (Link == Link.UplinkSignalling || Link == Link.DownlinkSignalling);

    /// <summary>The satellite or ship that sent it, if it says.</summary>
    public long? Sender
    {
        get
        {
            if (!Link.IsUplink)
            {
                return NamedSatellite;
            }

            return Messages.FirstOrDefault() switch
            {
                null => null,
                { IsFragment: true } => Fragments[0].Source,
                { Type: Message.DownlinkAck } ack => ack.AckedShip,
                var other => other.U32(1),
            };
        }
    }

    /// <summary>Channels are sized in 15 slots, so bursts that fill them from the front start on a grid. The text does not demand it.</summary>
    public int GridSlots => Link.IsUplink ? Link.Slots : Link.DownlinkSignalling.Slots;

    public IEnumerable<Message> OfType(int type) => Messages.Where(message => message.Type == type);

    public List<PairPlan> PairsOf(Board board) => board.PairsOn(CarrierHz, Link.IsUplink);

    /// <summary>The first turn that it would reach into and that may not carry it, if it started in a slot of a pair.</summary>
    public Turn? Trespass(PairPlan pair, long slot)
    {
        _mayUse ??= Array.ConvertAll(Enum.GetValues<Function>(), MayUse);
        for (Turn turn = pair.At(slot); turn.Start < slot + Link.Slots; turn = pair.At(turn.End))
        {
            if (!_mayUse[(int)turn.Function])
            {
                return turn;
            }
        }

        return null;
    }

    public bool Fits(Board board, long slot) => PairsOf(board).Exists(pair => Trespass(pair, slot) is null);

    private bool MayUse(Function function)
    {
        bool isRightWay =
            function == Function.Data || (Link.IsUplink ? function is Function.Dsch or Function.Rac : function is Function.Bbsc or Function.Asc);

        // §3.5.2 lists data broadcast among the uses of the ASC, though Table 62 does not.
        bool MayCarry(Message message) => message.Functions.Contains(function)
            || (function == Function.Asc && Link == Link.DownlinkSignalling && message.IsFragment && message.ToFragment().Destination == 0);
        return isRightWay && Messages.TrueForAll(MayCarry);
    }
}
