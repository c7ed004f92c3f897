using VdeSat.Codec;
using VdeSat.Orbits;
using VdeSat.Sim.Scenarios;

namespace VdeSat.Sim.World;

/// <summary>Moves the ships, and keeps a <see cref="RadioPath"/> for each ship and satellite that see each other.</summary>
internal sealed class Sky
{
    public const int RefreshSlots = 300;

    private const double RefreshS = RefreshSlots * Slot.Seconds;

    // A ship at 30 knots covers about a kilometre in this time.
    private const int RefreshesPerMove = 8;

    private readonly Scenario _scenario;
    private readonly IReadOnlyList<SatelliteNode> _satellites;
    private readonly IReadOnlyList<ShipNode> _ships;

    // Side by side in memory, since the sweep over all pairs is the one cost that does not wait for traffic.
    private readonly GroundPosition[] _positions;
    private long _refreshes;

    public Sky(Scenario scenario, IReadOnlyList<SatelliteNode> satellites, IReadOnlyList<ShipNode> ships)
    {
        (_scenario, _satellites, _ships) = (scenario, satellites, ships);
        _positions = [.. ships.Select(ship => ship.Position)];
        Sweep(0);
    }

    /// <summary>Called every <see cref="RefreshSlots"/>. A path appears one refresh early and goes late, so that no burst lacks one.</summary>
    public void Refresh(double seconds)
    {
        if (++_refreshes % RefreshesPerMove == 0)
        {
            for (int i = 0; i < _ships.Count; i++)
            {
                _ships[i].Position = _positions[i] = _ships[i].Spec.PositionAfter(seconds);
            }
        }

        Sweep(seconds + RefreshS);
        foreach (SatelliteNode satellite in _satellites)
        {
            bool HasSet(RadioPath path) => path.LastSeenS < seconds - (1.5 * RefreshS);
            satellite.Paths.RemoveAll(path => HasSet(path) && path.Ship.Paths.Remove(path));
            Array.ForEach(satellite.Lanes, lane => lane.RemoveAll(HasSet));
        }
    }

    private void Sweep(double seconds)
    {
        foreach (SatelliteNode satellite in _satellites)
        {
            SatelliteState state = satellite.StateAt(seconds);
            for (int i = 0; i < _positions.Length; i++)
            {
                if (_positions[i].Sees(state))
                {
                    ShipNode ship = _ships[i];
                    (ship.PathTo(satellite) ?? Join(satellite, ship)).LastSeenS = seconds;
                    ship.Visibility.Note(seconds, RefreshS);
                }
            }
        }
    }

    private RadioPath Join(SatelliteNode satellite, ShipNode ship)
    {
        var path = new RadioPath(satellite, ship, _scenario.Channel.Scintillation, _scenario.Seed);
        satellite.Paths.Add(path);
        satellite.Lanes[ShipNode.LaneOf(ship.Spec.Mmsi)].Add(path);
        ship.Paths.Add(path);
        return path;
    }
}
