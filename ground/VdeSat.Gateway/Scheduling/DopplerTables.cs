using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Orbits;

namespace VdeSat.Gateway.Scheduling;

/// <summary>The tables from which a payload shifts its data bursts toward a ship or an area (D14).</summary>
internal static class DopplerTables
{
    // Lines between points 12 s apart stay within 15 Hz of the curve, even overhead from 500 km.
    private const int StepSlots = 450;

    public static IEnumerable<DopplerPoint> Points(Orbit orbit, GroundPosition place, IEnumerable<Window> windows) => windows
        .SelectMany(w => Enumerable.Range(0, 1 + (int)((w.EndSlot - w.StartSlot) / StepSlots)).Select(i => w.StartSlot + ((long)i * StepSlots)))
        .Distinct().Take(FeederLimits.DopplerPoints)
        .Select(slot => new DopplerPoint
        {
            Slot = slot,
            DopplerHz = (float)place.LookAt(orbit.StateAt(Frames.Time(new Slot(slot)))).DopplerHz(FeederLimits.DopplerCarrierHz),
        });
}
