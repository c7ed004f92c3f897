using NodaTime;

namespace VdeSat.Gateway.Ships;

public enum KeyState
{
    Enrolled,

    /// <summary>It has been given a new key, and has not been heard to use it yet.</summary>
    Rotating,
    Revoked,
}

/// <summary>Whose messages the gateway drops unless they are sealed.</summary>
public enum RefuseUnverified
{
    None,
    Enrolled,
    All,
}

/// <summary>The key that a ship shares with the gateway.</summary>
internal sealed class Enrolment
{
    public uint Mmsi { get; set; }

    /// <summary>Null once it is revoked.</summary>
    public byte[]? Secret { get; set; }

    /// <summary>The secret that the ship had before a rotation, until it shows that it has the new one.</summary>
    public byte[]? PreviousSecret { get; set; }

    public int Generation { get; set; }

    public Instant ChangedAt { get; set; }

    public string ChangedBy { get; set; } = "";

    /// <summary>When the ship last proved that it holds its key, to within an hour.</summary>
    public Instant? LastVerifiedAt { get; set; }

    public KeyState State => this switch
    {
        { Secret: null } => KeyState.Revoked,
        { PreviousSecret: null } => KeyState.Enrolled,
        _ => KeyState.Rotating,
    };
}
