namespace VdeSat.Orbits;

/// <summary>A place on the WGS 84 ellipsoid. Make it once and keep it: looking from it is then cheap.</summary>
public readonly record struct GroundPosition
{
    private const double EquatorKm = 6378.137;
    private const double Flattening = 1 / 298.257223563;
    private const double EccentricitySquared = Flattening * (2 - Flattening);

    private readonly double sinLongitude;
    private readonly double cosLongitude;

    /// <summary>A place by geodetic latitude (north positive), longitude (east positive) and height above the ellipsoid.</summary>
    public GroundPosition(double latitudeDeg, double longitudeDeg, double heightKm = 0)
    {
        LatitudeDeg = latitudeDeg is >= -90 and <= 90
            ? latitudeDeg
            : throw new ArgumentOutOfRangeException(nameof(latitudeDeg), latitudeDeg, "A latitude is from -90 to 90 degrees.");
        LongitudeDeg = double.IsFinite(longitudeDeg)
            ? Math.IEEERemainder(longitudeDeg, 360)
            : throw new ArgumentOutOfRangeException(nameof(longitudeDeg), longitudeDeg, "A longitude must be finite.");
        HeightKm = double.IsFinite(heightKm)
            ? heightKm
            : throw new ArgumentOutOfRangeException(nameof(heightKm), heightKm, "A height must be finite.");

        (double sinLatitude, double cosLatitude) = Math.SinCos(double.DegreesToRadians(latitudeDeg));
        (sinLongitude, cosLongitude) = Math.SinCos(double.DegreesToRadians(longitudeDeg));
        double normalKm = NormalKm(sinLatitude);
        Up = new Vector3D(cosLatitude * cosLongitude, cosLatitude * sinLongitude, sinLatitude);
        PositionKm = (Up * (normalKm + heightKm)) - new Vector3D(0, 0, EccentricitySquared * normalKm * sinLatitude);
    }

    /// <summary>The geodetic latitude in degrees.</summary>
    public double LatitudeDeg { get; }

    /// <summary>The longitude in degrees, from -180 to 180.</summary>
    public double LongitudeDeg { get; }

    /// <summary>The height above the ellipsoid in kilometres.</summary>
    public double HeightKm { get; }

    /// <summary>The Earth-fixed position in kilometres.</summary>
    public Vector3D PositionKm { get; }

    internal Vector3D Up { get; }

    /// <summary>Whether a satellite is above the horizon: one scalar product, for sifting a fleet before <see cref="LookAt"/>.</summary>
    public bool Sees(in SatelliteState satellite) => (satellite.PositionKm - PositionKm).Dot(Up) > 0;

    /// <summary>The direction, range and range rate of a satellite.</summary>
    public Look LookAt(in SatelliteState satellite)
    {
        Vector3D line = satellite.PositionKm - PositionKm;
        double range = line.Length;
        double outward = (line.X * cosLongitude) + (line.Y * sinLongitude);
        double east = (line.Y * cosLongitude) - (line.X * sinLongitude);
        double north = (line.Z * ((Up.X * cosLongitude) + (Up.Y * sinLongitude))) - (outward * Up.Z);
        double azimuthDeg = double.RadiansToDegrees(Math.Atan2(east, north));
        return new Look(
            azimuthDeg < 0 ? azimuthDeg + 360 : azimuthDeg,
            double.RadiansToDegrees(Math.Asin(Math.Clamp(line.Dot(Up) / range, -1, 1))),
            range,
            line.Dot(satellite.VelocityKmPerS) / range);
    }

    /// <summary>The great-circle distance to another place in kilometres, on a sphere of the Earth's mean radius (within 0.6%).</summary>
    public double DistanceKm(in GroundPosition other) => 2 * 6371.0088 * Math.Asin(Math.Min(1, (Up - other.Up).Length / 2));

    internal static GroundPosition FromEarthFixed(Vector3D km)
    {
        double fromAxis = double.Hypot(km.X, km.Y);
        double latitude = Math.Atan2(km.Z, fromAxis);

        // Each round gains a factor of about 150.
        for (int i = 0; i < 5; i++)
        {
            double sine = Math.Sin(latitude);
            latitude = Math.Atan2(km.Z + (EccentricitySquared * NormalKm(sine) * sine), fromAxis);
        }

        (double sin, double cos) = Math.SinCos(latitude);
        double heightKm = (fromAxis * cos) + (km.Z * sin) - (EquatorKm * EquatorKm / NormalKm(sin));
        return new GroundPosition(double.RadiansToDegrees(latitude), double.RadiansToDegrees(Math.Atan2(km.Y, km.X)), heightKm);
    }

    private static double NormalKm(double sinLatitude) => EquatorKm / Math.Sqrt(1 - (EccentricitySquared * sinLatitude * sinLatitude));
}
