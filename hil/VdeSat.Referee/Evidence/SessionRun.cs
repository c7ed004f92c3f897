using VdeSat.Referee.Standard;

namespace VdeSat.Referee.Evidence;

internal sealed record SentFragment(Burst Burst, Fragment Fragment)
{
    /// <summary>On the exchange's clock where its slot is known, and otherwise on its recording's.</summary>
    public double TimeS => (Burst.Slot * Frame.SlotS) ?? Burst.TimeS;

    /// <summary>Whether no burst could have been lost between an earlier fragment and this one.</summary>
    public bool FollowsAtOnce(SentFragment earlier) => Burst.Link == earlier.Burst.Link && GapAfterS(earlier) < Frame.SlotS / 2;

    public double GapAfterS(SentFragment earlier) => TimeS - earlier.TimeS - (earlier.Burst.Link.Slots * Frame.SlotS);

    public bool SharesSubframeWith(SentFragment earlier)
    {
        // Less than the shortest ASC, DSCH and RAC together.
        const double SurelyS = 1;
        if (Burst.Board is { } board && earlier.Burst.Slot is { } from)
        {
            return Burst.PairsOf(board).TrueForAll(pair => pair.Between(from, Burst.End).All(turn => turn.Function == Function.Data));
        }

        return GapAfterS(earlier) < SurelyS;
    }
}

/// <summary>
/// Fragments that belong to one cut of one message. Session IDs are used again, and a change of link cuts a message anew (Annex 4 §4.7),
/// so a run ends wherever either may have happened unheard.
/// </summary>
internal sealed class SessionRun
{
    // With a longer gap, a whole default subframe may have passed on another link.
    private const double NextSubframeS = 26;

    private readonly SortedList<int, SentFragment> _fragments = [];

    // The numbers that have come in the latest subframe.
    private readonly HashSet<int> _recent = [];

    public bool IsInOneSubframe { get; private set; } = true;

    /// <summary>The fragment with the highest number.</summary>
    public SentFragment Last => _fragments.Values[^1];

    /// <summary>The fragments of each session ID and pair of addresses (§3.1.7), in order of time.</summary>
    public static IEnumerable<List<SentFragment>> Sessions(Exchange exchange) =>
        from burst in exchange.Bursts
        from fragment in burst.Fragments
        let clock = burst.Slot is null ? burst.Capture!.Name : null
        group new SentFragment(burst, fragment)
            by (clock, burst.Link.IsUplink, fragment.Satellite, fragment.Source, fragment.Destination, fragment.Session)
        into session
        select session.OrderBy(sent => sent.TimeS).ToList();

    /// <summary>Splits a session into runs, and reports each fragment that contradicts another of its own subframe.</summary>
    public static List<SessionRun> Split(List<SentFragment> session, Losses losses, Action<SentFragment, string> contradicts)
    {
        var runs = new List<SessionRun>();
        SentFragment? previous = null;
        foreach (SentFragment sent in session.Where(sent => sent.Fragment.IsStart == (sent.Fragment.Number == 0)))
        {
            if (previous is null || !runs[^1].Continue(previous, sent, losses, contradicts))
            {
                runs.Add(new SessionRun());
            }

            runs[^1]._fragments[sent.Fragment.Number] = sent;
            runs[^1]._recent.Add(sent.Fragment.Number);
            previous = sent;
        }

        return runs;
    }

    /// <summary>The content, if the run is a start fragment alone, or has every fragment up to an end fragment.</summary>
    public byte[]? Content()
    {
        bool isWhole = Last.Fragment.Number == _fragments.Count - 1 && (Last.Fragment.IsEnd || Last.Fragment.IsStart);
        return isWhole ? [.. _fragments.Values.SelectMany(sent => sent.Fragment.Data.ToArray())] : null;
    }

    private bool Continue(SentFragment previous, SentFragment sent, Losses losses, Action<SentFragment, string> contradicts)
    {
        bool isComplete = losses != Losses.Anyone;
        bool isSameSubframe = sent.SharesSubframeWith(previous);
        if (!isSameSubframe)
        {
            _recent.Clear();
        }

        if (sent.Burst.Link != previous.Burst.Link)
        {
            // The new cut starts at the first fragment that is sent, which only a complete list shows for sure.
            return isComplete && Recut(sent.Fragment.Number);
        }

        if (!isComplete && sent.GapAfterS(previous) > NextSubframeS)
        {
            return false;
        }

        if (Contradiction(sent.Fragment) is var (number, text))
        {
            // A new start fragment opens a new message. So does anything else that came in another subframe, for all that can be told.
            if (_recent.Contains(number) && !sent.Fragment.IsStart)
            {
                contradicts(sent, text);
            }

            return false;
        }

        IsInOneSubframe &= isSameSubframe;
        return true;
    }

    private bool Recut(int from)
    {
        if (from == 0 || _fragments.Keys[0] >= from)
        {
            return false;
        }

        while (_fragments.Keys[^1] >= from)
        {
            _fragments.RemoveAt(_fragments.Count - 1);
        }

        _recent.Clear();
        IsInOneSubframe = false;
        return true;
    }

    private (int Number, string Text)? Contradiction(Fragment fragment)
    {
        Fragment last = Last.Fragment;
        if (_fragments.GetValueOrDefault(fragment.Number)?.Fragment is { } same)
        {
            bool isRepeat = same.Type == fragment.Type && same.Data.Span.SequenceEqual(fragment.Data.Span);
            return isRepeat ? null : (same.Number, "has the number of another fragment, which had other content");
        }

        if (last.IsEnd && fragment.Number > last.Number)
        {
            return (last.Number, $"is numbered beyond the end fragment, which is fragment {last.Number}");
        }

        return fragment.IsEnd && fragment.Number < last.Number
            ? (last.Number, $"is an end fragment, but fragment {last.Number} has been sent")
            : null;
    }
}
