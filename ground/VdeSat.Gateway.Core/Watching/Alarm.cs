using NodaTime;

namespace VdeSat.Gateway.Watching;

/// <summary>What an alarm is about. The numbers are stored.</summary>
internal enum AlarmCause
{
    Other = 0,
    Silence = 1,
    SafeMode = 2,
    MissedContact = 3,
    StaleElements = 4,
    BoardExpiry = 5,
    Certificate = 6,
    ClockSkew = 7,
    FailingRoute = 8,
    FullDisk = 9,
    SilentAisFeed = 10,
    MailRelay = 11,
    Broker = 12,
    UnknownBoard = 13,

    /// <summary>The payload and the gateway disagreed on silence or on the messages on board.</summary>
    Disagreement = 14,
    PayloadStore = 15,
}

internal enum AlarmSeverity
{
    Warning = 0,

    /// <summary>Service has stopped, or is about to.</summary>
    Critical = 1,
}

/// <summary>How much of an alarm's life a channel has been told of. The numbers are stored.</summary>
internal enum AlarmNews
{
    None = 0,
    Raised = 1,
    Cleared = 2,
}

/// <summary>Something that is wrong now.</summary>
/// <param name="Cause">Its kind.</param>
/// <param name="Subject">Which satellite, route or feed it concerns. With the cause, this tells it from any other.</param>
/// <param name="Severity">How bad it is.</param>
/// <param name="Text">One line for an operator.</param>
internal sealed record Trouble(AlarmCause Cause, string Subject, AlarmSeverity Severity, string Text);

/// <summary>The record of a <see cref="Trouble"/>, from when it was first seen.</summary>
internal sealed class Alarm
{
    public long Id { get; set; }

    public AlarmCause Cause { get; set; }

    public required string Subject { get; set; }

    public AlarmSeverity Severity { get; set; }

    public required string Text { get; set; }

    /// <summary>Whether it tells of one event and not of a condition, so that only an acknowledgement clears it.</summary>
    public bool IsLatched { get; set; }

    public Instant RaisedAt { get; set; }

    public Instant? ClearedAt { get; set; }

    public Instant? AcknowledgedAt { get; set; }

    public string? AcknowledgedBy { get; set; }

    public AlarmNews Mailed { get; set; }

    public AlarmNews Posted { get; set; }
}
