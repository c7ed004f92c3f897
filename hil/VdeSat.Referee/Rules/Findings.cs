using VdeSat.Referee.Evidence;
using VdeSat.Referee.Standard;

namespace VdeSat.Referee.Rules;

/// <summary>Collects what the rules find.</summary>
internal sealed class Findings(Exchange exchange)
{
    private readonly List<(long Slot, Breach Breach)> _breaches = [];
    private readonly OrderedDictionary<string, Doubt> _doubts = [];

    /// <summary>Reports a burst. The clause is one of Annex 5 unless it names another annex.</summary>
    public void Breach(Subject subject, string clause, Burst burst, string text) => Add(subject, clause, burst.Slot, PlaceOf(burst), text);

    /// <summary>Reports a slot in which no burst starts, such as that of one that is missing.</summary>
    public void Breach(Subject subject, string clause, long slot, Burst nearby, string text) =>
        Add(subject, clause, slot, PlaceOf(slot, nearby.Capture, nearby.TimeS + ((slot - nearby.Slot!.Value) * Frame.SlotS)), text);

    public void Doubt(string text, Burst? burst = null)
    {
        Doubt doubt = _doubts.GetValueOrDefault(text) ?? new Doubt(text, 0, burst is null ? null : PlaceOf(burst));
        _doubts[text] = doubt with { Count = doubt.Count + 1 };
    }

    public Verdict ToVerdict(int wholeSessions) => new(
        [.. _breaches.OrderBy(found => found.Slot).ThenBy(found => found.Breach.Place.TimeS).Select(found => found.Breach).Distinct()],
        [.. _doubts.Values], exchange.Bursts.Count, exchange.Placed.Count(burst => burst.Boards.Count > 0), wholeSessions);

    private void Add(Subject subject, string clause, long? slot, Place place, string text)
    {
        string cited = clause.StartsWith("Annex", StringComparison.Ordinal) ? clause : $"Annex 5 {clause}";
        _breaches.Add((slot ?? long.MaxValue, new Breach(subject, cited, place, text)));
    }

    private Place PlaceOf(Burst burst) => PlaceOf(burst.Slot, burst.Capture, burst.TimeS);

    private Place PlaceOf(long? slot, Capture? capture, double timeS)
    {
        var place = new Place(null, null, null, capture?.Name, capture is null ? null : timeS);
        if (slot is not { } known)
        {
            return place;
        }

        DateTimeOffset? minute = exchange.IsDated ? Frame.Epoch.AddMinutes(Frame.Of(known)) : null;
        return place with { Slot = Frame.Within(known), Frame = Frame.Of(known) - Frame.Of(exchange.Placed[0].Slot!.Value), FrameUtc = minute };
    }
}
