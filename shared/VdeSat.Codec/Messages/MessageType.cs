namespace VdeSat.Codec;

/// <summary>The first byte of a VDE-SAT message (Annex 5 Table 62).</summary>
public enum MessageType
{
    /// <summary>Zero fill, which ends a burst (D8).</summary>
    None = 0,

    /// <summary>Bulletin board: the network.</summary>
    BoardNetwork = 1,

    /// <summary>Bulletin board: channel pairs A and B.</summary>
    BoardPairsAB = 2,

    /// <summary>Bulletin board: channel pairs C and D.</summary>
    BoardPairsCD = 3,

    /// <summary>Bulletin board: channel pairs E and F.</summary>
    BoardPairsEF = 4,

    /// <summary>Bulletin board: the first half of the signature.</summary>
    BoardSignatureR = 5,

    /// <summary>Bulletin board: the second half of the signature.</summary>
    BoardSignatureS = 6,

    /// <summary>See <see cref="Codec.MediaAccessControl"/>.</summary>
    MediaAccessControl = 10,

    /// <summary>See <see cref="Codec.Paging"/>.</summary>
    Paging = 11,

    /// <summary>See <see cref="Codec.ResourceAllocation"/>.</summary>
    ResourceAllocation = 12,

    /// <summary>See <see cref="Codec.UplinkAck"/>.</summary>
    UplinkAck = 13,

    /// <summary>See <see cref="Codec.DownlinkShortMessage"/>.</summary>
    DownlinkShortAcknowledged = 14,

    /// <summary>See <see cref="Codec.DownlinkShortMessage"/>.</summary>
    DownlinkShort = 16,

    /// <summary>See <see cref="Codec.StationList"/>.</summary>
    DeliveryNotification = 18,

    /// <summary>See <see cref="Codec.ResourceRequest"/>.</summary>
    ResourceRequest = 20,

    /// <summary>See <see cref="Codec.PagingResponse"/>.</summary>
    PagingResponse = 21,

    /// <summary>See <see cref="Codec.ShipNotification"/>.</summary>
    ShipNotification = 22,

    /// <summary>See <see cref="Codec.UplinkShortMessage"/>.</summary>
    UplinkShort = 23,

    /// <summary>See <see cref="Codec.PresetMessage"/>.</summary>
    Preset0 = 24,

    /// <summary>See <see cref="Codec.PresetMessage"/>.</summary>
    Preset1 = 25,

    /// <summary>See <see cref="Codec.PresetMessage"/>.</summary>
    Preset2 = 26,

    /// <summary>See <see cref="Codec.PresetMessage"/>.</summary>
    Preset3 = 27,

    /// <summary>See <see cref="Codec.PresetMessage"/>.</summary>
    Preset4 = 28,

    /// <summary>See <see cref="Codec.DownlinkAck"/>.</summary>
    DownlinkAck = 29,

    /// <summary>See <see cref="Codec.Fragment"/>.</summary>
    StartFragment = 30,

    /// <summary>See <see cref="Codec.Fragment"/>.</summary>
    ContinuationFragment = 31,

    /// <summary>See <see cref="Codec.Fragment"/>.</summary>
    EndFragment = 32,

    /// <summary>See <see cref="Codec.UplinkShortMessage"/>.</summary>
    UplinkShortAcknowledged = 33,

    /// <summary>See <see cref="Codec.StationList"/>.</summary>
    ShortMessageAck = 34,
}
