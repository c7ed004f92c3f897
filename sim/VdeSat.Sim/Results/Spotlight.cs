using VdeSat.Orbits;
using VdeSat.Sim.World;

namespace VdeSat.Sim.Results;

/// <summary>The few ships and passes that a report draws in detail, chosen before the run so that only they need be logged.</summary>
public sealed class Spotlight
{
    private const int MaxShips = 6;
    private const int MaxPasses = 4;
    private const double LongestS = 30 * 60;
    private const double StepS = 5;

    private readonly Node[] _watched;

    /// <summary>Takes the first ships of the scenario and their first passes. Passes that overlap are one.</summary>
    public Spotlight(Space space, double durationS)
    {
        Ships = [.. space.Ships.Take(MaxShips)];
        _watched = [.. Ships, .. space.Satellites];
        double? fromS = null;
        for (double seconds = 0; seconds < durationS + StepS && Passes.Count < MaxPasses; seconds += StepS)
        {
            bool inView = seconds < durationS && space.Satellites.Any(satellite => SeenFrom(satellite, seconds));
            if (fromS is { } start && (!inView || seconds - start >= LongestS))
            {
                Passes.Add((start, Math.Min(seconds, durationS)));
                fromS = null;
            }

            fromS ??= inView ? Math.Max(0, seconds - StepS) : null;
        }
    }

    internal IReadOnlyList<ShipNode> Ships { get; }

    public List<(double FromS, double ToS)> Passes { get; } = [];

    public bool Covers(double seconds) => Passes.Exists(pass => seconds >= pass.FromS && seconds < pass.ToS);

    /// <summary>Has the stations keep their measurements while the run is within one of the passes.</summary>
    public void Follow(double seconds)
    {
        bool covered = Covers(seconds);
        foreach (Node node in _watched)
        {
            node.KeepsMeasurements = covered;
        }
    }

    private bool SeenFrom(SatelliteNode satellite, double seconds)
    {
        SatelliteState state = satellite.StateAt(seconds);
        return Ships.Any(ship => ship.Spec.PositionAfter(seconds).Sees(state));
    }
}
