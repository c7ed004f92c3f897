namespace VdeSat.Codec;

/// <summary>How a waveform turns symbols into chips (Annex 5 §2.5).</summary>
public enum Spreading
{
    /// <summary>A chip is a symbol.</summary>
    None,

    /// <summary>Eight chips of a <see cref="GoldCode"/> a symbol.</summary>
    Gold,

    /// <summary>Two chips of the sequence 0010 a symbol.</summary>
    ShortCode,

    /// <summary>Sixteen chips of a continuous-phase signature a symbol, which the modem applies.</summary>
    Cpm,
}
