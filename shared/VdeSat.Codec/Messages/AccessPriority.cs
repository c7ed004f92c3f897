namespace VdeSat.Codec;

/// <summary>What ships may send on the RAC (Annex 5 Table 69).</summary>
public enum AccessPriority
{
    /// <summary>Everything.</summary>
    All = 0,

    /// <summary>Everything but short messages.</summary>
    NoShortMessages = 1,

    /// <summary>Only resource requests and responses to the satellite.</summary>
    RequestsAndResponses = 2,

    /// <summary>Nothing: the system is busy.</summary>
    None = 255,
}
