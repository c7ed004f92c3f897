using VdeSat.Referee.Standard;

namespace VdeSat.Referee.Evidence;

/// <summary>Which satellites were about in each frame, and which of its boards each was using.</summary>
internal sealed class Sky
{
    // A satellite that was named this many frames away may still be in view.
    private const int CompanyFrames = 2;

    private readonly Boards _boards;
    private readonly bool _isDated;
    private readonly ILookup<long, Burst> _byFrame;
    private readonly Dictionary<(long Frame, bool IsUplink), List<int?>> _company = [];
    private readonly Dictionary<(int Satellite, long Frame), Board?> _inForce = [];

    public Sky(IEnumerable<Burst> placed, Boards boards, bool isDated) =>
        (_boards, _isDated, _byFrame) = (boards, isDated, placed.ToLookup(burst => Frame.Of(burst.Slot!.Value)));

    /// <summary>The satellites that a burst may belong to. Null stands for one that was heard and never named.</summary>
    public List<int?> Candidates(Burst burst) =>
        burst.NamedSatellite is { } named ? [named] : Company(Frame.Of(burst.Slot!.Value), burst.Link.IsUplink);

    /// <summary>Whether just one satellite was heard around a slot, so that pages and allocations, which name none, are its own.</summary>
    public bool IsAlone(long slot) => Company(Frame.Of(slot), isUplink: false).Count == 1;

    public Board? InForce(int? satellite, long slot)
    {
        if (satellite is not { } id)
        {
            return null;
        }

        long frame = Frame.Of(slot);
        if (!_inForce.TryGetValue((id, frame), out Board? board))
        {
            _inForce[(id, frame)] = board = Choose(id, frame);
        }

        return board;
    }

    private List<int?> Company(long frame, bool isUplink)
    {
        if (!_company.TryGetValue((frame, isUplink), out List<int?>? company))
        {
            // A ship may be talking to a satellite that the receiver cannot hear.
            List<Burst> near = [.. Enumerable.Range(-CompanyFrames, (2 * CompanyFrames) + 1).SelectMany(away => _byFrame[frame + away])];
            company = [.. near.Where(burst => isUplink || !burst.Link.IsUplink).Select(burst => burst.NamedSatellite).Where(id => id is not null)
                .Distinct()];
            List<Burst> signalling = near.FindAll(burst => burst.IsSignalling && !burst.Link.IsUplink);
            int voices = Math.Max(
                signalling.DistinctBy(burst => burst.Gold).Count(),
                signalling.CountBy(burst => (burst.Slot, burst.CarrierHz, burst.Capture?.Name)).Select(same => same.Value).DefaultIfEmpty()
                    .Max());
            if (voices > company.Count)
            {
                company.Add(null);
            }

            _company[(frame, isUplink)] = company;
        }

        return company;
    }

    // A board may be broadcast before it starts, so hearing one does not show that it is in force. A type 10 does.
    private Board? Choose(int satellite, long frame)
    {
        List<int> Versions(long within, params int[] types) =>
        [
            .. _byFrame[within].Where(burst => !burst.Link.IsUplink).SelectMany(burst => burst.Messages)
                .Where(message => types.Contains(message.Type) && message.Satellite == satellite).Select(message => message.BoardVersion)
                .Distinct(),
        ];
        List<int> Mentioned(long within) => Versions(within, Message.BoardStart, Message.AccessControl);

        if (Versions(frame, Message.AccessControl) is { Count: > 0 } stated)
        {
            return stated.Count == 1 ? _boards.Find(satellite, stated[0]) : null;
        }

        if (_isDated && Mentioned(frame) is [int only] && _boards.Find(satellite, only) is { } started && started.StartFrame <= frame)
        {
            return started;
        }

        List<int> around = [.. Mentioned(frame - 1).Union(Mentioned(frame)).Union(Mentioned(frame + 1))];
        if (around is not [int version] || _boards.Find(satellite, version) is not { } presumed
            || (_isDated && presumed.StartFrame == frame + 1))
        {
            return null;
        }

        bool isOnBothSides = Mentioned(frame - 1).Count > 0 && Mentioned(frame).Count + Mentioned(frame + 1).Count > 0;
        return (presumed.IsDefault || isOnBothSides) && !IsBelied(presumed, frame) ? presumed : null;
    }

    // Where more than a third of a frame's bursts are out of place, an unheard board explains them better than breaches do.
    private bool IsBelied(Board board, long frame)
    {
        const int FewestMisfits = 3;
        List<Burst> own = [.. _byFrame[frame].Where(burst => (burst.NamedSatellite ?? board.Satellite) == board.Satellite)];
        int misfits = own.Count(burst => !burst.Fits(board, burst.Slot!.Value));
        return misfits >= FewestMisfits && 3 * misfits > own.Count;
    }
}
