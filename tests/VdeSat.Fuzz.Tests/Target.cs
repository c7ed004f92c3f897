using VdeSat.Fuzz.Tests.Targets;

namespace VdeSat.Fuzz.Tests;

/// <summary>A parser under test. To add one, add a line to <see cref="All"/>: the tests and the script take it from there.</summary>
/// <param name="Name">What the script calls it, and the folder of its finds.</param>
/// <param name="Read">Reads any bytes. It catches the refusal that the parser promises, and whatever else is thrown is a find.</param>
/// <param name="Seeds">A few sound inputs to start from.</param>
internal sealed record Target(string Name, Action<byte[]> Read, Func<IEnumerable<byte[]>> Seeds)
{
    // All that one input may allocate, dead or alive, with the station that reads it.
    private const long MostAllocatedBytes = 64 << 20;

    public static IReadOnlyList<Target> All { get; } =
    [
        new("air-message", Codecs.ReadMessages, Codecs.Bursts),
        new("air-to-payload", Air.ToPayload, Air.Uplinks),
        new("air-to-ship", Air.ToShip, Air.Downlinks),
        new("board", Codecs.ReadBoard, Codecs.Boards),
        new("datagram", Codecs.ReadDatagram, Codecs.Sessions),
        new("segments", Codecs.ReadSession, Codecs.Sessions),
        new("frames-to-payload", Frames.ToPayload, Frames.Commands),
        new("frames-to-ground", Frames.ToGround, Frames.Reports),
        new("frames-to-gateway", Frames.ToGateway, Frames.Reports),
        new("journal", Stores.ReadJournal, Stores.Journals),
        new("payload-store", Stores.StartPayload, Stores.PayloadRecords),
        new("ship-store", Stores.StartShip, Stores.ShipRecords),
        new("ais", Sentences.ReadAis, Sentences.AisFeeds),
    ];

    public static Target? Find(string name) => All.FirstOrDefault(target => target.Name == name);

    public void Run(byte[] input)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        Read(input);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, MostAllocatedBytes);
    }
}
