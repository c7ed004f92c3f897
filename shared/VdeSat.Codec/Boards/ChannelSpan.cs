namespace VdeSat.Codec;

/// <summary>One turn of a logical channel in a frame.</summary>
public readonly struct ChannelSpan
{
    /// <summary>The logical channel's number, 0 to 71.</summary>
    public int Channel { get; init; }

    /// <summary>What the channel is for.</summary>
    public SlotFunction Function { get; init; }

    /// <summary>The subframe, from 0. The pair's first channel, which comes once a frame, counts as part of subframe 0.</summary>
    public int Subframe { get; init; }

    /// <summary>The first slot in the frame.</summary>
    public int FirstSlot { get; init; }

    /// <summary>The slots that may be used.</summary>
    public int Slots { get; init; }

    /// <summary>Whether a guard slot follows them (Annex 5 §3.6).</summary>
    public bool HasGuard { get; init; }
}
