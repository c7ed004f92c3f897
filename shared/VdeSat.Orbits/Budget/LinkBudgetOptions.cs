namespace VdeSat.Orbits;

/// <summary>What a link budget assumes. The defaults are those of M.2092-1 Annex 5 §2.1 to 2.3.</summary>
public sealed record LinkBudgetOptions
{
    /// <summary>The satellite's height in kilometres, which sets the angles at its antenna and the power at the mask.</summary>
    public double AltitudeKm { get; init; } = 600;

    /// <summary>The satellite's antenna, for both directions.</summary>
    public SatelliteAntenna Antenna { get; init; } = SatelliteAntenna.Yagi;

    /// <summary>The carrier in hertz, for both directions.</summary>
    public double FrequencyHz { get; init; } = 161_912_500;

    /// <summary>The bandwidth that the downlink's power is spread over: 42 kHz in a 50 kHz channel.</summary>
    public double SignalBandwidthHz { get; init; } = 42_000;

    /// <summary>The satellite's transmit power in dBW; null takes the most that the flux density mask allows.</summary>
    public double? SatellitePowerDbw { get; init; }

    /// <summary>The ship's transmit power in dBW; by default 6 W.</summary>
    public double ShipPowerDbw { get; init; } = 10 * Math.Log10(6);

    /// <summary>Noise and interference at the ship's receiver in dBm/Hz (§2.2.3).</summary>
    public double ShipNoiseDbmPerHz { get; init; } = -161;

    /// <summary>Noise and interference at the satellite's receiver in dBm/Hz; by default 374.7 K alone (Table 57).</summary>
    public double SatelliteNoiseDbmPerHz { get; init; } = LinkBudget.NoiseDbmPerHz(374.7);
}
