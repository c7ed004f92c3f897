using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Files;
using VdeSat.Terminal;
using VdeSat.Terminal.Folders;

namespace VdeSat.Flight.Host.Tests;

public sealed class FolderShipTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly Bench _bench = new();
    private readonly FaultyDisk _disk = new();
    private FolderShip _ship;

    public FolderShipTests() => _ship = Start();

    [Fact]
    public void A_message_that_comes_again_after_a_restart_is_not_delivered_again_even_if_it_has_been_taken()
    {
        Deliver(Bench.Submit(1));
        Assert.Equal(Bench.Content(1, 100), File.ReadAllBytes(_folder["inbox/1.bin"]));
        File.Delete(_folder["inbox/1.bin"]);
        Restart();

        Command again = Bench.Submit(1);
        again.Submit.MessageId = 2;
        Deliver(again);

        Assert.Empty(Directory.GetFiles(_folder["inbox"]));
    }

    [Fact]
    public void A_kill_between_the_steps_of_an_arrival_is_finished_or_undone()
    {
        Deliver(Bench.Submit(1));
        Directory.CreateDirectory(_folder["state/arriving/1"]);
        File.Move(_folder["inbox/1.bin"], _folder["state/arriving/1/1.bin"]);
        Directory.CreateDirectory(_folder["state/arriving/2"]);
        _folder.Write("state/arriving/2/half.bin", "ha");

        Restart();

        Assert.Equal([_folder["inbox/1.bin"]], Directory.GetFiles(_folder["inbox"]));
    }

    [Fact]
    public void Names_from_the_air_stay_in_the_inbox_and_overwrite_nothing()
    {
        for (uint id = 1; id <= 2; id++)
        {
            var datagram = new Datagram { Destination = new StationId(Bench.Ship), TransactionId = id, Name = "../state/a.txt" };
            Command command = Bench.Submit(id);
            command.Submit.Data = Google.Protobuf.ByteString.CopyFrom(datagram.ToBytes());
            Deliver(command);
        }

        Assert.Equal(["a (2).txt", "a.txt"], Directory.GetFiles(_folder["inbox"]).Select(Path.GetFileName).Order(StringComparer.Ordinal));
    }

    [Fact]
    public void Only_a_whole_file_is_sent_and_under_one_ID_across_restarts()
    {
        Directory.CreateDirectory(_folder["outbox/nowhere"]);
        _folder.Write("outbox/draft.txt.part", "half");
        using (FileStream slow = File.Create(_folder["outbox/slow.txt"]))
        {
            slow.Write("first half, "u8);
            slow.Flush();
            _folder.Write("outbox/nowhere/lost.txt", "text");
            PollUntil(() => File.Exists(_folder["failed/lost.txt.error"]));
            Assert.Equal(0, _ship.Terminal.OutboxCount);
            slow.Write("second half"u8);
        }

        PollUntil(() => _ship.Terminal.OutboxCount == 1);
        _bench.Run(10, () => _bench.Reports.Any(report => report.Uplink is not null));
        Restart();
        _bench.Run(10, () => _bench.Reports.Count(report => report.Uplink is not null) == 2);

        UplinkMessage[] copies = [.. _bench.Reports.Select(report => report.Uplink).OfType<UplinkMessage>()];
        Assert.Equal(copies[0].Data, copies[1].Data);
        Assert.True(Datagram.TryRead(copies[0].Data.Span, out Datagram? datagram));
        Assert.Equal("first half, second half"u8, datagram.Content);
        _bench.Accept(new Command { NotifyShip = new NotifyShip { Station = Bench.Ship, Session = copies[1].Session } });
        _bench.Run(5);
        _ship.Poll();
        Assert.True(File.Exists(_folder["delivered/slow.txt"]) && File.Exists(_folder["outbox/draft.txt.part"]));
        Assert.Empty(Directory.GetFileSystemEntries(_folder["sending"]));
    }

    [Theory]
    [InlineData("datagram", 10)]
    [InlineData("raw", 2)]
    [InlineData("short", 2)]
    public void A_message_is_confirmed_only_once_a_slow_disk_has_it(string kind, int savingS)
    {
        Command Message(ulong id)
        {
            Command command = kind == "short" ? Bench.Short(id, length: (int)id) : Bench.Submit(id);
            if (kind == "raw")
            {
                command.Submit.Data = Google.Protobuf.ByteString.CopyFrom(Bench.Content(id, 3000));
            }

            return command;
        }

        _disk.Delay = NodaTime.Duration.FromSeconds(savingS);
        _bench.Accept(Message(1));
        _bench.Run(10, () => _disk.IsBusy);
        _bench.Run(1);
        Assert.DoesNotContain(MessageStep.Delivered, _bench.Steps(1));

        _bench.Accept(Message(2));
        _bench.Run(30, () =>
        {
            _disk.Advance(_bench.Clock.GetCurrentInstant());
            return _bench.Steps(1).Contains(MessageStep.Delivered) && _bench.Steps(2).Contains(MessageStep.Delivered);
        });

        Assert.Equal(2, Directory.GetFiles(_folder["inbox"]).Length);
    }

    [Fact]
    public void A_failure_at_any_write_of_an_arrival_is_ridden_out_and_doubles_nothing()
    {
        // An arrival has nine writes, syncs and renames.
        const int Steps = 9;
        for (int failing = 1; failing <= Steps; failing++)
        {
            int countdown = failing;
            _disk.Fails = () => --countdown == 0;
            _bench.Accept(Bench.Submit((ulong)failing));
            _bench.Run(20, () =>
            {
                _ship.Poll();
                return _bench.Steps((ulong)failing).Contains(MessageStep.Delivered);
            });

            Assert.Equal(Bench.Content((ulong)failing, 100), File.ReadAllBytes(_folder[$"inbox/{failing}.bin"]));
            Assert.Equal(failing, Directory.GetFiles(_folder["inbox"]).Length);
        }
    }

    [Fact]
    public void A_file_whose_claim_fails_after_its_rename_is_sent_without_a_restart()
    {
        bool hasFailed = false;
        _disk.Fails = () => !hasFailed && (hasFailed = !File.Exists(_folder["outbox/noon.txt"]));
        _folder.Write("outbox/noon.txt", "all well");

        PollUntil(() => _ship.Terminal.OutboxCount == 1);

        Assert.True(hasFailed);
    }

    [Fact]
    public void Another_ships_folder_is_refused()
    {
        _ship.Dispose();

        Assert.Contains(
            "not the folder of ship",
            Assert.Throws<InvalidDataException>(() => Start(Bench.OtherShip)).Message, StringComparison.Ordinal);
    }

    public void Dispose()
    {
        _ship.Dispose();
        _bench.Dispose();
        _folder.Dispose();
    }

    private FolderShip Start(uint mmsi = Bench.Ship)
    {
        var printer = new EventPrinter(TextWriter.Null, json: true);
        var ship = new FolderShip(new TerminalOptions(new StationId(mmsi)), _folder.Path, _bench.Clock, printer, _disk);
        _bench.RemoveShips();
        _bench.AddShip(ship.Terminal);
        return ship;
    }

    private void Restart()
    {
        _ship.Dispose();
        _ship = Start();
    }

    private void Deliver(Command command)
    {
        _bench.Accept(command);
        _bench.Run(20, () => _bench.Steps(command.Submit.MessageId).Contains(MessageStep.Delivered));
    }

    private void PollUntil(Func<bool> condition)
    {
        for (long deadline = Environment.TickCount64 + 60_000; !condition(); Thread.Sleep(50))
        {
            Assert.True(Environment.TickCount64 < deadline, "The outbox did not get to it.");
            _ship.Poll();
        }
    }
}
