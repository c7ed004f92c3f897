using VdeSat.Referee.Standard;

namespace VdeSat.Referee.Evidence;

/// <summary>An entry of a type 12, with the turn that it gives: its channel's next.</summary>
/// <param name="Entry">The entry.</param>
/// <param name="Link">Its link, which gives the direction.</param>
/// <param name="Burst">The burst that carried it.</param>
/// <param name="Board">The board of the satellite that it is taken to come from. Where several are in view, each gets a copy.</param>
/// <param name="Pair">The pair that has the channel.</param>
/// <param name="Turn">The slots given.</param>
internal sealed record Grant(AllocationEntry Entry, Link Link, Burst Burst, Board Board, PairPlan Pair, Turn Turn)
{
    public bool IsCertain => Burst.Board == Board;

    public override string ToString() =>
        $"{(Entry.Ship == 0 ? "all ships" : $"ship {Entry.Ship}")} for session {Entry.Session} on Link {Entry.Link}";
}

/// <summary>All the bursts on one clock, with the boards and allocations that govern them.</summary>
internal sealed class Exchange
{
    private readonly ILookup<(int Satellite, Turn Turn), Grant> _grantsByTurn;
    private readonly ILookup<long, Burst> _bySlot;
    private readonly HashSet<PairPlan> _pairsInUse;

    public Exchange(List<Burst> bursts, Boards boards, bool isDated, AuditOptions options)
    {
        (Bursts, Boards, IsDated) = (bursts, boards, isDated);

        // A burst whose slot is unknown is as good as lost.
        Options = bursts.Exists(burst => burst.Slot is null) ? options with { Losses = Losses.Anyone } : options;
        Placed = [.. bursts.Where(burst => burst.Slot is not null).OrderBy(burst => burst.Slot)];
        _bySlot = Placed.ToLookup(burst => burst.Slot!.Value);
        Sky = new Sky(Placed, boards, isDated);
        foreach (Burst burst in Placed)
        {
            List<Board?> candidates = [.. Sky.Candidates(burst).Select(satellite => Sky.InForce(satellite, burst.Slot!.Value))];
            burst.Boards = candidates.Contains(null) ? [] : [.. candidates.OfType<Board>()];
            Grants.AddRange(candidates.OfType<Board>().SelectMany(board => GrantsIn(burst, board)));
        }

        _grantsByTurn = Grants.ToLookup(grant => (grant.Board.Satellite, grant.Turn));
        _pairsInUse = [.. Grants.Select(grant => grant.Pair)];
    }

    public List<Burst> Bursts { get; }

    /// <summary>The bursts whose slot is known, in order.</summary>
    public List<Burst> Placed { get; }

    public Boards Boards { get; }

    public Sky Sky { get; }

    public List<Grant> Grants { get; } = [];

    /// <summary>Whether slots count from 2000-01-01, and not from an unknown frame.</summary>
    public bool IsDated { get; }

    public AuditOptions Options { get; }

    public IEnumerable<Grant> GrantsOf(Board board, Turn turn) => _grantsByTurn[(board.Satellite, turn)];

    public bool IsInUse(PairPlan pair) => _pairsInUse.Contains(pair);

    public IEnumerable<Burst> StartingIn(long slot) => _bySlot[slot];

    /// <summary>The bursts that start in the slots from one up to another.</summary>
    public IEnumerable<Burst> Between(long from, long to)
    {
        int low = 0;
        for (int high = Placed.Count; low < high;)
        {
            int middle = (low + high) / 2;
            if (Placed[middle].Slot < from)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        for (int index = low; index < Placed.Count && Placed[index].Slot < to; index++)
        {
            yield return Placed[index];
        }
    }

    /// <summary>A satellite's type 13 messages for a session, in the slots from one up to another.</summary>
    public IEnumerable<(Burst Burst, int FurtherSubframes)> UplinkAcks(Board board, uint ship, int session, long from, long to) =>
        from burst in Between(@from, to)
        where !burst.Link.IsUplink
        from ack in burst.OfType(Message.UplinkAck)
        where ack.Satellite == board.Satellite && ack.AckedShip == ship && ack.Bytes[6] == session
        select (burst, (int)ack.Bytes[7]);

    /// <summary>A ship's type 29 for a turn, if one was heard in the turn's sub-channel.</summary>
    public Message? DownlinkAck(Board board, PairPlan pair, Turn turn, uint ship) => pair.AckSlot(turn) is not { } slot
        ? null
        : StartingIn(slot).Where(burst => burst.Link.IsUplink && burst.PairsOf(board).Contains(pair))
            .SelectMany(burst => burst.OfType(Message.DownlinkAck))
            .FirstOrDefault(ack => ack.Satellite == board.Satellite && ack.AckedShip == ship);

    /// <summary>The bursts in a turn that carry a satellite's downlink fragments to a ship.</summary>
    public IEnumerable<Burst> SentTo(uint ship, Board board, PairPlan pair, Turn turn) => Between(turn.Start, turn.End).Where(burst =>
        !burst.Link.IsUplink && burst.PairsOf(board).Contains(pair)
        && burst.Fragments.Exists(fragment => fragment.Satellite == board.Satellite && fragment.Destination == ship));

    private static IEnumerable<Grant> GrantsIn(Burst burst, Board board) =>
        from message in burst.OfType(Message.Allocation)
        where !burst.Link.IsUplink
        from entry in message.Entries()
        let pair = board.PairOfData(entry.Channel)
        let link = Link.Find(entry.Link)
        where pair is not null && link is not null
        select new Grant(entry, link, burst, board, pair, pair.Next(entry.Channel, burst.End));
}
