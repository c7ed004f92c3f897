namespace VdeSat.Feeder;

/// <summary>What one end owes the other: word of the last frame with content that arrived, and when it did.</summary>
internal sealed class Receipts
{
    private long _openedAtMs;

    public bool IsDue { get; private set; }

    public long Sequence { get; private set; }

    /// <summary>Counted from the opening of the session, which keeps the number short.</summary>
    public long ArrivedAtMs { get; private set; }

    public void Reset(long nowMs)
    {
        _openedAtMs = nowMs;
        IsDue = false;
    }

    /// <summary>Whether a frame gets a receipt. The first always does: it finds the link empty, and so measures its delay.</summary>
    public static bool IsOwedFor(long sequence, bool hasContent) => sequence == 1 || hasContent;

    public void Arrived(long sequence, long nowMs)
    {
        Sequence = sequence;
        ArrivedAtMs = nowMs - _openedAtMs;
        IsDue = true;
    }

    public void Given() => IsDue = false;
}
