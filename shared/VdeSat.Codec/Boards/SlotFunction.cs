namespace VdeSat.Codec;

/// <summary>What a logical channel is for (Annex 5 §3.5, Table 64).</summary>
public enum SlotFunction
{
    /// <summary>The bulletin board, down.</summary>
    Bbsc = 0,

    /// <summary>Announcements, down.</summary>
    Asc = 1,

    /// <summary>Acknowledgements of downlink data, up.</summary>
    Dsch = 2,

    /// <summary>Random access, up.</summary>
    Rac = 3,

    /// <summary>Data, in the direction of the allocation.</summary>
    Data = 4,

    /// <summary>Unused.</summary>
    Empty = 5,
}
