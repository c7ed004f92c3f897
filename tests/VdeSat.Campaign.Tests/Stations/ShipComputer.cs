using System.Text;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Radio.Loopback;
using VdeSat.Terminal;
using VdeSat.Terminal.Folders;

namespace VdeSat.Campaign.Tests.Stations;

/// <summary>A ship's terminal with its folders and its store.</summary>
internal sealed class ShipComputer(World world, uint mmsi, string folder) : RadioComputer(world, $"ship {mmsi}")
{
    private readonly double _cn0DbHz = world.OneOf(50, 60);
    private FolderShip? _ship;
    private Slot _pollAt;

    public uint Mmsi => mmsi;

    public string Place(string name) => Directory.CreateDirectory(Path.Combine(folder, name)).FullName;

    /// <summary>Puts a file in the outbox, for another ship or for the shore.</summary>
    public void Post(string name, byte[] content, uint? destination)
    {
        string path = Path.Combine(Place($"outbox/{destination}"), name);
        File.WriteAllBytes(path, content);
        File.SetLastWriteTimeUtc(path, Clock.GetUtcNow().UtcDateTime);
    }

    protected override void Open()
    {
        var printer = new EventPrinter(new TraceWriter(this), json: false);
        _ship = new FolderShip(new TerminalOptions(new StationId(mmsi)) { Seed = World.Dice.Next() }, folder, Clock, printer, Disk);
        Driver = new PacketDriver(_ship.Terminal, _cn0DbHz);
    }

    protected override void Work()
    {
        Disk.Advance();

        // Reading the folders is the dearest part of an idle turn.
        if (World.Now >= _pollAt)
        {
            _pollAt = World.Now + World.Slots(2);
            _ship!.Poll();
        }

        StepRadio();
    }

    protected override void Close()
    {
        _ship?.Dispose();
        _ship = null;
        base.Close();
    }

    private sealed class TraceWriter(ShipComputer ship) : TextWriter
    {
        public override Encoding Encoding => Encoding.UTF8;

        public override void WriteLine(string? value) => ship.World.Trace($"  {ship.Name}: {value}");
    }
}
