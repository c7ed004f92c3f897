namespace VdeSat.Codec;

/// <summary>What a start fragment's own bytes say about whether more will follow. It has no end mark (D10).</summary>
internal enum StartReading
{
    /// <summary>More must follow.</summary>
    Unfinished,

    /// <summary>It is one whole datagram, after which we never send more.</summary>
    Whole,

    /// <summary>It is whole segments. Further ones could still follow in the same allocation.</summary>
    Segments,

    /// <summary>It is bare bytes that leave room in the burst: whole, if its allocation ends with nothing more.</summary>
    Bare,

    /// <summary>It leaves room in the burst, and is either bare bytes or the first part of a segment. Only waiting can tell.</summary>
    BareOrPart,

    /// <summary>It is bare bytes that fill the burst, so that the rest may have been lost. Only waiting can tell.</summary>
    BareAndFull,
}

/// <summary>Annex 5 §3.10.7: what fits a start fragment goes alone, but a sender need not fill one before it sends the next.</summary>
internal static class StartFragment
{
    /// <summary>Judges the data of a start fragment that came on a link.</summary>
    public static StartReading Read(byte[] bytes, int at, int length, Waveform waveform)
    {
        bool isFull = length >= LinkRules.FragmentBytes(waveform);

        // The first release follows a full start fragment with an end fragment, empty if need be.
        if (isFull && bytes[at] == LinkRules.DatagramType && !Segments.AreWhole(bytes, at, length))
        {
            return StartReading.Unfinished;
        }

        if (length < Segments.HeaderLength)
        {
            return StartReading.Bare;
        }

        if (LinkRules.StatedDatagramLength(bytes, at) == length || Segments.HoldOneDatagram(bytes, at, length))
        {
            return StartReading.Whole;
        }

        if (Segments.AreWhole(bytes, at, length))
        {
            return StartReading.Segments;
        }

        if (Segments.SequenceId(bytes, at) < Segments.SequenceIds && !Segments.IsFilling(bytes, at))
        {
            return isFull ? StartReading.Unfinished : StartReading.BareOrPart;
        }

        return isFull ? StartReading.BareAndFull : StartReading.Bare;
    }
}
