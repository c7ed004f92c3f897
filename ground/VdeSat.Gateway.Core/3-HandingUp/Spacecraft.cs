using NodaTime;
using VdeSat.Feeder;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Satellites;
using VdeSat.Orbits;

namespace VdeSat.Gateway.HandingUp;

/// <summary>All that the leader knows of one satellite.</summary>
internal sealed class Spacecraft(Satellite settings, SatelliteLink link)
{
    public int Id => Link.SatelliteId;

    public Satellite Settings { get; set; } = settings;

    public SatelliteLink Link { get; } = link;

    public Carrier Carrier { get; } = new(link.SatelliteId);

    /// <summary>When its boards next need looking at.</summary>
    public Instant BoardsDue { get; set; } = Instant.MinValue;

    /// <summary>When it should next be sent its quiet periods.</summary>
    public Instant QuietPairsDue { get; set; } = Instant.MinValue;

    public SafetyLimits Limits { get; set; } = settings.ReadLimits();

    /// <summary>Whether its limits or orders may have changed since they were last sent.</summary>
    public bool HasSafetyNews { get; set; }

    /// <summary>When it should next be sent its keep-out times.</summary>
    public Instant KeepOutDue { get; set; } = Instant.MaxValue;

    /// <summary>Whether it has asked to be told if it is silenced.</summary>
    public bool IsInDoubt { get; set; }

    /// <summary>The Doppler tables that it has been sent lately: for which place, and up to which frame.</summary>
    public Dictionary<uint, (GroundPosition Place, int End)> DopplerSent { get; } = [];

    /// <summary>The board that it last said was on the air.</summary>
    public long? BoardVersion { get; set; }

    public Comparison Comparison { get; } = new();

    public long EditedInStep { get; set; }

    public void ForgetDopplerBefore(int frame) =>
        DopplerSent.Where(table => table.Value.End < frame).ToList().ForEach(table => DopplerSent.Remove(table.Key));

    /// <summary>
    /// Tells the plan what the operator and the payload have said of its store and its transmitter. True if that is news.
    /// </summary>
    public bool UpdateCarrier()
    {
        var before = (Carrier.CapacityBytes, Carrier.CapacityMessages, Carrier.IsSilenced, Carrier.IsFaulty);
        Carrier.CapacityBytes =
            Math.Min(Link.CapacityBytes ?? Settings.StorageBytes ?? Carrier.CapacityBytes, Settings.StorageBytes ?? long.MaxValue);
        Carrier.CapacityMessages = Link.CapacityMessages ?? Carrier.CapacityMessages;
        Carrier.IsSilenced = Settings.SilencedBy is not null;
        Carrier.IsFaulty = Link.Silence is SilenceCause.TimeLock or SilenceCause.StuckTransmitter or SilenceCause.StoreFault
            || (Link.ReadSafety() is { } safety
                && (safety.HasStoreFault || safety.Causes.Any(cause => cause is SilenceCause.SafeMode or SilenceCause.Inhibit)));
        return before != (Carrier.CapacityBytes, Carrier.CapacityMessages, Carrier.IsSilenced, Carrier.IsFaulty);
    }
}
