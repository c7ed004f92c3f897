namespace VdeSat.Conformance.Tests.Peers;

/// <summary>
/// Another maker's station. Everything in this folder is written from the tables of M.2092-1 Annex 5, and uses no type of the product.
/// </summary>
internal interface IPeer
{
    /// <summary>Takes a burst that has ended.</summary>
    void Hear(Packet packet);

    /// <summary>Moves to the next slot, and gives the burst that starts in it, if any.</summary>
    Packet? Step(long slot);
}

/// <summary>A burst on channel pair A. Its payload fills the link, and its slot counts from 2000-01-01.</summary>
internal sealed record Packet(long Slot, int Link, byte[] Payload)
{
    public bool IsUplink => Link <= 24;

    /// <summary>Table 61.</summary>
    public int CarrierHz => IsUplink ? 157_312_500 : 161_912_500;

    public long End => Slot + Tables.Slots(Link);

    public int Type => Payload[0];

    /// <summary>A burst of some messages, filled with zeros (Annex 4 §4.6) or with another byte.</summary>
    public static Packet Of(long slot, int link, byte[] messages, byte padding = 0) =>
        new(slot, link, [.. messages, .. Enumerable.Repeat(padding, Tables.PayloadBytes(link) - messages.Length)]);
}
