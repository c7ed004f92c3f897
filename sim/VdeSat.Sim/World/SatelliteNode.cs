using VdeSat.Flight.Host;
using VdeSat.Orbits;
using VdeSat.Sim.Scenarios;

namespace VdeSat.Sim.World;

/// <summary>A satellite with its payload. Annex 5 §2.1.2 allows its oscillator 1 ppm.</summary>
internal sealed class SatelliteNode(SatelliteSpec spec, PayloadHost payload, Timeline timeline, Dice dice)
    : Node(spec.Id, payload, 1e-6 * ((2 * dice.Uniform(0)) - 1))
{
    private long _cell = long.MinValue;
    private SatelliteState _state;

    public SatelliteSpec Spec => spec;

    public PayloadHost Payload => (PayloadHost)Station;

    public override double NoiseDbmPerHz => spec.Budget.Options.SatelliteNoiseDbmPerHz;

    protected override bool IsFullDuplex => spec.Duplex == Duplex.Full;

    public SatelliteState StateAt(double seconds) => spec.Orbit.StateAt(timeline.TimeAt(seconds));

    /// <summary>The state in the middle of one of <see cref="RadioPath"/>'s cells of time, which all its paths share.</summary>
    public ref readonly SatelliteState StateIn(long cell)
    {
        if (cell != _cell)
        {
            (_cell, _state) = (cell, StateAt((cell + 0.5) * RadioPath.CellS));
        }

        return ref _state;
    }
}
