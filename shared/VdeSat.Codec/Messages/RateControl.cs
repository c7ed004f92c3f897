namespace VdeSat.Codec;

/// <summary>The change of uplink Link ID that type 13 orders (Annex 5 Table 80).</summary>
public enum RateControl
{
    /// <summary>No change.</summary>
    Keep = 0,

    /// <summary>The next link that needs a higher CQI.</summary>
    Faster = 1,

    /// <summary>The next link that needs a lower CQI.</summary>
    Slower = 2,
}
