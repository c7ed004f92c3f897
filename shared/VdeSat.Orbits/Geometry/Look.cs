namespace VdeSat.Orbits;

/// <summary>A satellite as seen from a place, without refraction.</summary>
/// <param name="AzimuthDeg">The bearing in degrees, clockwise from north.</param>
/// <param name="ElevationDeg">The angle above the horizon in degrees; negative below it.</param>
/// <param name="RangeKm">The distance in kilometres.</param>
/// <param name="RangeRateKmPerS">How fast the distance grows; negative while the satellite approaches.</param>
public readonly record struct Look(double AzimuthDeg, double ElevationDeg, double RangeKm, double RangeRateKmPerS)
{
    internal const double LightKmPerS = 299_792.458;

    /// <summary>The one-way path delay in seconds.</summary>
    public double DelaySeconds => RangeKm / LightKmPerS;

    /// <summary>The shift of a carrier in either direction; positive while the satellite approaches.</summary>
    public double DopplerHz(double carrierHz) => -carrierHz * RangeRateKmPerS / LightKmPerS;
}
