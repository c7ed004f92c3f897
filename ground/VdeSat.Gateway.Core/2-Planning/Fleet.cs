using NodaTime;
using VdeSat.Gateway.Ships;
using VdeSat.Orbits;

namespace VdeSat.Gateway.Planning;

/// <summary>A ship whose position the plan can use.</summary>
internal sealed class KnownShip(ShipPosition report)
{
    private GroundPosition _reportedPlace = report.Place;

    public uint Mmsi => Report.Mmsi;

    public ShipPosition Report { get; set => (field, _reportedPlace) = (value, value.Place); } = report;

    public Instant Time => Report.Time;

    public bool IsUnderWay => Report.IsUnderWay();

    /// <summary>The report by which its messages were last planned for a move.</summary>
    public ShipPosition PlannedReport { get; set; } = report;

    /// <summary>What the present plan has found: no message of this many shares or more can start before this frame.</summary>
    public (int Plan, int Shares, int Frame) Booked { get; set; }

    /// <summary>Where its course and speed put it in a frame.</summary>
    public GroundPosition PlaceAt(int frame) => IsUnderWay ? Report.PlaceAt(Frames.Start(frame)) : _reportedPlace;
}

/// <summary>The ships' last known positions.</summary>
internal sealed class Fleet
{
    /// <summary>After this a ship could be anywhere, and is treated as one with no position.</summary>
    public static readonly Duration PositionLifetime = Duration.FromDays(7);

    // This shifts a pass by about half a minute.
    private const double MoveKm = 200;

    // About the wait for a pass, so that a change of course counts as a move if it will matter by then.
    private static readonly Duration MoveHorizon = Duration.FromHours(2);

    private readonly Dictionary<uint, KnownShip> _ships = [];
    private readonly Dictionary<(Area? Area, int Hour), List<(int Key, GroundPosition Place)>> _targets = [];
    private KnownShip[]? _ordered;

    public KnownShip? Find(uint mmsi, Instant now) => _ships.TryGetValue(mmsi, out KnownShip? ship) && IsFresh(ship, now) ? ship : null;

    /// <summary>The places that a multicast must reach. They are worked out again each hour, and when a ship has moved far.</summary>
    public List<(int Key, GroundPosition Place)> Targets(Area? area, Instant now)
    {
        const int MaxKept = 256;
        (Area?, int) key = (area, Frames.Of(now) / Frames.PerHour);
        if (!_targets.TryGetValue(key, out List<(int Key, GroundPosition Place)>? targets))
        {
            if (_targets.Count == MaxKept)
            {
                _targets.Clear();
            }

            _ordered ??= [.. _ships.Values.OrderBy(ship => ship.Mmsi)];
            _targets[key] = targets = Coverage.Targets(area, _ordered.Where(ship => IsFresh(ship, now)), Frames.Of(now));
        }

        return targets;
    }

    /// <summary>Records a position. True if it is the ship's first usable one, or far enough from the last to change its passes.</summary>
    public bool Set(ShipPosition position, Instant now)
    {
        bool wasKnown = Find(position.Mmsi, now) is not null;
        if (!_ships.TryGetValue(position.Mmsi, out KnownShip? ship))
        {
            _ships[position.Mmsi] = ship = new KnownShip(position);
            _ordered = null;
        }

        ship.Report = position;
        Instant soon = now + MoveHorizon;
        bool moved = IsFresh(ship, now) && (!wasKnown || position.PlaceAt(soon).DistanceKm(ship.PlannedReport.PlaceAt(soon)) > MoveKm);
        if (moved)
        {
            ship.PlannedReport = position;
            _targets.Clear();
        }

        return moved;
    }

    public bool Remove(uint mmsi)
    {
        _ordered = null;
        _targets.Clear();
        return _ships.Remove(mmsi);
    }

    private static bool IsFresh(KnownShip ship, Instant now) => now - ship.Time < PositionLifetime;
}
