using VdeSat.Referee.Standard;

namespace VdeSat.Referee.Evidence;

/// <summary>Gives recorded bursts their slots. The recording with the most boards leads, and finds its frame from the slot map.</summary>
internal static class Placement
{
    // A stated time that is this close to the bursts' own is taken to name the right minute.
    private const int RightMinuteSlots = 375;

    public static Exchange Join(IReadOnlyList<Capture> captures, AuditOptions options)
    {
        List<List<Burst>> recordings = [.. captures.Select(Read)];
        List<Burst> all = [.. recordings.SelectMany(bursts => bursts)];
        var boards = new Boards(all);
        if (boards.All.Count == 0)
        {
            return new Exchange(all, boards, isDated: false, options);
        }

        List<Burst> leading = recordings.MaxBy(bursts => bursts.Count(burst => burst.Messages.Exists(message => message.IsBoard)))!;
        Clock clock = PlaceByMap(leading, new FrameSearch(boards));
        var exchange = new Exchange(all, boards, clock.IsDated, options);
        if (recordings.Count == 1)
        {
            return exchange;
        }

        var lineUp = new LineUp(exchange, clock);
        foreach (Stretch stretch in recordings.Where(bursts => bursts != leading).SelectMany(Stretch.Follow))
        {
            lineUp.Place(stretch);
        }

        return new Exchange(all, boards, clock.IsDated, options);
    }

    private static List<Burst> Read(Capture capture)
    {
        // A pair's two directions are 4.6 MHz apart. A recording that has both was mixed on a bench, and its centre is not the uplink's.
        List<RecordedBurst> bursts = [.. capture.Bursts.Where(burst => Link.Find(burst.Link) is not null).OrderBy(burst => burst.TimeS)];
        bool isMixed = bursts.DistinctBy(burst => Link.Find(burst.Link)!.IsUplink).Count() > 1;
        return [.. bursts.Select(burst => new Burst(burst, capture, isMixed ? null : capture.CarrierHz))];
    }

    private static Clock PlaceByMap(List<Burst> recording, FrameSearch search)
    {
        long? lastShift = null;
        double? startS = null;
        bool isDated = false;
        bool isExact = true;
        foreach (Stretch stretch in Stretch.Follow(recording).SelectMany(whole => search.SplitAtJumps(whole)))
        {
            List<int> phases = search.BestPhases(stretch);
            long? stated = stretch.StatedShift();
            long rough = (long)((stretch.StartS ?? 0) / Frame.SlotS);
            long shift;
            if (phases.Count == 1)
            {
                long near = lastShift ?? rough;
                shift = near + Frame.Within(phases[0] - near + (Frame.Slots / 2)) - (Frame.Slots / 2);
            }
            else if (lastShift is not null && isExact && stated is not null && phases.Contains(Frame.Within(stated.Value)))
            {
                shift = stated.Value;
            }
            else
            {
                continue;
            }

            isDated |= lastShift is null && stretch.StartS is not null && Math.Abs(shift - rough) < RightMinuteSlots;
            isExact &= shift == stated;
            (lastShift, startS) = (shift, stretch.StartS);
            stretch.Place(shift);
        }

        return new Clock(startS, isDated, isExact && lastShift is not null);
    }
}

/// <summary>The leading recording's stated time, and how far its bursts bear that out: to the minute, or to the slot.</summary>
internal sealed record Clock(double? StartS, bool IsDated, bool IsExact);
