using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Gateway.Planning;
using VdeSat.Orbits;

namespace VdeSat.Gateway.HandingUp;

/// <summary>The tables from which a payload shifts its data bursts toward a ship or an area (D14).</summary>
internal static class DopplerTables
{
    // Lines between points 12 s apart stay within 15 Hz of the curve, even overhead from 500 km.
    private const int StepSlots = 450;

    public static List<DopplerPoint> Points(Orbit orbit, GroundPosition place, IEnumerable<Window> windows)
    {
        IEnumerable<long> slots =
            from window in windows
            from step in Enumerable.Range(0, 1 + (int)((window.EndSlot - window.StartSlot) / StepSlots))
            select window.StartSlot + ((long)step * StepSlots);
        try
        {
            return [.. slots.Distinct().Take(FeederLimits.DopplerPoints)
                .Select(slot => new DopplerPoint { Slot = slot, DopplerHz = At(slot) })];
        }
        catch (OrbitException)
        {
            // The elements decay within a window. With no points the payload transmits unshifted.
            return [];
        }

        float At(long slot) => (float)place.LookAt(orbit.StateAt(Frames.Time(new Slot(slot)))).DopplerHz(FeederLimits.DopplerCarrierHz);
    }
}
