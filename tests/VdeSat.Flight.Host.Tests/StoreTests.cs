using Google.Protobuf;
using NodaTime;
using VdeSat.Feeder;
using VdeSat.Feeder.Tests;
using VdeSat.Files.Storage;
using VdeSat.Flight.Host.Store;

namespace VdeSat.Flight.Host.Tests;

public sealed class StoreTests
{
    [Fact]
    public void Killed_at_any_byte_the_payload_keeps_all_that_it_had_acknowledged()
    {
        // Each time a frame leaves the payload: how long the file is, and what the ground has then been told.
        using var bench = new Bench(options => options with { MessageCapacity = 4, Sessions = 1 }, withBoard: false);
        var promises = new List<(long Length, int Messages, int Board)> { (0, 0, -1) };
        long lengthAtLastAnswer = 0;
        bench.Network.Loses = () =>
        {
            (string topic, byte[] message) = bench.Network.Recording[^1];
            bool answers = Bench.Key.Open(topic, message)!.Reports.Any(report => report.Result is not null);
            lengthAtLastAnswer = answers ? new FileInfo(bench.JournalPath).Length : lengthAtLastAnswer;
            return false;
        };
        (Command Command, int Messages)[] script =
        [
            (Bench.Stage(1, bench.Now), 0), (Bench.Submit(1), 1), (Bench.Submit(2, 10), 2),
            (new Command { Cancel = new Cancel { MessageId = 1 } }, 1),
        ];
        foreach ((Command command, int messages) in script)
        {
            bench.Accept(command);
            promises.Add((lengthAtLastAnswer, messages, 1));
        }

        byte[] whole = File.ReadAllBytes(bench.JournalPath);
        for (int cut = Journal.HeaderBytes; cut <= whole.Length; cut++)
        {
            bench.Restart(() => File.WriteAllBytes(bench.JournalPath, whole[..cut]));

            (_, int messages, int board) = promises.Last(promise => promise.Length <= cut);
            Assert.Equal((messages, board), (bench.Host.Core.QueuedMessages, bench.Host.Core.BoardVersion));
        }
    }

    [Fact]
    public void Damage_in_mid_store_gives_a_new_identity_so_that_the_ground_sends_everything_again()
    {
        using var bench = new Bench();
        Command lost = Bench.Submit(1, 5000);
        bench.Accept(lost);
        bench.Accept(Bench.Submit(2));
        ulong before = bench.Reports[^1].StoreId;

        bench.Restart(() =>
        {
            byte[] bytes = File.ReadAllBytes(bench.JournalPath);
            bytes[bytes.Length / 2] ^= 1;
            File.WriteAllBytes(bench.JournalPath, bytes);
        });
        bench.Exchange();

        Assert.NotEqual(before, bench.Reports[^1].StoreId);
        Assert.Contains(bench.Reports, report => report.Event is { Code: Feeder.EventCode.StoreRepaired, Severity: Severity.Fault });
        Assert.Equal(1, bench.Host.Core.QueuedMessages);
        bench.Accept(lost);
        Assert.Equal(2, bench.Host.Core.QueuedMessages);
    }

    [Fact]
    public void With_no_contact_news_is_dropped_at_its_bound_and_final_statuses_are_not()
    {
        using var bench = new Bench(options => options with { OutboxBytes = 2000, TelemetryPeriod = Duration.FromSeconds(1) });
        bench.Accept(Bench.Submit(1, windows: bench.Minutes(3, 4)));
        bench.Host.SetFeederLink(false);

        bench.Run(6);
        Assert.InRange(bench.Host.ReadTelemetry().ReportsWaiting, 1u, 60u);
        bench.Host.SetFeederLink(true);
        bench.Exchange();

        Assert.Equal([MessageStep.Failed], bench.Steps(1));
        Assert.True(bench.Host.ReadTelemetry().ReportsDropped > 250);
    }

    [Fact]
    public void A_version_1_store_is_read()
    {
        using var bench = new Bench(withBoard: false);
        bench.AddShip();
        string fixture = Path.Combine(Needs.Root, "tests", "VdeSat.Flight.Host.Tests", "version-1.journal");
        bench.Restart(() => File.Copy(fixture, bench.JournalPath, overwrite: true));
        bench.Exchange();
        Assert.Equal(Feeder.SilenceCause.Commanded, bench.Host.ReadTelemetry().Silence);

        bench.Accept(new Command { Id = 99, Resume = new Resume() });
        bench.Run(10, () => bench.Steps(7).Contains(MessageStep.Delivered));

        Assert.Equal(Bench.Content(7, 100), Assert.Single(bench.Received).Message.Content);
    }

    [Theory]
    [InlineData(2, 1, "a version 2 payload store")]
    [InlineData(1, 9, "the store of satellite 9")]
    public void A_newer_or_foreign_store_is_refused_by_name(uint version, uint satellite, string cause)
    {
        using var folder = new TempFolder();
        using (var store = new RecordStore(folder.Path, sync: false))
        {
            store.Put(Tables.Identity, 0, new StoredIdentity { Version = version, Satellite = satellite }.ToByteArray());
            store.Commit();
        }

        var options = new PayloadOptions { Satellite = 1, Key = Bench.Key, StoreFolder = folder.Path, Sync = false };
        InvalidDataException refusal =
            Assert.Throws<InvalidDataException>(() => new PayloadHost(options, new MemoryNetwork().Satellite(1), SystemClock.Instance));

        Assert.Contains(cause, refusal.Message, StringComparison.Ordinal);
    }
}
