namespace VdeSat.Gateway.Storage;

/// <summary>The one row that the gateways on a database share.</summary>
internal sealed class Cluster
{
    public int Id { get; set; } = 1;

    /// <summary>The name of the gateway that leads, or null once it has stopped cleanly.</summary>
    public string? Leader { get; set; }

    /// <summary>Rises with each takeover. A leader whose term has passed can write nothing more.</summary>
    public long Term { get; set; }

    /// <summary>Rises while the leader lives. It is a count, so the gateways' clocks need not agree.</summary>
    public long Heartbeat { get; set; }

    /// <summary>The P-256 key that signs bulletin boards, as PKCS #8.</summary>
    public byte[]? BoardKey { get; set; }

    /// <summary>The row, within a write.</summary>
    public static Cluster Of(GatewayDb db) => db.Cluster.Find(1) ?? db.Cluster.Add(new Cluster()).Entity;
}

/// <summary>A note to the leader, written with the change that it announces and deleted once the leader has acted on it.</summary>
internal sealed class Change
{
    public long Id { get; set; }

    public ChangeKind Kind { get; set; }

    /// <summary>The message, inbox message, ship or satellite.</summary>
    public long Subject { get; set; }

    /// <summary>The ships whose positions have changed, where there are several.</summary>
    public long[]? Ships { get; set; }
}

internal enum ChangeKind
{
    Cancel = 1,
    InboxTaken = 2,

    /// <summary>The positions of <see cref="Change.Ships"/>, or else one ship's, or every ship's where the subject is 0.</summary>
    Position = 3,
    Satellite = 4,
    Board = 5,
    SatelliteRemoved = 6,
    ShipKey = 20,
}
