using VdeSat.Referee.Standard;

namespace VdeSat.Referee.Evidence;

/// <summary>
/// Lines another recording up with the leading one: by its stated time where clocks can be trusted, and otherwise by the allocations that
/// its fragments and acknowledgements answer.
/// </summary>
internal sealed class LineUp
{
    private const int FewestAnswers = 3;

    private readonly Exchange _leading;
    private readonly Clock _clock;

    // The slots in which the allocations let a ship's burst start. A type 29 names no session, and has 0.
    private readonly Dictionary<(uint Ship, int Session, int Link), HashSet<long>> _expected = [];
    private readonly HashSet<(bool IsUplink, long Slot)> _allocated = [];

    public LineUp(Exchange leading, Clock clock)
    {
        (_leading, _clock) = (leading, clock);
        foreach (Grant grant in leading.Grants)
        {
            Expect((grant.Entry.Ship, grant.Entry.Session, grant.Link.Id), grant.Turn.Start, grant.Turn.End - grant.Link.Slots);
            if (!grant.Link.IsUplink && grant.Pair.AckSlot(grant.Turn) is { } ackSlot)
            {
                Expect((grant.Entry.Ship, 0, Link.UplinkSignalling.Id), ackSlot, ackSlot);
            }
        }
    }

    public void Place(Stretch stretch)
    {
        // Times that are exact for one recording are exact for another that the same clock started.
        long? stated = _clock.IsExact ? stretch.StatedShift() : null;
        if (stated is not null && stretch.StartS == _clock.StartS)
        {
            stretch.Place(stated.Value);
            return;
        }

        if (ShiftByAnswers(stretch, stated) is not { } shift || MayHaveJumped(stretch, shift))
        {
            return;
        }

        // Before the first answer and after the last, nothing shows that the recording has not lost samples.
        List<(Burst Burst, long Grid)> bursts = stretch.Bursts;
        bool IsAnswer((Burst Burst, long Grid) item) => ExpectedSlots(item.Burst)?.Contains(item.Grid + shift) == true;
        (int first, int end) = (bursts.FindIndex(IsAnswer), bursts.FindLastIndex(IsAnswer) + 1);
        first = shift == stated || LooksUnbroken(bursts[..first], shift) ? 0 : first;
        end = LooksUnbroken(bursts[end..], shift) ? bursts.Count : end;
        new Stretch(bursts[first..end]).Place(shift);
    }

    private long? ShiftByAnswers(Stretch stretch, long? stated)
    {
        bool IsPlausible(long shift) =>
            !_clock.IsDated || stretch.StartS is not { } startS || Math.Abs(shift - (startS / Frame.SlotS)) < Frame.Slots / 2;
        List<KeyValuePair<long, int>> votes = [.. Votes(stretch.Bursts).Where(vote => IsPlausible(vote.Key))];
        int most = votes.Select(vote => vote.Value).DefaultIfEmpty().Max();
        List<long> best = [.. votes.Where(vote => vote.Value == most).Select(vote => vote.Key)];
        if (stated is not null && best.Contains(stated.Value))
        {
            return stated;
        }

        // Three quarters of the bursts that could answer an allocation must do so.
        int Due(long shift) => stretch.Bursts.Count(item => ExpectedSlots(item.Burst) is not null
            && item.Grid + shift >= _leading.Placed[0].Slot && item.Grid + shift < _leading.Placed[^1].End + Frame.Slots);
        return best.Count == 1 && most >= FewestAnswers && 4 * most >= 3 * Due(best[0]) ? best[0] : null;
    }

    // Bursts that are out of place or in another's channel, and that one other shift would put right.
    private bool MayHaveJumped(Stretch stretch, long shift)
    {
        bool IsAstray(Burst burst, long slot) => ExpectedSlots(burst)?.Contains(slot) == false
            && (!Fits(burst, slot) || _allocated.Contains((burst.Link.IsUplink, slot)));
        return Votes(stretch.Bursts.Where(item => IsAstray(item.Burst, item.Grid + shift))).Any(vote => vote.Value > 1);
    }

    private IEnumerable<KeyValuePair<long, int>> Votes(IEnumerable<(Burst Burst, long Grid)> bursts) =>
        bursts.SelectMany(item => (ExpectedSlots(item.Burst) ?? []).Select(slot => slot - item.Grid)).CountBy(shift => shift);

    private bool Fits(Burst burst, long slot) => _leading.Boards.All.Any(board => burst.Fits(board, slot));

    // One burst out of place, among others that all keep to the RAC's grid, is the ship's doing.
    private bool LooksUnbroken(List<(Burst Burst, long Grid)> bursts, long shift) =>
        bursts.TrueForAll(item => item.Burst.Link == Link.UplinkSignalling && Frame.Within(item.Grid + shift) % item.Burst.GridSlots == 0)
        && bursts.Count(item => ExpectedSlots(item.Burst) is not null || !Fits(item.Burst, item.Grid + shift)) <= 1;

    // Null for a burst that needs no allocation.
    private HashSet<long>? ExpectedSlots(Burst burst)
    {
        if (burst.Fragments is [Fragment fragment, ..])
        {
            uint ship = burst.Link.IsUplink ? fragment.Source : fragment.Destination;
            return _expected.GetValueOrDefault((ship, fragment.Session, burst.Link.Id)) ?? [];
        }

        return burst.OfType(Message.DownlinkAck).FirstOrDefault() is { } ack
            ? _expected.GetValueOrDefault((ack.AckedShip, 0, burst.Link.Id)) ?? []
            : null;
    }

    private void Expect((uint Ship, int Session, int Link) key, long first, long last)
    {
        _expected.TryAdd(key, []);
        for (long slot = first; slot <= last; slot++)
        {
            _expected[key].Add(slot);
            _allocated.Add((Link.Find(key.Link)!.IsUplink, slot));
        }
    }
}
