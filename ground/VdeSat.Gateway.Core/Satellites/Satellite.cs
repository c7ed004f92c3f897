using NodaTime;
using VdeSat.Feeder;
using VdeSat.Orbits;

namespace VdeSat.Gateway.Satellites;

/// <summary>A satellite as its operator has set it up.</summary>
internal sealed class Satellite
{
    /// <summary>Its ID on the air, 0 to 255.</summary>
    public int Id { get; set; }

    public required string Name { get; set; }

    /// <summary>Its elements as OMM in JSON. Without them it is given messages at once, with no windows.</summary>
    public string? ElementsJson { get; set; }

    /// <summary>Its <see cref="FeederContacts"/> in JSON. Without them its feeder link is taken to be always up.</summary>
    public string? ContactsJson { get; set; }

    /// <summary>The secret that seals its feeder frames, in hexadecimal.</summary>
    public required string FeederKeyHex { get; set; }

    /// <summary>Once the key has been rotated, the broker's password that the issued key yielded.</summary>
    public string? BrokerPassword { get; set; }

    /// <summary>Its <see cref="SafetyLimits"/> in JSON, if any have been set.</summary>
    public string? LimitsJson { get; set; }

    /// <summary>The most to put on board, where that is less than the store which the payload reports.</summary>
    public long? StorageBytes { get; set; }

    /// <summary>Who has told it to keep silent.</summary>
    public string? SilencedBy { get; set; }

    /// <summary>Counts the orders to keep silent or resume, so that each is sent once.</summary>
    public int SilenceOrders { get; set; }

    public FeederKey ReadKey() => FeederKey.Parse(FeederKeyHex, BrokerPassword);

    public SafetyLimits ReadLimits() => SafetyLimits.Parse(LimitsJson);

    public OrbitalElements? ReadElements() => ElementsJson is null ? null : OrbitalElements.Parse(ElementsJson);

    public FeederContacts? ReadContacts() => ContactsJson is null ? null : FeederContacts.Parse(ContactsJson);
}

/// <summary>What the leading gateway has heard from a satellite and told it.</summary>
internal sealed class SatelliteLink
{
    public int SatelliteId { get; set; }

    public bool InContact { get; set; }

    public Instant? LastHeardAt { get; set; }

    /// <summary>The payload's store, which changes when it is wiped; 0 before the first report.</summary>
    public long StoreId { get; set; }

    /// <summary>The number of the last report that was stored, by which a second copy is dropped.</summary>
    public long LastReport { get; set; }

    public long? CapacityBytes { get; set; }

    public int? CapacityMessages { get; set; }

    /// <summary>What its feeder link was last found to carry upward, or null if it has never held the gateway back.</summary>
    public double? FeederBytesPerSecond { get; set; }

    public SilenceCause Silence { get; set; }

    public int SilenceOrdersSent { get; set; }

    /// <summary>Whether it may hold quiet periods, which must be lifted if the shore stations go.</summary>
    public bool HasQuietPeriods { get; set; }

    /// <summary>When it carried out the last order to keep silent or resume, by its own clock.</summary>
    public Instant? SilenceAnsweredAt { get; set; }

    /// <summary>The <see cref="SafetyLimits"/> that it has been sent.</summary>
    public string? LimitsSentJson { get; set; }

    /// <summary>The <see cref="Safety"/> of its last live report.</summary>
    public byte[]? SafetyProtobuf { get; set; }

    /// <summary>How far its clock was ahead of the gateway's when they were last compared, or null if they agreed.</summary>
    public long? ClockSkewS { get; set; }

    /// <summary>The version of the board on the air, while the gateway has no record of putting it there.</summary>
    public int? UnknownBoard { get; set; }

    /// <summary>The last such version, on the air or staged. Ships may have heard it, so new boards are numbered past it.</summary>
    public int? LastUnknownBoard { get; set; }

    public Safety? ReadSafety() => SafetyProtobuf is null ? null : Safety.Parser.ParseFrom(SafetyProtobuf);
}

internal enum CommandPurpose
{
    Other = 0,
    HandOver = 1,
    Recall = 2,
    Board = 3,

    /// <summary>Silence, Resume or EndDoubt.</summary>
    Transmitter = 20,

    /// <summary>A <see cref="SafetyOrder"/>, and the command that takes one back.</summary>
    Order = 21,
    OrderCancellation = 22,
}

/// <summary>A command that the satellite has yet to answer. It is sent again, byte for byte, until it has.</summary>
internal sealed class OutboxCommand
{
    public long Id { get; set; }

    public int SatelliteId { get; set; }

    public CommandPurpose Purpose { get; set; }

    /// <summary>The attempt's feeder ID, or the row of the board or order.</summary>
    public long Subject { get; set; }

    public required byte[] Protobuf { get; set; }
}

internal sealed class TelemetrySample
{
    public long Id { get; set; }

    public int SatelliteId { get; set; }

    public Instant Time { get; set; }

    public required byte[] Protobuf { get; set; }

    public Telemetry Read() => Telemetry.Parser.ParseFrom(Protobuf);
}

internal sealed class SatelliteEvent
{
    public long Id { get; set; }

    public int SatelliteId { get; set; }

    public Instant Time { get; set; }

    /// <summary>The payload's number for the event, or 0 for one that the gateway noted.</summary>
    public int Code { get; set; }

    public Severity Severity { get; set; }

    public required string Text { get; set; }
}

/// <summary>What to set on a satellite. What is left null stays as it is.</summary>
public sealed record SatelliteSettings(int Id)
{
    public string? Name { get; init; }

    public OrbitalElements? Elements { get; init; }

    /// <summary>When its feeder link is up. <see cref="FeederContacts.Always"/> takes the contacts away.</summary>
    public FeederContacts? Contacts { get; init; }

    /// <summary>The most to put on board; 0 takes the limit away.</summary>
    public long? StorageBytes { get; init; }

    /// <summary>Its feeder key. A new satellite that is given none gets a random one.</summary>
    public FeederKey? Key { get; init; }
}

/// <summary>A satellite as an operator sees it, without its key.</summary>
internal sealed record SatelliteStatus(int Id, string Name)
{
    public OrbitalElements? Elements { get; init; }

    public FeederContacts Contacts { get; init; } = FeederContacts.Always;

    public long? StorageBytes { get; init; }

    public string? SilencedBy { get; init; }

    public bool InContact { get; init; }

    public Instant? LastHeardAt { get; init; }

    public int CommandsWaiting { get; init; }

    public TelemetrySample? Telemetry { get; init; }
}

/// <summary>A pass over a ship or, where <paramref name="Mmsi"/> is null, over a ground station.</summary>
internal sealed record UpcomingPass(int SatelliteId, string Over, uint? Mmsi, Pass Pass);
