using Microsoft.EntityFrameworkCore;
using NodaTime;
using VdeSat.Gateway.Storage;
using VdeSat.Nmea;

namespace VdeSat.Gateway.Ships;

/// <summary>What became of an AIS report with a position.</summary>
internal enum ReportOutcome
{
    Moved,
    UnknownShip,
    Older,
    FromTheFuture,
    ImpossibleJump,

    /// <summary>The database fell too far behind the feed.</summary>
    Overflow,
}

/// <summary>Moves ships in the directory by one feed's AIS reports. They gather in memory, and are judged and written in batches.</summary>
internal sealed class PositionTracker(Database database, IClock clock, bool addsUnknownShips)
{
    private const int MaxWaiting = 200_000;
    private const int MaxDoubted = 10_000;

    // Few enough that a submission which waits behind one write hardly notices.
    private const int RowsPerWrite = 500;

    // The fastest ferries make about 60 knots. The slack is for reports that a feed delays, and for times in whole seconds.
    private const double FastestKnots = 70;
    private const double JumpSlackKm = 5;

    // A wrong position must not shut out the true ones for ever, so a ship that keeps reporting from elsewhere is believed.
    private const int ReportsToConvince = 3;
    private static readonly Duration TimeToConvince = Duration.FromMinutes(10);

    private readonly Lock _gate = new();
    private readonly long[] _counts = new long[Enum.GetValues<ReportOutcome>().Length];
    private readonly Dictionary<uint, Doubt> _doubted = [];
    private List<AisReport> _waiting = [];

    public long Count(ReportOutcome outcome) => Interlocked.Read(ref _counts[(int)outcome]);

    /// <summary>Takes a report, from any thread and without waiting for the database.</summary>
    public void Offer(AisReport report)
    {
        if (report is { Position: null, Name: null } || ShipAddress.WhyNoShip(report.Mmsi) is not null)
        {
            return;
        }

        lock (_gate)
        {
            if (_waiting.Count < MaxWaiting)
            {
                _waiting.Add(report.Time is null ? report with { Time = clock.GetCurrentInstant() } : report);
                return;
            }
        }

        Tally(ReportOutcome.Overflow);
    }

    /// <summary>Writes what has gathered. One caller at a time. If the database refuses, the batch is lost, and ships report again.</summary>
    public async Task FlushAsync()
    {
        List<AisReport> reports;
        lock (_gate)
        {
            (reports, _waiting) = (_waiting, []);
        }

        foreach (IGrouping<uint, AisReport>[] ships in reports.GroupBy(report => report.Mmsi).Chunk(RowsPerWrite))
        {
            Instant now = clock.GetCurrentInstant();
            (List<ShipPosition> positions, Dictionary<uint, string> names) = database.Read(db => Judge(db, ships, now));
            if (positions.Count + names.Count > 0)
            {
                await database.WriteAsync(db =>
                {
                    database.RequireRoom(0);
                    DirectoryImport.StoreHeardNames(db, names);
                    PositionStore.Store(db, positions, now);
                }).ConfigureAwait(false);
            }
        }
    }

    private static bool CanReach(ShipPosition from, ShipPosition to) =>
        from.Place.DistanceKm(to.Place) <= JumpSlackKm + (FastestKnots * DeadReckoning.KmPerNauticalMile * (to.Time - from.Time).TotalHours);

    private (List<ShipPosition>, Dictionary<uint, string>) Judge(GatewayDb db, IGrouping<uint, AisReport>[] ships, Instant now)
    {
        long[] mmsis = [.. ships.Select(ship => (long)ship.Key)];
        Dictionary<uint, ShipPosition> stored = PositionStore.Find(db, mmsis).ToDictionary(p => p.Mmsi);
        Dictionary<uint, string> heard =
            db.HeardNames.Where(n => Enumerable.Contains(EF.Parameter(mmsis), n.Mmsi)).ToDictionary(n => n.Mmsi, n => n.Name);
        HashSet<uint> named = [.. db.Directory.Where(e => Enumerable.Contains(EF.Parameter(mmsis), e.Mmsi)).Select(e => e.Mmsi)];
        List<ShipPosition> positions = [];
        Dictionary<uint, string> names = [];
        foreach (IGrouping<uint, AisReport> ship in ships)
        {
            ShipPosition? before = stored.GetValueOrDefault(ship.Key);
            ShipPosition? last = before;
            bool isKnown = addsUnknownShips || before is not null || named.Contains(ship.Key) || heard.ContainsKey(ship.Key);
            foreach (ShipPosition position in ship.Select(report => ShipPosition.Of(report, now)).OfType<ShipPosition>())
            {
                ReportOutcome outcome = isKnown ? Judge(last, position, now) : ReportOutcome.UnknownShip;
                Tally(outcome);
                if (outcome == ReportOutcome.Moved)
                {
                    last = position;
                    _doubted.Remove(ship.Key);
                }
            }

            if (last != before)
            {
                positions.Add(last!);
            }

            if (isKnown && ship.LastOrDefault(report => report.Name is not null)?.Name is { } name && name != heard.GetValueOrDefault(ship.Key))
            {
                names[ship.Key] = name;
            }
        }

        return (positions, names);
    }

    private ReportOutcome Judge(ShipPosition? last, ShipPosition next, Instant now)
    {
        Instant future = now + PositionStore.ClockTolerance;
        if (next.Time > future)
        {
            return ReportOutcome.FromTheFuture;
        }

        if (last is null || last.Time > future)
        {
            return ReportOutcome.Moved;
        }

        if (next.Time < last.Time)
        {
            return ReportOutcome.Older;
        }

        return CanReach(last, next) || Convinces(next) ? ReportOutcome.Moved : ReportOutcome.ImpossibleJump;
    }

    private bool Convinces(ShipPosition next)
    {
        if (_doubted.Count == MaxDoubted)
        {
            _doubted.Clear();
        }

        Doubt doubt = _doubted.TryGetValue(next.Mmsi, out Doubt? earlier) && CanReach(earlier.Last, next)
            ? new Doubt(earlier.Since, next, earlier.Reports + 1)
            : new Doubt(next.Time, next, 1);
        _doubted[next.Mmsi] = doubt;
        return doubt.Reports >= ReportsToConvince && next.Time - doubt.Since >= TimeToConvince;
    }

    private void Tally(ReportOutcome outcome) => Interlocked.Increment(ref _counts[(int)outcome]);

    /// <summary>A run of reports that agree with each other, but not with the ship's position.</summary>
    private sealed record Doubt(Instant Since, ShipPosition Last, int Reports);
}
