namespace VdeSat.Codec;

/// <summary>The uplink power that type 13 orders, relative to the link's default (Annex 5 Table 80).</summary>
public enum PowerControl
{
    /// <summary>The default.</summary>
    Default = 0,

    /// <summary>10 dB less.</summary>
    Down10Db = 1,

    /// <summary>3 dB less.</summary>
    Down3Db = 2,

    /// <summary>3 dB more.</summary>
    Up3Db = 3,
}
