using VdeSat.Referee.Evidence;
using VdeSat.Referee.Standard;

namespace VdeSat.Referee.Rules;

/// <summary>Fragment numbers (§3.10.7 to §3.10.9), and the segments that a session's content must be (Annex 4 §4.30, by D15).</summary>
internal sealed class SessionRules(Exchange exchange, Silence silence, Findings findings)
{
    private const int SegmentHeaderBytes = 4;

    // On the default board, from a page to the last data channel of the next subframe, with the BBSC between them.
    private const int OpeningSlots = 1320;

    private int _wholeSessions;

    /// <summary>Checks every session, and says how many were heard whole.</summary>
    public int Check()
    {
        foreach (List<SentFragment> session in SessionRun.Sessions(exchange))
        {
            bool isOpeningKnown = IsOpeningKnown(session[0]);
            CheckSkips(session, isOpeningKnown);
            List<SessionRun> runs = SessionRun.Split(session, exchange.Options.Losses, (sent, text) =>
                findings.Breach(Subject.FragmentNumber, sent.Fragment.IsEnd ? "§3.10.9" : "§3.10.8", sent.Burst, $"{sent.Fragment} {text}"));
            foreach (SessionRun run in runs)
            {
                // Where an ID is used again at once, two lost bursts could join the start of one session to the end of the next.
                bool isOneSession = runs.Count == 1 || run.IsInOneSubframe || exchange.Options.Losses != Losses.Anyone;
                CheckContent(run, isOneSession, isOpeningKnown && session.TrueForAll(sent => sent.Fragment.IsStart));
            }
        }

        return _wholeSessions;
    }

    /// <summary>Says what is wrong with content that is not a whole number of segments (Table 52). Zeros may follow the last.</summary>
    private static string? SegmentFault(ReadOnlySpan<byte> content)
    {
        for (int at = 0; content[at..].ContainsAnyExcept((byte)0);)
        {
            int left = content.Length - at - SegmentHeaderBytes;
            if (left < 0)
            {
                return $"its last {content.Length - at} byte(s) are too few for a segment's header";
            }

            int size = (content[at + 2] << 8) | content[at + 3];
            if (size > left)
            {
                return $"the segment at byte {at} states {size} bytes, and {left} follow";
            }

            at += SegmentHeaderBytes + size;
        }

        return null;
    }

    // Repeats come in any order, so a gap in the numbers shows a skip only if what the session sent earlier is known.
    private bool IsOpeningKnown(SentFragment first)
    {
        (Burst burst, Fragment fragment) = (first.Burst, first.Fragment);
        if (exchange.Options.Losses != Losses.Anyone || (fragment.Destination == 0 && !burst.Link.IsUplink))
        {
            return true;
        }

        if (!fragment.IsStart || burst.Slot is not { } slot)
        {
            return false;
        }

        // A session that waits for a channel may resume with repeats at any time. One that follows a page or a request starts afresh.
        uint ship = burst.Link.IsUplink ? fragment.Source : fragment.Destination;
        bool Calls(Message message) => burst.Link.IsUplink
            ? message.Type == Message.Request && message.U32(1) == ship
            : message.Type == Message.Paging && message.Paged().Contains(ship);
        if (!exchange.Between(slot - OpeningSlots, slot).Any(earlier => earlier.Messages.Exists(Calls)))
        {
            return false;
        }

        List<Grant> grants = exchange.Grants.FindAll(grant => grant.Entry.Ship == ship && grant.Entry.Session == fragment.Session);
        return grants.Exists(grant => grant.Turn.Start == slot) && !grants.Exists(grant => grant.Turn.Start < slot);
    }

    private void CheckSkips(List<SentFragment> session, bool isOpeningKnown)
    {
        HashSet<int> numbers = [.. session.Select(sent => sent.Fragment.Number)];
        bool isComplete = exchange.Options.Losses != Losses.Anyone;
        bool isUnbroken = isOpeningKnown && session[0].Fragment.IsStart;
        if (isComplete && !numbers.Contains(0) && !session.Exists(sent => sent.Fragment.IsStart))
        {
            findings.Breach(
                Subject.FragmentNumber, "§3.10.7", session[0].Burst, $"{session[0].Fragment} opens its session, which has no start fragment");
        }

        foreach ((SentFragment earlier, SentFragment later) in session.Zip(session.Skip(1)))
        {
            int skipped = earlier.Fragment.Number + 1;
            bool isBackToBack = later.FollowsAtOnce(earlier);
            isUnbroken &= isBackToBack;
            if (later.Fragment.Number <= skipped || numbers.Contains(skipped))
            {
                continue;
            }

            if (isUnbroken || isComplete)
            {
                findings.Breach(
                    Subject.FragmentNumber, "§3.10.8", later.Burst,
                    $"{later.Fragment} follows fragment {earlier.Fragment.Number}, and fragment {skipped} is never sent");
            }
            else if (isBackToBack)
            {
                findings.Doubt("a gap in a session's fragment numbers, where the missing ones may have been sent earlier", later.Burst);
            }
        }
    }

    private void CheckContent(SessionRun run, bool isOneSession, bool isStartAlone)
    {
        if (run.Content() is not { } content)
        {
            findings.Doubt("the segments of a session that was not heard whole", run.Last.Burst);
            return;
        }

        string? fault = SegmentFault(content);
        Fragment last = run.Last.Fragment;
        if (fault is null)
        {
            _wholeSessions++;
        }
        else if (last.IsEnd ? isOneSession : HasEnded(run.Last, isStartAlone))
        {
            _wholeSessions++;
            findings.Breach(
                Subject.Segment, "Annex 5 §4, Annex 4 §4.30", run.Last.Burst,
                $"session {last.Session} from {last.Source} to {last.Destination} is not made of segments: {fault}");
        }
        else
        {
            findings.Doubt("the segments of a session that was not heard whole", run.Last.Burst);
        }
    }

    // A lone start fragment has no end mark (D10). Its session has ended if it had room to spare, and so had its channel.
    private bool HasEnded(SentFragment start, bool isStartAlone)
    {
        Burst burst = start.Burst;
        if (!isStartAlone || burst.Board is not { } board || Fragment.HeaderBytes + start.Fragment.Data.Length >= burst.Link.PayloadBytes)
        {
            return false;
        }

        long nextEnd = burst.End + burst.Link.Slots;
        if (exchange.Options.Losses != Losses.Anyone)
        {
            return exchange.Placed[^1].Slot > nextEnd && (exchange.Options.Losses == Losses.Nobody || HasRoom());
        }

        return HasRoom() && !burst.Link.IsUplink && silence.IsDownlinkSilent(burst.CarrierHz, burst.End, nextEnd);

        bool HasRoom() => burst.PairsOf(board).TrueForAll(pair => nextEnd <= pair.At(burst.Slot!.Value).End);
    }
}
