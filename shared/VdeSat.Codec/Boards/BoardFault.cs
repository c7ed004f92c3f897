namespace VdeSat.Codec;

/// <summary>Why a bulletin board cannot be used.</summary>
public enum BoardFault
{
    /// <summary>It can.</summary>
    None = 0,

    /// <summary>A fragment's type byte or the total size is wrong.</summary>
    Malformed = 1,

    /// <summary>It is valid for no minutes at all.</summary>
    NoValidity = 2,

    /// <summary>A downlink channel does not exist.</summary>
    UnknownDownlinkChannel = 3,

    /// <summary>An uplink channel does not exist.</summary>
    UnknownUplinkChannel = 4,

    /// <summary>A bandwidth is not 50, 100 or 150 kHz.</summary>
    BadBandwidth = 5,

    /// <summary>A channel is too wide for its place in the band.</summary>
    OutsideBand = 6,

    /// <summary>A logical channel's function does not exist.</summary>
    UnknownFunction = 7,

    /// <summary>The first logical channel and whole repeats of the rest do not add up to 2,250 slots.</summary>
    FrameNotFilled = 8,

    /// <summary>A subframe has fewer than five DSCH slots for each DC (Annex 5 §3.8).</summary>
    TooFewDschSlots = 9,

    /// <summary>A pair needs guard slots, and has no RAC that can give them (Annex 5 §3.6).</summary>
    NoRoomForGuardSlots = 10,

    /// <summary>No pair has a BBSC.</summary>
    NoBbsc = 11,

    /// <summary>No pair has an ASC.</summary>
    NoAsc = 12,

    /// <summary>No pair has a RAC.</summary>
    NoRac = 13,
}
