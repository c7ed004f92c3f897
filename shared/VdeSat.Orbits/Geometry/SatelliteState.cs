namespace VdeSat.Orbits;

/// <summary>Where a satellite is and how it moves, in Earth-fixed axes. One state serves any number of places on the ground.</summary>
/// <param name="PositionKm">The position in kilometres from the Earth's centre.</param>
/// <param name="VelocityKmPerS">The velocity over the turning Earth in kilometres a second.</param>
public readonly record struct SatelliteState(Vector3D PositionKm, Vector3D VelocityKmPerS)
{
    /// <summary>The latitude and longitude directly below the satellite, with the satellite's height above that point.</summary>
    public GroundPosition SubPoint() => GroundPosition.FromEarthFixed(PositionKm);
}
