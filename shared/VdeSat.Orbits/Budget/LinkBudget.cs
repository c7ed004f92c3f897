namespace VdeSat.Orbits;

/// <summary>The free-space budget of both directions (M.2092-1 Annex 5 §2.1 to 2.3), without fading. Immutable.</summary>
public sealed class LinkBudget
{
    /// <summary>The loss between a circularly polarised satellite and a ship's whip.</summary>
    internal const double PolarisationLossDb = 3;

    /// <summary>The loss between the satellite's antenna and its amplifier (Table 57).</summary>
    internal const double SatelliteFeedLossDb = 1;

    /// <summary>The ship receiver's own noise temperature (Table 12).</summary>
    internal const double ShipNoiseKelvin = 1058.8;

    // The mean radius gives the ranges of Table 54.
    private const double EarthRadiusKm = 6371;
    private const double BoltzmannJPerK = 1.380649e-23;

    private readonly double horizonOffNadirDeg;

    /// <summary>Prepares a budget; without options, the standard's own.</summary>
    public LinkBudget(LinkBudgetOptions? options = null)
    {
        Options = options ?? new LinkBudgetOptions();
        if (!(Options.AltitudeKm > 0 && Options.FrequencyHz > 0 && Options.SignalBandwidthHz > 0))
        {
            throw new ArgumentOutOfRangeException(nameof(options), "The altitude, frequency and bandwidth must be positive.");
        }

        horizonOffNadirDeg = OffNadirDeg(0);
        (double powerAtMaskDbw, TightestElevationDeg) = Enumerable.Range(0, 901).Select(tenths => tenths / 10.0)
            .Min(e => (FluxDensity.MaxEirpDbw(e, RangeKm(e), Options.SignalBandwidthHz) - SatelliteGainDbi(e), e));
        SatellitePowerDbw = Options.SatellitePowerDbw ?? powerAtMaskDbw;
        LeastMaskMarginDb = powerAtMaskDbw - SatellitePowerDbw;
    }

    /// <summary>What the budget assumes.</summary>
    public LinkBudgetOptions Options { get; }

    /// <summary>The satellite's transmit power in dBW.</summary>
    public double SatellitePowerDbw { get; }

    /// <summary>The least margin to the flux density mask at any elevation; negative if the mask is broken.</summary>
    public double LeastMaskMarginDb { get; }

    /// <summary>The elevation at which the margin to the mask is least.</summary>
    public double TightestElevationDeg { get; }

    /// <summary>The noise density in dBm/Hz of a system noise temperature.</summary>
    public static double NoiseDbmPerHz(double kelvin) => (10 * Math.Log10(BoltzmannJPerK * kelvin)) + 30;

    /// <summary>The gain of a ship's antenna in dBi (Table 14).</summary>
    public static double ShipGainDbi(double elevationDeg) => AntennaPatterns.Ship(elevationDeg);

    /// <summary>The gain in dBi of the satellite's antenna toward a ship that sees it at an elevation.</summary>
    public double SatelliteGainDbi(double elevationDeg) => Options.Antenna == SatelliteAntenna.Yagi
        ? AntennaPatterns.Yagi(horizonOffNadirDeg - OffNadirDeg(elevationDeg))
        : AntennaPatterns.Isoflux(OffNadirDeg(elevationDeg));

    /// <summary>The range in kilometres at an elevation, for a circular orbit over a spherical Earth.</summary>
    public double RangeKm(double elevationDeg)
    {
        double rise = EarthRadiusKm * Math.Sin(double.DegreesToRadians(elevationDeg));
        return Math.Sqrt((rise * rise) + (Options.AltitudeKm * (Options.AltitudeKm + (2 * EarthRadiusKm)))) - rise;
    }

    /// <summary>The free-space loss in dB.</summary>
    public double PathLossDb(double rangeKm) => 20 * Math.Log10(4 * Math.PI * rangeKm * Options.FrequencyHz / Look.LightKmPerS);

    /// <summary>The margin in dB to the flux density mask (Table 55); negative if it is broken.</summary>
    public double MaskMarginDb(double elevationDeg, double rangeKm) =>
        FluxDensity.MaxEirpDbw(elevationDeg, rangeKm, Options.SignalBandwidthHz) - SatellitePowerDbw - SatelliteGainDbi(elevationDeg);

    /// <summary>The downlink's C/(N0+I0) in dBHz (Table 56); negative infinity below the horizon.</summary>
    public double DownlinkCn0DbHz(double elevationDeg, double rangeKm) =>
        DownlinkCarrierDbm(elevationDeg, rangeKm) - Options.ShipNoiseDbmPerHz;

    /// <summary>The uplink's C/N0 in dBHz (Table 58); negative infinity below the horizon.</summary>
    public double UplinkCn0DbHz(double elevationDeg, double rangeKm) =>
        UplinkCarrierDbm(elevationDeg, rangeKm) - Options.SatelliteNoiseDbmPerHz;

    /// <summary>The carrier at the ship's amplifier in dBm.</summary>
    public double DownlinkCarrierDbm(double elevationDeg, double rangeKm) => SatellitePowerDbw + 30 + PathGainDb(elevationDeg, rangeKm);

    /// <summary>The carrier at the satellite's amplifier in dBm.</summary>
    public double UplinkCarrierDbm(double elevationDeg, double rangeKm) =>
        Options.ShipPowerDbw + 30 + PathGainDb(elevationDeg, rangeKm) - SatelliteFeedLossDb;

    private double PathGainDb(double elevationDeg, double rangeKm) => elevationDeg < 0
        ? double.NegativeInfinity
        : SatelliteGainDbi(elevationDeg) + ShipGainDbi(elevationDeg) - PolarisationLossDb - PathLossDb(rangeKm);

    private double OffNadirDeg(double elevationDeg) => double.RadiansToDegrees(
        Math.Asin(EarthRadiusKm / (EarthRadiusKm + Options.AltitudeKm) * Math.Cos(double.DegreesToRadians(elevationDeg))));
}
