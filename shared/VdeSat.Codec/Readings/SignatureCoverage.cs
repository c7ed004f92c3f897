namespace VdeSat.Codec;

/// <summary>The bytes that a bulletin board's signature covers (D7).</summary>
public enum SignatureCoverage
{
    /// <summary>Messages 1 to 4, back to back: 125 bytes.</summary>
    Messages,

    /// <summary>The same without their type bytes: 121 bytes.</summary>
    Fields,

    /// <summary>The four bursts that carry those messages, with zeros after message 1: 140 bytes.</summary>
    ZeroPaddedBursts,

    /// <summary>The same bursts with the standard's padding byte, 34, after message 1 (D8).</summary>
    PaddedBursts,

    /// <summary>All six messages, with zeros in place of the signature: 191 bytes.</summary>
    WholeBoard,
}
