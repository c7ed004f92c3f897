namespace VdeSat.Orbits;

/// <summary>Gains in dBi against degrees, linear between the tabulated points and level beyond them.</summary>
internal static class AntennaPatterns
{
    /// <summary>M.2092-1 Table 53, by the angle off the boresight.</summary>
    public static double Yagi(double offBoresightDeg) => Interpolate(
        offBoresightDeg, [0, 1.9, 6.9, 13.8, 21.7, 30.1, 38.9, 47.9, 57, 66.1], [8, 8, 8, 7.8, 6.9, 5.5, 3.6, 0.7, -2.2, -5.5]);

    /// <summary>M.2092-0 Table A4-4, by the angle off the nadir.</summary>
    public static double Isoflux(double offNadirDeg) => Interpolate(
        offNadirDeg, [0, 9.1, 18.2, 27.2, 36, 44.4, 52.3, 59.2, 64.2, 66.1], [-8.5, -8, -7, -5, -4, -2, -0.5, 1, 1.5, 2]);

    /// <summary>M.2092-1 Table 14, by elevation.</summary>
    public static double Ship(double elevationDeg) => Interpolate(
        elevationDeg, [0, 10, 20, 30, 40, 50, 60, 70, 80, 90], [3, 3, 2.5, 1, 0, -1.5, -3, -4, -10, -20]);

    private static double Interpolate(double angle, ReadOnlySpan<double> angles, ReadOnlySpan<double> gains)
    {
        int above = 1;
        while (above < angles.Length - 1 && angles[above] < angle)
        {
            above++;
        }

        double fraction = (angle - angles[above - 1]) / (angles[above] - angles[above - 1]);
        return double.Lerp(gains[above - 1], gains[above], Math.Clamp(fraction, 0, 1));
    }
}
