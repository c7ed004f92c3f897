namespace VdeSat.Orbits;

/// <summary>The satellite antennas that the Recommendation gives patterns for.</summary>
public enum SatelliteAntenna
{
    /// <summary>Three circularly polarised elements aimed at the horizon, 8 dBi at best (M.2092-1 Table 53).</summary>
    Yagi,

    /// <summary>A pattern symmetric about the nadir, 2 dBi at best (M.2092-0 Table A4-4).</summary>
    Isoflux,
}
