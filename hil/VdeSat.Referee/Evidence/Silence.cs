using VdeSat.Referee.Standard;

namespace VdeSat.Referee.Evidence;

/// <summary>How sure it is that nothing was sent beyond what was heard.</summary>
internal enum Knowledge
{
    /// <summary>A burst may have been lost.</summary>
    Partial,

    /// <summary>The slots without a burst held only noise, while the satellite was heard strongly and without loss around them.</summary>
    Measured,

    /// <summary>Every slot held a burst, or the caller says that none was lost.</summary>
    Complete,
}

/// <summary>Tells a burst that was not sent from one that was not heard.</summary>
internal sealed class Silence(Exchange exchange)
{
    // Link 32 needs 31.6 dBHz (Table 11), so a burst that is lost among others this strong has faded by 12 dB more than any of them.
    private const double StrongCn0DbHz = 44;

    // One turn of the default ASC, and a little more than one default subframe.
    private const int CloseSlots = 90;
    private const int NearSlots = 750;

    private readonly Dictionary<(Board, long, long), Knowledge> _asc = [];
    private readonly Dictionary<long, bool> _showsLoss = [];

    // A satellite is taken to announce only on the carriers on which it was heard to.
    private readonly ILookup<int, double?> _announcesOn = exchange.Placed
        .Where(burst => burst.IsSignalling && !burst.Link.IsUplink && burst.Board is not null)
        .Select(burst => (burst.Board!.Satellite, burst.CarrierHz)).Distinct().ToLookup(heard => heard.Satellite, heard => heard.CarrierHz);

    /// <summary>How well the ASC is known that could have allocated a turn: all of it since the channel's turn before.</summary>
    public Knowledge OfAscBefore(Board board, PairPlan pair, Turn turn) => OfAsc(board, pair.Previous(turn.Channel, turn.Start).End, turn.Start);

    /// <summary>How well a satellite's ASC is known in the slots from one up to another.</summary>
    public Knowledge OfAsc(Board board, long from, long to)
    {
        if (!_asc.TryGetValue((board, from, to), out Knowledge knowledge))
        {
            IEnumerable<Knowledge> turns =
                from carrierHz in _announcesOn[board.Satellite]
                from turn in board.PairsOn(carrierHz, isUplink: false).SelectMany(pair => pair.Between(@from, to))
                    .DistinctBy(turn => (turn.Start, turn.Function))
                where turn.Function == Function.Asc
                select OfTurn(board, carrierHz, turn);
            _asc[(board, from, to)] = knowledge = turns.DefaultIfEmpty(Knowledge.Partial).Min();
        }

        return knowledge;
    }

    /// <summary>Whether it is sure that the satellite sent nothing on a carrier in some slots in which nothing was heard.</summary>
    public bool IsDownlinkSilent(double? carrierHz, long from, long to)
    {
        if (exchange.Options.Losses != Losses.Anyone)
        {
            return from >= exchange.Placed[0].Slot && to <= exchange.Placed[^1].Slot;
        }

        List<Burst> near =
            [.. exchange.Between(from - NearSlots, to + NearSlots).Where(burst => !burst.Link.IsUplink && burst.CarrierHz == carrierHz)];
        if (near.FindLast(burst => burst.End <= from) is not { } before || near.Find(burst => burst.Slot >= to) is not { } after)
        {
            return false;
        }

        // The slot at each end is left out, since its neighbour's path delay reaches into it.
        double TimeOf(long slot) => before.TimeS + ((slot - before.Slot!.Value) * Frame.SlotS);
        return Math.Min(from - before.End, after.Slot!.Value - to) <= CloseSlots
            && ReferenceEquals(before.Capture, after.Capture) && Math.Abs(TimeOf(after.Slot.Value) - after.TimeS) < Frame.SlotS / 2
            && near.TrueForAll(burst => burst.Cn0DbHz >= StrongCn0DbHz)
            && !Enumerable.Range(-1, 3).Any(away => ShowsLoss(Frame.Of(from) + away))
            && before.Capture?.IsQuiet?.Invoke(TimeOf(from + 1), TimeOf(to - 1)) == true;
    }

    private Knowledge OfTurn(Board board, double? carrierHz, Turn turn)
    {
        List<Burst> heard = [.. exchange.Between(turn.Start, turn.End).Where(burst => !burst.Link.IsUplink && burst.CarrierHz == carrierHz)];
        if (exchange.Sky.InForce(board.Satellite, turn.Start) != board || !exchange.Sky.IsAlone(turn.Start)
            || heard.Exists(burst => !burst.Contents.IsReadToTheEnd))
        {
            return Knowledge.Partial;
        }

        long filledUntil = turn.Start;
        foreach (Burst burst in heard.TakeWhile(burst => burst.Slot == filledUntil))
        {
            filledUntil = burst.End;
        }

        if (filledUntil >= turn.End)
        {
            return Knowledge.Complete;
        }

        if (exchange.Options.Losses != Losses.Anyone)
        {
            return IsDownlinkSilent(carrierHz, turn.Start, turn.End) ? Knowledge.Complete : Knowledge.Partial;
        }

        // A gap before a later burst of the same turn looks too much like a loss.
        bool isFilledFromTheFront = heard.Count > 0 && heard[^1].End == filledUntil;
        return isFilledFromTheFront && IsDownlinkSilent(carrierHz, filledUntil, turn.End) ? Knowledge.Measured : Knowledge.Partial;
    }

    // A board that lacks a part, or a turn of a data channel with a gap between its fragments.
    private bool ShowsLoss(long frame)
    {
        if (!_showsLoss.TryGetValue(frame, out bool showsLoss))
        {
            List<Burst> downlink = [.. exchange.Between(frame * Frame.Slots, (frame + 1) * Frame.Slots).Where(burst => !burst.Link.IsUplink)];
            int boardParts =
                downlink.SelectMany(burst => burst.Messages).Where(message => message.IsBoard).DistinctBy(message => message.Type).Count();
            _showsLoss[frame] = showsLoss = boardParts is > 0 and < Message.LastBoardPart || downlink.Zip(downlink.Skip(1)).Any(HasGap);
        }

        return showsLoss;

        static bool HasGap((Burst First, Burst Second) two) => two.First is { Fragments.Count: > 0, Board: { } board }
            && two.Second.Fragments.Count > 0
            && two.Second.Slot > two.First.End && two.First.PairsOf(board).Exists(pair => two.Second.Slot < pair.At(two.First.Slot!.Value).End);
    }
}
