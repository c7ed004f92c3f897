using System.Collections.Concurrent;
using VdeSat.Codec;
using VdeSat.Radio.Stations;

namespace VdeSat.Radio.Driver;

/// <summary>What a driver's threads share, and what outlives an unplugged radio.</summary>
internal sealed class DriverState(IStation station, DriverOptions options)
{
    private readonly Lock _healthGate = new();
    private RadioHealth _health;
    private long _steppedUntilNs;

    public IStation Station => station;

    public DriverOptions Options => options;

    /// <summary>Held for every call on the station, and never while decoding.</summary>
    public Lock StationGate { get; } = new();

    public UtcClock Utc { get; } = new(options.Time);

    public ConcurrentQueue<Transmission> Outbox { get; } = new();

    public KeyedTimes Keyed { get; } = new();

    /// <summary>The steady time before which every burst is in the outbox or past it.</summary>
    public long SteppedUntilNs
    {
        get => Volatile.Read(ref _steppedUntilNs);
        set => Volatile.Write(ref _steppedUntilNs, value);
    }

    /// <summary>How long before its slot the station is stepped. Only the stepping thread uses it.</summary>
    public long LeadNs { get; set; } = TransmitLead.UsualNs;

    public RadioHealth Health
    {
        get
        {
            lock (_healthGate)
            {
                return _health;
            }
        }
    }

    public void Note(Func<RadioHealth, RadioHealth> change)
    {
        lock (_healthGate)
        {
            _health = change(_health);
        }
    }

    public void Assess(bool connected, bool locked, bool stuck, double errorPpm)
    {
        lock (_healthGate)
        {
            _health = _health with { Connected = connected, TimeLocked = locked, TransmitterStuck = stuck, ClockErrorPpm = errorPpm };
            _health = _health with { LeadMs = LeadNs / 1e6 };
        }
    }

    /// <summary>The steady time at which this station's ramp starts in a slot.</summary>
    public long StartNs(Slot slot) =>
        Utc.ToSteady(UtcClock.EpochNs(slot)) - (options.Role == StationRole.Satellite ? (long)(StationTiming.SatelliteAdvanceS * 1e9) : 0);
}
