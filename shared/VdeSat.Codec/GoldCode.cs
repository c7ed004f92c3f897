namespace VdeSat.Codec;

/// <summary>The spreading sequence of Links 25 and 32 (Annex 5 §2.5.2). Other links ignore it.</summary>
public enum GoldCode
{
    /// <summary>Sequence SS0.</summary>
    Ss0,

    /// <summary>Sequence SS1.</summary>
    Ss1,
}
