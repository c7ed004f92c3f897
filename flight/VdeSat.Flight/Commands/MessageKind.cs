namespace VdeSat.Flight;

/// <summary>The service that a <see cref="Submission"/> asks for.</summary>
public enum MessageKind
{
    /// <summary>A session of fragments to one ship, or to all if the destination is station 0.</summary>
    Data = 0,

    /// <summary>Up to 23 bytes on the ASC, repeated until the ship answers (type 14).</summary>
    AcknowledgedShort = 1,

    /// <summary>Up to 23 bytes on the ASC, to one ship or all, that nobody answers (type 16).</summary>
    UnacknowledgedShort = 2,

    /// <summary>A page, then the offer of an uplink channel. It counts as delivered when the ship answers.</summary>
    Poll = 3,

    /// <summary>Word to a ship that its uplink in <see cref="Submission.Session"/> reached its destination (type 18).</summary>
    Notice = 4,
}
