using NodaTime;

namespace VdeSat.Gateway.Watching;

/// <summary>A time in which a message held a channel, from the payload's report that it was transmitting to its next.</summary>
internal sealed class AirSpell
{
    public long Id { get; set; }

    public int SatelliteId { get; set; }

    public long MessageId { get; set; }

    public Instant StartedAt { get; set; }

    public long LengthMs { get; set; }
}
