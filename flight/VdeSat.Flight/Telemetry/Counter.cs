namespace VdeSat.Flight;

/// <summary>What the flight core counts from start-up.</summary>
public enum Counter
{
    /// <summary>Bursts sent on the BBSC.</summary>
    BoardBursts = 0,

    /// <summary>Bursts sent on the ASC.</summary>
    AscBursts = 1,

    /// <summary>Bursts for which the ASC had room.</summary>
    AscBurstsOffered = 2,

    /// <summary>Entries sent in paging messages.</summary>
    Pages = 3,

    /// <summary>Messages received on the RAC.</summary>
    RacMessages = 4,

    /// <summary>Five-slot windows that the RAC offered.</summary>
    RacWindows = 5,

    /// <summary>Data slots filled with downlink bursts.</summary>
    DownlinkSlots = 6,

    /// <summary>Data slots allocated to ships.</summary>
    UplinkSlots = 7,

    /// <summary>Data slots that could have been allocated; in full duplex each counts twice.</summary>
    DataSlotsOffered = 8,

    /// <summary>Downlink fragments, repeats included.</summary>
    FragmentsSent = 9,

    /// <summary>Downlink fragments that were repeats.</summary>
    FragmentsResent = 10,

    /// <summary>Uplink fragments taken.</summary>
    FragmentsReceived = 11,

    /// <summary>Downlink acknowledgements received.</summary>
    AcksReceived = 12,

    /// <summary>Downlink acknowledgements that did not come.</summary>
    AcksMissed = 13,

    /// <summary>Bytes of delivered messages.</summary>
    BytesDelivered = 14,

    /// <summary>Bytes of stored uplink messages.</summary>
    BytesReceived = 15,

    /// <summary>Resource requests for which there was no session.</summary>
    RequestsRefused = 16,

    /// <summary>Bursts that were malformed, or had no place in their slot.</summary>
    BurstsRejected = 17,
}
