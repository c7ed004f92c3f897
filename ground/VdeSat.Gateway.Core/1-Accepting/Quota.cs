namespace VdeSat.Gateway.Accepting;

/// <summary>The most that one sender may submit in a UTC day. Null is no limit.</summary>
internal sealed class Quota
{
    public required string Sender { get; set; }

    public long? BytesPerDay { get; set; }

    public int? MessagesPerDay { get; set; }
}
