using VdeSat.Flight;
using VdeSat.Sim.World;

namespace VdeSat.Sim.Results;

/// <summary>
/// What the satellites offered and what was used, summed over those with a ship in view, for a stretch that ends at <see cref="EndS"/>.
/// </summary>
public sealed record ChannelUse(
    double EndS, long AscBursts, long AscOffered, long RacSent, long RacLost, long RacWindows, long DownlinkSlots, long UplinkSlots,
    long DataOffered)
{
    public static ChannelUse None { get; } = new(0, 0, 0, 0, 0, 0, 0, 0, 0);

    public double? AscShare => Ratio(AscBursts, AscOffered);

    /// <summary>Bursts sent for each five-slot window.</summary>
    public double? RacLoad => Ratio(RacSent, RacWindows);

    public double? RacLostShare => Ratio(RacLost, RacSent);

    public double? DownlinkShare => Ratio(DownlinkSlots, DataOffered);

    public double? UplinkShare => Ratio(UplinkSlots, DataOffered);

    public static ChannelUse Sum(IEnumerable<ChannelUse> parts) => parts.Aggregate(None, (a, b) => new ChannelUse(
        b.EndS, a.AscBursts + b.AscBursts, a.AscOffered + b.AscOffered, a.RacSent + b.RacSent, a.RacLost + b.RacLost,
        a.RacWindows + b.RacWindows, a.DownlinkSlots + b.DownlinkSlots, a.UplinkSlots + b.UplinkSlots, a.DataOffered + b.DataOffered));

    private static double? Ratio(long part, long whole) => whole > 0 ? (double)part / whole : null;
}

/// <summary>Turns the payloads' own counters and the air log into one <see cref="ChannelUse"/> a frame.</summary>
internal sealed class ChannelMeter(Space space, AirLog air)
{
    private readonly Dictionary<(object Payload, Counter Counter), long> _last = [];
    private (long Sent, long Lost) _rac;

    public List<ChannelUse> Frames { get; } = [];

    public void Read()
    {
        air.Settle(space.Next);
        Frames.Add(new ChannelUse(
            space.Timeline.SecondsAt(space.Next), Rise(Counter.AscBursts), Rise(Counter.AscBurstsOffered), air.RacSent - _rac.Sent,
            air.RacLost - _rac.Lost, Rise(Counter.RacWindows), Rise(Counter.DownlinkSlots), Rise(Counter.UplinkSlots), Rise(Counter.DataSlotsOffered)));
        _rac = (air.RacSent, air.RacLost);
    }

    private long Rise(Counter counter) => space.Satellites.Sum(satellite =>
    {
        long before = _last.GetValueOrDefault((satellite.Payload, counter));
        long now = _last[(satellite.Payload, counter)] = satellite.Payload.Core.Count(counter);
        return satellite.Paths.Count > 0 ? now - before : 0;
    });
}
