using VdeSat.Feeder;
using VdeSat.Flight.Control;
using VdeSat.Flight.Host.Store;
using Code = VdeSat.Feeder.EventCode;

namespace VdeSat.Flight.Host.Safety;

/// <summary>Holds the link layer to what the supervisor has decided, and replaces it when safe mode begins or ends.</summary>
/// <param name="build">Makes a link layer, parked or not.</param>
/// <param name="safety">The supervisor.</param>
/// <param name="cargo">Knows the message that was in hand at a fault.</param>
/// <param name="outbox">Takes the events.</param>
/// <param name="containsFaults">Whether an exception leads to safe mode, or is left to the caller.</param>
internal sealed class LinkKeeper(Func<bool, LinkLayer> build, SafetyDesk safety, Cargo cargo, Outbox outbox, bool containsFaults)
{
    private readonly EventLimiter _exceptions = new();
    private LinkLayer? _link;
    private bool _isParked;

    public LinkLayer Link => _link!;

    public bool ContainsFaults => containsFaults;

    public bool IsTimeLocked { get; set; } = true;

    public bool IsTransmitterStuck { get; set; }

    /// <summary>Call it after anything that may have changed the supervisor's mind, and never from inside the core.</summary>
    public void Follow()
    {
        if (_link is null || _isParked != safety.IsInSafeMode)
        {
            Replace();
        }

        FlightCore core = Link.Core;
        core.SetSilence(SilenceCause.Supervisor, safety.IsSilent);
        core.SetSilence(SilenceCause.TimeLock, !IsTimeLocked);
        core.SetSilence(SilenceCause.Transmitter, IsTransmitterStuck);
        Link.Settings.NoteSilence(safety.Supervisor.IsSilenced);
    }

    /// <summary>Enters safe mode for an exception, and gives up the message that was in hand, so that it cannot raise it again.</summary>
    public void Recover(Exception fault)
    {
        safety.Supervisor.EnterSafeMode(SafeCause.Exception);
        if (_exceptions.Admits(outbox.Now, out long count))
        {
            outbox.AddEvent(Code.UnexpectedException, Severity.Fault, $"{fault.GetType().Name}: {fault.Message}", count);
        }

        if (cargo.InHand is not 0 and ulong suspect && cargo.Holds(suspect))
        {
            outbox.AddEvent(Code.MessageQuarantined, Severity.Fault, $"message {suspect} was in hand at the fault, and is dropped", (long)suspect);
            cargo.Quarantine(suspect);
        }

        cargo.InHand = 0;
        Follow();
    }

    private void Replace()
    {
        _isParked = safety.IsInSafeMode;
        try
        {
            _link = build(_isParked);
            _link.Restore();
        }
        catch (Exception e) when (containsFaults && (!_isParked || _link is not null))
        {
            // Safe mode makes do with whatever link layer there is, since it is silent and must keep the feeder link alive.
            Recover(e);
        }
    }
}
