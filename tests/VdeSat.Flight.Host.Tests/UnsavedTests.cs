using Google.Protobuf;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Files;
using VdeSat.Terminal;
using VdeSat.Terminal.Folders;

namespace VdeSat.Flight.Host.Tests;

/// <summary>Neither station calls anything stored that a restart would not find.</summary>
public sealed class UnsavedTests
{
    [Theory]
    [InlineData(20)]
    [InlineData(30_000)]
    public void A_segment_is_delivered_only_once_the_ships_disk_has_it(int bytes)
    {
        using var folder = new TempFolder();
        using var bench = new Bench();
        var disk = new FaultyDisk();
        var printer = new EventPrinter(TextWriter.Null, json: true);
        using var ship = new FolderShip(new TerminalOptions(new StationId(Bench.Ship)), folder.Path, bench.Clock, printer, disk);
        bench.AddShip(ship.Terminal);
        Command command = Bench.Submit(1);
        byte[] header = [0, 1, (byte)(bytes >> 8), (byte)bytes];
        command.Submit.Data = ByteString.CopyFrom([.. header, .. Bench.Content(1, bytes)]);

        disk.Delay = Duration.FromSeconds(2);
        bench.Accept(command);
        bench.Run(10, () => disk.IsBusy);
        bench.Run(1);
        Assert.DoesNotContain(MessageStep.Delivered, bench.Steps(1));

        bench.Run(30, () =>
        {
            disk.Advance(bench.Clock.GetCurrentInstant());
            return bench.Steps(1).Contains(MessageStep.Delivered);
        });
        Assert.Equal(Bench.Content(1, bytes), File.ReadAllBytes(Assert.Single(Directory.GetFiles(folder["inbox"]))));
    }

    [Fact]
    public void Silence_is_reported_as_not_stored_once_the_store_has_been_removed()
    {
        using var bench = new Bench();
        bench.Run(1);
        File.Delete(bench.JournalPath);

        bench.Post(new Command { Silence = new() });

        Assert.True(bench.Host.IsCut);
        Assert.True(bench.Live is { IsStored: false, HasStoreFault: true });
        Assert.Equal(0, bench.BurstsInAMinute());
    }
}
