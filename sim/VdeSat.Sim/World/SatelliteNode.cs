using VdeSat.Flight.Host;
using VdeSat.Orbits;
using VdeSat.Sim.Scenarios;

namespace VdeSat.Sim.World;

/// <summary>A satellite with its payload. Annex 5 §2.1.2 allows its oscillator 1 ppm.</summary>
internal sealed class SatelliteNode(SatelliteSpec spec, PayloadHost payload, Timeline timeline, Dice dice)
    : Node(spec.Id, payload, 1e-6 * ((2 * dice.Uniform(0)) - 1))
{
    // More cells than the ships are ever left behind by, and a power of two.
    private const int Cells = 16;

    private readonly CellState?[] _states = new CellState?[Cells];

    public SatelliteSpec Spec => spec;

    public PayloadHost Payload => (PayloadHost)Station;

    public override double NoiseDbmPerHz => spec.Budget.Options.SatelliteNoiseDbmPerHz;

    protected override bool IsFullDuplex => spec.Duplex == Duplex.Full;

    public SatelliteState StateAt(double seconds) => spec.Orbit.StateAt(timeline.TimeAt(seconds));

    /// <summary>The state in the middle of one of <see cref="RadioPath"/>'s cells of time, which all its paths and threads share.</summary>
    public SatelliteState StateIn(long cell)
    {
        CellState? known = _states[cell & (Cells - 1)];
        if (known is null || known.Cell != cell)
        {
            known = new CellState(cell, StateAt((cell + 0.5) * RadioPath.CellS));
            _states[cell & (Cells - 1)] = known;
        }

        return known.State;
    }

    private sealed record CellState(long Cell, SatelliteState State);
}
