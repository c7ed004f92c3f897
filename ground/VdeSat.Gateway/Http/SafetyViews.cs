using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Gateway.Satellites;

namespace VdeSat.Gateway.Http;

/// <summary>A circle in which the operator has no licence.</summary>
public sealed record KeepOutArea(double Lat, double Lon, double RadiusKm);

/// <summary>All of a satellite's keep-out areas. An empty list takes them away.</summary>
public sealed record KeepOutChange(List<KeepOutArea> Areas);

/// <summary>The most of an orbit that a satellite may be on the air. Null lifts the limit.</summary>
public sealed record DutyLimitChange(double? Percent);

/// <summary>How long the ground may go unheard. Null stops the timer.</summary>
public sealed record GroundTimerChange(long? TimeoutS);

public sealed record SafeModeChange(bool On);

/// <summary>A command for a later time. The two settings go with <c>configure</c>.</summary>
public sealed record TimedCommandRequest(OrderKind Command, Instant At, bool? DopplerPrecompensation = null, uint? TelemetryPeriodS = null);

internal sealed record KeepOutView(List<KeepOutArea> Areas, List<WindowView> Times);

internal sealed class OrderView(SafetyOrder order)
{
    public long Id => order.Id;

    public OrderKind Command => order.Kind;

    public Instant? At => order.At;

    public OrderState State => order.State == OrderState.ToCancel ? OrderState.Cancelling : order.State;

    public string OrderedBy => order.Who;

    public string? Reason => order.Reason;
}

/// <summary>What the operator has set, beside what the payload says.</summary>
internal sealed class SafetyView(SafetyStatus status)
{
    public List<KeepOutArea> KeepOut => [.. status.Limits.KeepOut.Select(a => new KeepOutArea(a.LatitudeDeg, a.LongitudeDeg, a.RadiusKm))];

    public double? DutyLimitPercent => status.Limits.DutyPercent > 0 ? status.Limits.DutyPercent : null;

    public int? GroundTimeoutS => status.Limits.GroundTimeoutS > 0 ? status.Limits.GroundTimeoutS : null;

    public string KeyId => $"{status.KeyId:x16}";

    public bool KeyRotationWaiting => status.Orders.Exists(order => order is { Kind: OrderKind.RotateKey, State: < OrderState.Done });

    /// <summary>Null until the payload has been in contact, and for one of a release that has none of this.</summary>
    public PayloadSafetyView? Payload => status.Reported is { } reported ? new PayloadSafetyView(reported) : null;
}

/// <summary>What a payload says of its own safety.</summary>
internal sealed class PayloadSafetyView(Safety safety)
{
    // Some centuries on, and well within what an Instant holds.
    private const long LastSlot = 1L << 40;

    /// <summary>Every cause of silence in force.</summary>
    public List<SilenceCause> Silence => [.. safety.Causes.Where(Enum.IsDefined)];

    /// <summary>Whether the orders in force are on its disk.</summary>
    public bool Stored => safety.IsStored;

    public bool StoreFault => safety.HasStoreFault;

    public bool Inhibited => safety.Causes.Contains(SilenceCause.Inhibit);

    /// <summary>Why it is in safe mode, or <c>none</c>.</summary>
    public SafeModeCause SafeMode => Enum.IsDefined(safety.SafeMode) ? safety.SafeMode : SafeModeCause.Exception;

    public uint KeepOutWindows => safety.KeepOutWindows;

    public Instant? NextKeepOutAt => safety.KeepOutWindows > 0 && safety.NextKeepOutSlot is >= 0 and < LastSlot
        ? Instant.FromUnixTimeTicks(new Slot(safety.NextKeepOutSlot).UnixTicks)
        : null;

    public uint DutyPeriodS => safety.DutyPeriodS;

    public uint? DutyLimitS => safety.DutyLimitS > 0 ? safety.DutyLimitS : null;

    public uint DutyUsedS => safety.DutyUsedS;

    public uint? GroundTimeoutS => safety.GroundTimeoutS > 0 ? safety.GroundTimeoutS : null;

    public ulong GroundUnheardS => safety.GroundUnheardS;

    public uint TimedCommands => safety.TimeTagged;

    public string KeyId => $"{safety.KeyId:x16}";

    public bool HasNextKey => safety.HasNextKey;
}
