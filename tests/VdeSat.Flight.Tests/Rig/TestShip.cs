using VdeSat.Codec;
using VdeSat.Terminal;

namespace VdeSat.Flight.Tests;

/// <summary>A terminal, with a record of what it told its application.</summary>
internal sealed class TestShip
{
    public TestShip(TerminalOptions options)
    {
        Options = options;
        Terminal = Restart();
    }

    public TerminalOptions Options { get; }

    public ShipTerminal Terminal { get; private set; }

    public StationId Id => Options.Station;

    public List<ReceivedMessage> Inbox { get; } = [];

    public List<MessageReport> Reports { get; } = [];

    public List<BoardReport> Boards { get; } = [];

    /// <summary>The downlink's C/N0 by satellite ID and minutes from the start; NaN below the horizon.</summary>
    public Func<int, double, double> DownlinkDbHz { get; set; } = (_, _) => 49;

    /// <summary>How much stronger the uplink is at default power.</summary>
    public double UplinkGainDb { get; set; } = 29;

    public double RangeKm { get; set; } = 1500;

    public ShipTerminal Restart()
    {
        Terminal = new ShipTerminal(Options);
        Terminal.Received += Inbox.Add;
        Terminal.Reported += Reports.Add;
        Terminal.BoardRead += Boards.Add;
        return Terminal;
    }

    public uint SendFile(byte[] content, StationId? to = null) => Terminal.Send(new(to ?? StationId.Shore, content) { Name = "report.txt" });

    public MessageReport? Outcome(uint id) =>
        Reports.Where(r => r.TransactionId == id && r.IsFinal).Cast<MessageReport?>().SingleOrDefault();
}
