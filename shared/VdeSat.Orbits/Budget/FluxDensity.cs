namespace VdeSat.Orbits;

/// <summary>Power flux density on the ground, in dB(W/m²) in 4 kHz.</summary>
public static class FluxDensity
{
    private const double ReferenceBandwidthHz = 4000;

    /// <summary>The most that a downlink may put on the ground at an elevation (M.2092-1 Annex 1 §2.1).</summary>
    public static double MaskDb(double elevationDeg) => elevationDeg switch
    {
        < 45 => -149 + (0.16 * Math.Max(0, elevationDeg)),
        < 60 => -142 + (0.53 * (elevationDeg - 45)),
        _ => -134 + (0.1 * (elevationDeg - 60)),
    };

    /// <summary>The flux density of a signal whose power is spread evenly over a bandwidth.</summary>
    public static double FromEirpDb(double eirpDbw, double rangeKm, double bandwidthHz) =>
        eirpDbw - (10 * Math.Log10(4 * Math.PI * rangeKm * rangeKm * 1e6 * Math.Max(1, bandwidthHz / ReferenceBandwidthHz)));

    /// <summary>The greatest EIRP in dBW that keeps to the mask (M.2092-1 Table 54).</summary>
    public static double MaxEirpDbw(double elevationDeg, double rangeKm, double bandwidthHz) =>
        MaskDb(elevationDeg) - FromEirpDb(0, rangeKm, bandwidthHz);
}
