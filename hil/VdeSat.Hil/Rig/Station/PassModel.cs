using NodaTime;
using VdeSat.Orbits;

namespace VdeSat.Hil.Rig;

/// <summary>The geometry and link budget between the satellite and the rig's ship.</summary>
internal sealed class PassModel(OrbitalElements elements, double latitudeDeg, double longitudeDeg)
{
    private readonly Orbit _orbit = new(elements);
    private readonly GroundPosition _ship = new(latitudeDeg, longitudeDeg);
    private readonly LinkBudget _budget = new(new LinkBudgetOptions { AltitudeKm = elements.AltitudeKm });

    public Look At(Instant time) => _ship.LookAt(_orbit.StateAt(time));

    public double Cn0DbHz(Instant time, bool downlink)
    {
        Look look = At(time);
        return downlink ? _budget.DownlinkCn0DbHz(look.ElevationDeg, look.RangeKm) : _budget.UplinkCn0DbHz(look.ElevationDeg, look.RangeKm);
    }
}
