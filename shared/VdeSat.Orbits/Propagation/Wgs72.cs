namespace VdeSat.Orbits;

/// <summary>The Earth model that published elements are fitted with. Positions on the ground use WGS 84 instead.</summary>
internal static class Wgs72
{
    public const double MuKm3PerS2 = 398600.8;
    public const double RadiusKm = 6378.135;
    public const double J2 = 0.001082616;
    public const double J3 = -0.00000253881;
    public const double J4 = -0.00000165597;

    /// <summary>The square root of μ, in Earth radii and minutes.</summary>
    public static readonly double Ke = 60 / Math.Sqrt(RadiusKm * RadiusKm * RadiusKm / MuKm3PerS2);
}
