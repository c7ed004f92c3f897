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

    // A path goes at the third sweep that does not find it.
    private const byte PathLife = 3;

    private readonly Scenario _scenario;
    private readonly IReadOnlyList<SatelliteNode> _satellites;
    private readonly ShipNode[] _ships;

    // Side by side in memory, since the sweep over all pairs is the one cost that does not wait for traffic.
    private readonly GroundPosition[] _positions;
    private readonly Visibility[] _visibilities;
    private readonly byte[] _lives;
    private long _refreshes;

    public Sky(Scenario scenario, IReadOnlyList<SatelliteNode> satellites, IReadOnlyList<ShipNode> ships)
    {
        (_scenario, _satellites, _ships) = (scenario, satellites, [.. ships]);
        _positions = [.. ships.Select(ship => ship.Position)];
        _visibilities = new Visibility[ships.Count];
        Array.Fill(_visibilities, new Visibility());
        _lives = new byte[ships.Count * satellites.Count];
        Sweep(0);
    }

    /// <summary>The ships that have a path.</summary>
    public List<ShipNode> InView { get; } = [];

    public Visibility VisibilityOf(ShipNode ship) => _visibilities[ship.Index];

    /// <summary>Called every <see cref="RefreshSlots"/>. A path appears one refresh early and goes late, so that no burst lacks one.</summary>
    public void Refresh(double seconds)
    {
        if (++_refreshes % RefreshesPerMove == 0)
        {
            for (int i = 0; i < _ships.Length; i++)
            {
                _ships[i].Position = _positions[i] = _ships[i].Spec.PositionAfter(seconds);
            }
        }

        Sweep(seconds + RefreshS);
    }

    private void Sweep(double seconds)
    {
        SatelliteState[] states = [.. _satellites.Select(satellite => satellite.StateAt(seconds))];
        InView.Clear();
        for (int i = 0; i < _ships.Length; i++)
        {
            Span<byte> lives = _lives.AsSpan(i * states.Length, states.Length);
            int longest = 0;
            for (int s = 0; s < states.Length; s++)
            {
                if (_positions[i].Sees(states[s]))
                {
                    if (lives[s] == 0)
                    {
                        Join(_satellites[s], _ships[i]);
                    }

                    lives[s] = PathLife;
                }
                else if (lives[s] > 0 && --lives[s] == 0)
                {
                    Part(_satellites[s], _ships[i]);
                }

                longest = Math.Max(longest, lives[s]);
            }

            if (longest == PathLife)
            {
                _visibilities[i].Note(seconds, RefreshS);
            }

            if (longest > 0)
            {
                InView.Add(_ships[i]);
            }
        }
    }

    private void Join(SatelliteNode satellite, ShipNode ship)
    {
        var path = new RadioPath(satellite, ship, _scenario.Channel.Scintillation, _scenario.Seed) { Place = satellite.Paths.Count };
        satellite.Paths.Add(path);
        ship.Paths.Add(path);
    }

    private static void Part(SatelliteNode satellite, ShipNode ship)
    {
        RadioPath path = ship.PathTo(satellite)!;
        RadioPath last = satellite.Paths[^1];
        (satellite.Paths[path.Place], last.Place) = (last, path.Place);
        satellite.Paths.RemoveAt(satellite.Paths.Count - 1);
        ship.Paths.Remove(path);
    }
}
