using VdeSat.Codec;
using VdeSat.Conformance.Tests.Peers;
using VdeSat.Terminal;

namespace VdeSat.Conformance.Tests.Benches;

/// <summary>Our terminal under a foreign satellite.</summary>
internal sealed class OurShip
{
    public const uint Mmsi = 257_000_001;

    public OurShip(ForeignSatellite satellite)
    {
        Terminal = new ShipTerminal(new TerminalOptions(new StationId(Mmsi)));
        Terminal.Received += message => Inbox.Add(message.Content);
        Air = new Air(Terminal, satellite) { Cn0DbHz = 50 };
    }

    public ShipTerminal Terminal { get; }

    public Air Air { get; }

    public List<byte[]> Inbox { get; } = [];

    /// <summary>The slots in which it has sent fragments.</summary>
    public List<long> FragmentSlots => [.. Air.Log.Where(packet => packet.IsUplink && packet.Link != 20).Select(packet => packet.Slot)];

    public void Send(byte[] content) => Terminal.Send(new OutgoingMessage(new StationId(ForeignShip.Shore), content));
}
