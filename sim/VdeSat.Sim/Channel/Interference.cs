using VdeSat.Codec;
using VdeSat.Orbits;
using VdeSat.Sim.Scenarios;
using VdeSat.Sim.World;

namespace VdeSat.Sim.Channel;

/// <summary>Terrestrial transmitters, heard as noise by the satellites above them and the ships near them.</summary>
internal sealed class Interference(Scenario scenario, Timeline timeline)
{
    // A shore mast and a ship's whip, and a little beyond the radio horizon between them.
    private const double MastM = 50;
    private const double WhipM = 15;
    private const double ReachKm = 80;

    private readonly InterfererSpec[] _sources = [.. scenario.Interferers];
    private readonly Dice _dice = new(scenario.Seed, Dice.Use.Interference);

    public bool IsAny => _sources.Length > 0;

    /// <summary>Writes the factor by which they raise a receiver's noise within a band in each of some slots, and says whether they do.</summary>
    public bool Raise(Node receiver, Band band, Slot first, Span<double> factors)
    {
        bool isRaised = false;
        factors.Fill(1);
        for (int i = 0; i < _sources.Length; i++)
        {
            double share = new Band(_sources[i].CentreHz, _sources[i].BandwidthHz).ShareIn(band);
            double rise = share > 0
                ? share * Decibels.ToRatio(PowerDbm(_sources[i], receiver, timeline.SecondsAt(first)) - receiver.NoiseDbmPerHz) / band.WidthHz
                : 0;
            for (int slot = 0; slot < factors.Length && rise > 0; slot++)
            {
                if (_dice.Uniform(i, first.Index + slot) < _sources[i].Duty)
                {
                    factors[slot] += rise;
                    isRaised = true;
                }
            }
        }

        return isRaised;
    }

    private double PowerDbm(InterfererSpec source, Node receiver, double seconds)
    {
        if (receiver is SatelliteNode satellite)
        {
            // The source has a whip's pattern, and its power is given toward the horizon.
            Look look = source.Position.LookAt(satellite.StateAt(seconds));
            LinkBudget budget = satellite.Spec.Budget;
            double louderDb = source.EirpDbw - LinkBudget.ShipGainDbi(0) - budget.Options.ShipPowerDbw;
            return budget.UplinkCarrierDbm(look.ElevationDeg, look.RangeKm) + louderDb;
        }

        double km = Math.Max(0.1, source.Position.DistanceKm(((ShipNode)receiver).Position));
        double planeEarthDb = (40 * Math.Log10(1000 * km)) - (20 * Math.Log10(MastM * WhipM));
        return km > ReachKm
            ? double.NegativeInfinity
            : source.EirpDbw + 30 + LinkBudget.ShipGainDbi(0) - Math.Max(planeEarthDb, scenario.Satellites[0].Budget.PathLossDb(km));
    }
}
