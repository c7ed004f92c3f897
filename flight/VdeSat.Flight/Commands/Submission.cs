using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>A message for the queue. The core copies what it needs, so one instance can be filled again and again.</summary>
public sealed class Submission
{
    /// <summary>The message's ID in the store and in events; not 0.</summary>
    public long Id { get; set; }

    /// <summary>The service.</summary>
    public MessageKind Kind { get; set; }

    /// <summary>The originator.</summary>
    public StationId Source { get; set; } = StationId.Shore;

    /// <summary>The ship, or station 0 for all.</summary>
    public StationId Destination { get; set; }

    /// <summary>The bytes in the store; 0 for a poll or a notice.</summary>
    public int Length { get; set; }

    /// <summary>0 (normal) to 15 (highest).</summary>
    public int Priority { get; set; }

    /// <summary>When to give up.</summary>
    public Slot Expiry { get; set; } = Slot.Never;

    /// <summary>When to page or broadcast, in order of time. Without any, the core tries at once and backs off.</summary>
    public TimeWindow[]? Windows { get; set; }

    /// <summary>For what nobody acknowledges: transmissions in each window, spread over it, or a frame apart without windows.</summary>
    public int Repeats { get; set; } = 1;

    /// <summary>The waveform of a broadcast. Link 0 lets the core choose the most robust that is quick enough.</summary>
    public LinkId Link { get; set; }

    /// <summary>The uplink session that a notice names, or in which a relayed message came.</summary>
    public int Session { get; set; }

    /// <summary>Whether the source is a ship that is to get a notice for <see cref="Session"/> on delivery.</summary>
    public bool NotifySource { get; set; }
}
