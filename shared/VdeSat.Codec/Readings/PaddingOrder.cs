namespace VdeSat.Codec;

/// <summary>Where the zeros that fill a turbo block stand (D2). Links 19, 22, 23 and 26 have such zeros.</summary>
public enum PaddingOrder
{
    /// <summary>Data, tail, padding.</summary>
    AfterTail,

    /// <summary>Data, padding, tail.</summary>
    BeforeTail,
}
