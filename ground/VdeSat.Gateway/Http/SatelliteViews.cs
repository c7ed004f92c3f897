using NodaTime;
using VdeSat.Feeder;
using VdeSat.Gateway.Satellites;

namespace VdeSat.Gateway.Http;

/// <summary>What to set on a satellite. What is left out stays as it is, and an empty list takes those contacts away.</summary>
public sealed record SatelliteChange(
    string? Name = null,
    string? Elements = null,
    List<StationView>? Stations = null,
    List<WindowView>? Windows = null,
    long? StorageBytes = null);

public sealed record TransmitterChange(bool Silent);

public sealed record StationView(string Name, double Lat, double Lon, double MinElevationDeg = 5);

public sealed record WindowView(Instant Start, Instant End);

internal sealed record PassView(int Satellite, string Over, uint? Mmsi, Instant Aos, Instant Los, double MaxElevationDeg, bool InView);

internal sealed record EventView(int Satellite, Instant Time, int Code, Severity Severity, string Text);

internal sealed class SatelliteView(SatelliteStatus status, Instant now)
{
    public int Id => status.Id;

    public string Name => status.Name;

    /// <summary>Whether its feeder link is up.</summary>
    public bool Connected => status.InContact;

    public Instant? LastHeardAt => status.LastHeardAt;

    public int CommandsWaiting => status.CommandsWaiting;

    public string? SilencedBy => status.SilencedBy;

    public Instant? ElementsEpoch => status.Elements?.Epoch;

    /// <summary>The name and catalogue number in its elements.</summary>
    public string? ElementsObject => status.Elements is { } elements ? ElementChange.ObjectOf(elements) : null;

    public string? ElementsWarning => ElementsDoubt ?? status.Elements?.StalenessWarning(now);

    /// <summary>In the answer to a change of elements, why they may be the wrong ones.</summary>
    internal string? ElementsDoubt { get; init; }

    public long? StorageBytes => status.StorageBytes;

    public List<StationView> Stations =>
        [.. status.Contacts.Stations.Select(s => new StationView(s.Name, s.LatitudeDeg, s.LongitudeDeg, s.MinElevationDeg))];

    public List<WindowView> Windows => [.. status.Contacts.Windows.Where(w => w.End > now).Select(w => new WindowView(w.Start, w.End))];

    public TelemetryView? Telemetry => status.Telemetry is { } sample ? new TelemetryView(sample.Time, sample.Read()) : null;
}

/// <summary>One sample of telemetry. Counts run from the payload's last start.</summary>
internal sealed class TelemetryView(Instant time, Telemetry sample)
{
    public Instant Time => time;

    public SilenceCause Silence => sample.Safety?.Causes.FirstOrDefault(Enum.IsDefined) ?? sample.Silence;

    public PayloadSafetyView? Safety => sample.Safety is { } safety ? new PayloadSafetyView(safety) : null;

    public uint? BoardVersion => sample.HasBoardVersion ? sample.BoardVersion : null;

    public uint? StagedBoardVersion => sample.HasStagedBoardVersion ? sample.StagedBoardVersion : null;

    public uint MessagesOnBoard => sample.MessagesOnBoard;

    public uint ActiveSessions => sample.ActiveSessions;

    public ulong StoreUsedBytes => sample.StoreUsedBytes;

    public ulong StoreCapacityBytes => sample.StoreCapacityBytes;

    public ulong BurstsSent => sample.BurstsSent;

    public ulong BurstsReceived => sample.BurstsReceived;

    public ulong Retransmissions => sample.Retransmissions;

    public ulong FramesRefused => sample.FramesRefused;

    public ulong UptimeS => sample.UptimeS;

    public List<InterfererView> Interference => [.. sample.Interference.Select(interferer => new InterfererView(interferer))];
}

/// <summary>Something that a payload's receiver had to take out of an uplink channel.</summary>
internal sealed class InterfererView(Interferer interferer)
{
    public InterfererKind Kind => interferer.Kind;

    public uint CarrierHz => interferer.CarrierHz;

    public int OffsetHz => interferer.OffsetHz;

    public double AboveNoiseDb => Rounded(interferer.AboveNoiseDb);

    public double PerSecond => Rounded(interferer.PerSecond);

    public string Text => interferer.Text;

    // JSON has no way to write a value that is not a number.
    private static double Rounded(float value) => float.IsFinite(value) ? Math.Round(value, 1) : 0;
}
