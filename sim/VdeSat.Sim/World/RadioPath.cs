using VdeSat.Orbits;

namespace VdeSat.Sim.World;

/// <summary>The line between a satellite and a ship for one pass. Its strength is worked out once for each cell of time.</summary>
internal sealed class RadioPath(SatelliteNode satellite, ShipNode ship, double scintillation, long seed)
{
    /// <summary>Also the time for which a draw of scintillation holds.</summary>
    public const double CellS = 2;

    private long _cell = long.MinValue;
    private PathState _state;

    public SatelliteNode Satellite => satellite;

    public ShipNode Ship => ship;

    /// <summary>Random bits that give each direction its own fading.</summary>
    public int FadeKey { get; } = new Dice(seed, Dice.Use.Fading, satellite.Id, ship.Id).Seed();

    /// <summary>Where it stands among the satellite's paths.</summary>
    public int Place { get; set; }

    public Node Across(Node end) => end == ship ? satellite : ship;

    public static long CellAt(double seconds) => (long)Math.Floor(seconds / CellS);

    public ref readonly PathState In(long cell)
    {
        if (cell != _cell)
        {
            Look look = ship.Position.LookAt(satellite.StateIn(cell));
            LinkBudget budget = satellite.Spec.Budget;
            double downDbm = budget.DownlinkCarrierDbm(look.ElevationDeg, look.RangeKm) + ScintillationDb(cell);

            // The path is the same both ways; only the transmitters and the satellite's feed loss differ.
            double upDbm = downDbm - budget.SatellitePowerDbw + budget.Options.ShipPowerDbw - LinkBudget.SatelliteFeedLossDb;
            (_cell, _state) = (cell, new PathState(look, downDbm - ship.NoiseDbmPerHz, upDbm - satellite.NoiseDbmPerHz));
        }

        return ref _state;
    }

    /// <summary>A log-normal power of mean one whose standard deviation is the index S4.</summary>
    private double ScintillationDb(long cell)
    {
        if (scintillation == 0)
        {
            return 0;
        }

        double variance = Math.Log(1 + (scintillation * scintillation));
        return Decibels.PerNeper
            * ((Math.Sqrt(variance) * new Dice(seed, Dice.Use.Scintillation, satellite.Id, ship.Id).Normal(cell)) - (variance / 2));
    }
}

/// <summary>Below the horizon both strengths are negative infinity. The downlink's is that of a 50 kHz link.</summary>
internal readonly record struct PathState(Look Look, double DownlinkCn0DbHz, double UplinkCn0DbHz)
{
    public double DownlinkCn0Hz { get; } = Decibels.ToRatio(DownlinkCn0DbHz);

    public double UplinkCn0Hz => Decibels.ToRatio(UplinkCn0DbHz);
}
