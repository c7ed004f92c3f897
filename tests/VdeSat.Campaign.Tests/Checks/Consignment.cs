using VdeSat.Campaign.Tests.Stations;
using VdeSat.Gateway.Messages;

namespace VdeSat.Campaign.Tests.Checks;

/// <summary>One message that a user sends. Its content is like no other's.</summary>
/// <param name="Name">Its file name.</param>
/// <param name="Content">Its bytes.</param>
/// <param name="From">The sending ship, or null for the shore.</param>
/// <param name="To">The addressed ship, or null for the shore.</param>
/// <param name="Kind">How it travels.</param>
internal sealed record Consignment(string Name, byte[] Content, ShipComputer? From, ShipComputer? To, MessageKind Kind = MessageKind.Datagram)
{
    /// <summary>The gateway's number for it, once the gateway has accepted it from the shore.</summary>
    public long? Id { get; set; }

    public MessageState State { get; set; }

    public bool MayBeCancelled { get; set; }

    /// <summary>Only a file has an ID on the air. The other kinds may come twice, or end as <c>sent</c> without having come.</summary>
    public bool IsFile => Kind == MessageKind.Datagram;

    public override string ToString() =>
        $"{Name} ({Kind}, {Content.Length} bytes from {From?.Name ?? "the shore"} to {To?.Name ?? "the shore"})";
}
