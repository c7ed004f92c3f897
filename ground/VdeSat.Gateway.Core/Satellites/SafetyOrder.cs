using System.Text.Json;
using NodaTime;
using VdeSat.Gateway.Ships;

namespace VdeSat.Gateway.Satellites;

/// <summary>The standing limits on a satellite's transmitter, as its operator has set them.</summary>
internal sealed record SafetyLimits
{
    /// <summary>Where the operator has no licence.</summary>
    public Area[] KeepOut { get; init; } = [];

    /// <summary>The most of an orbit that it may be on the air, or 0 for no limit.</summary>
    public double DutyPercent { get; init; }

    /// <summary>The length of an orbit. It is noted with what was sent, since new elements change it.</summary>
    public int DutyPeriodS { get; init; }

    /// <summary>How long the ground may go unheard, or 0 for ever.</summary>
    public int GroundTimeoutS { get; init; }

    public static SafetyLimits Parse(string? json) => json is null ? new() : JsonSerializer.Deserialize<SafetyLimits>(json)!;

    public string ToJson() => JsonSerializer.Serialize(this);
}

/// <summary>What a <see cref="SafetyOrder"/> tells the payload. The numbers are stored.</summary>
public enum OrderKind
{
    Silence = 0,
    Resume = 1,
    EnterSafeMode = 2,
    LeaveSafeMode = 3,
    Configure = 4,
    RotateKey = 5,
}

/// <summary>Where a <see cref="SafetyOrder"/> stands. The numbers are stored, and those from <see cref="Done"/> on are final.</summary>
internal enum OrderState
{
    Queued = 0,

    /// <summary>It is in the outbox, and has no answer yet.</summary>
    Sent = 1,

    /// <summary>The payload has stored it, and waits for its time.</summary>
    OnBoard = 2,

    /// <summary>It is to be taken back.</summary>
    ToCancel = 3,

    /// <summary>The command that takes it back has no answer yet, or came too late.</summary>
    Cancelling = 4,

    Done = 5,
    Refused = 6,
    Cancelled = 7,
}

/// <summary>An order that a satellite carries out once: at once, or at a time.</summary>
internal sealed class SafetyOrder
{
    public long Id { get; set; }

    public int SatelliteId { get; set; }

    public OrderKind Kind { get; set; }

    /// <summary>Null for one that is not time-tagged.</summary>
    public Instant? At { get; set; }

    public required string Who { get; set; }

    /// <summary>The command, without ID or time tag.</summary>
    public required byte[] Protobuf { get; set; }

    public OrderState State { get; set; }

    /// <summary>The ID under which it last went up.</summary>
    public long CommandId { get; set; }

    /// <summary>Why it was refused or cancelled.</summary>
    public string? Reason { get; set; }

    public void Cancel(string reason)
    {
        Reason = reason;
        State = State == OrderState.Queued ? OrderState.Cancelled : OrderState.ToCancel;
    }
}
