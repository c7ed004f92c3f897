using NodaTime;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Files.Storage;

namespace VdeSat.Terminal.Folders;

/// <summary>A terminal whose application is a set of folders. Killed at any moment, it loses no file and delivers none twice.</summary>
/// <remarks>With a <see cref="Disk"/> that works in the background, no call on it or on its terminal waits for a file.</remarks>
public sealed class FolderShip : IDisposable
{
    private const byte IdentityTable = 0;
    private const byte Version = 1;

    private readonly RecordStore _state;
    private readonly ShipOutbox _outbox;
    private readonly DiskErrands _errands;
    private readonly Arrivals _arrivals;
    private readonly IClock _clock;
    private readonly EventPrinter _printer;

    public FolderShip(TerminalOptions options, string folder, IClock clock, EventPrinter printer, Disk? disk = null)
    {
        disk ??= Disk.Direct;
        _errands = new DiskErrands(disk);
        (_clock, _printer) = (clock, printer);
        _state = new RecordStore(Path.Combine(folder, "state"), disk: disk);
        try
        {
            CheckIdentity(folder, options.Station);
            Terminal = new ShipTerminal(options with { DeliversParts = true });
            var inbox = new ShipInbox(folder, _state, disk);
            foreach ((StationId source, uint transactionId) in inbox.Seen)
            {
                Terminal.Remember(source, transactionId);
            }

            foreach ((StationId source, uint transactionId) in inbox.SeenVerified)
            {
                Terminal.RememberVerified(source, transactionId);
            }

            inbox.Parts.Recover().ForEach(found => Terminal.RememberParts(found.File, found.Bytes));
            _outbox = new ShipOutbox(folder, _state, Terminal, disk, _errands, PrintProgress);
            _arrivals = new Arrivals(inbox, _errands, clock, NoteSaved, why => PrintProgress(new OutboxNews("inbox", "stuck", why, default)));
            Terminal.Received += Save;
            Terminal.Refused += PrintRefusal;
            Terminal.BoardRead += PrintBoard;
            Terminal.InterferenceNoted += new InterferencePrinter(printer, clock).Print;
            _errands.Poll();
        }
        catch
        {
            _state.Dispose();
            throw;
        }
    }

    public ShipTerminal Terminal { get; }

    /// <summary>Looks after the folders. Call it often, and never during a call on the terminal.</summary>
    public void Poll()
    {
        _arrivals.Poll();
        _outbox.Poll();
        _errands.Poll();
    }

    public void Dispose() => _state.Dispose();

    private void Save(ReceivedMessage message)
    {
        Terminal.AwaitSaving(message);
        _arrivals.Add(message);
    }

    private void NoteSaved(ReceivedMessage message, string name)
    {
        Terminal.NoteSaved();
        if (message.Part is (int offset, int fileBytes) && offset + message.Content.Length < fileBytes)
        {
            PrintPart(message, name, offset + message.Content.Length, fileBytes);
        }
        else
        {
            PrintArrival(message, name, message.Part?.FileBytes ?? message.Content.Length);
        }
    }

    private void CheckIdentity(string folder, StationId station)
    {
        byte[] identity = [Version, .. System.Text.Encoding.ASCII.GetBytes(station.ToString())];
        byte[] stored = _state.Get(IdentityTable, 0) ?? identity;
        if (stored is [> Version, ..])
        {
            throw new InvalidDataException($"{folder}: a version {stored[0]} ship's folder, and this program reads version {Version}.");
        }

        if (!stored.SequenceEqual(identity))
        {
            throw new InvalidDataException($"{folder}: this is not the folder of ship {station}. Give each ship its own.");
        }

        _state.Put(IdentityTable, 0, identity);
        _state.Commit();
    }

    private Instant TimeOf(Slot slot) => slot.Index > 0 ? Instant.FromUnixTimeTicks(slot.UnixTicks) : _clock.GetCurrentInstant();

    private void PrintProgress(OutboxNews news) => _printer.Print(
        TimeOf(news.Slot), news.Stage, $"{news.Name}: {news.Stage}{(news.Detail.Length > 0 ? $" ({news.Detail})" : "")}", ("name", news.Name));

    private void PrintRefusal(ReceivedMessage message, string why) => _printer.Print(
        TimeOf(message.Slot), "refused", $"a message in the name of {message.Source.Value:D9} is refused: {why}", ("from", message.Source.Value));

    private void PrintPart(ReceivedMessage part, string name, int bytesDone, int bytes) => _printer.Print(
        TimeOf(part.Slot), "arriving", $"{name}: {bytesDone} of {bytes} bytes have come", ("name", name), ("bytes_done", bytesDone), ("bytes", bytes));

    private void PrintArrival(ReceivedMessage message, string name, int bytes) => _printer.Print(
        TimeOf(message.Slot),
        "received",
        $"inbox/{name}: {bytes} bytes from {message.Source.Value:D9}{(message.IsBroadcast ? " to all ships" : "")}"
            + (message.IsVerified ? ", verified" : ", not verified"),
        ("name", name),
        ("from", message.Source.Value),
        ("bytes", bytes),
        ("verified", message.IsVerified),
        ("sub_address", message.SubAddress),
        ("satellite", message.Satellite));

    private void PrintBoard(BoardReport board) => _printer.Print(
        TimeOf(board.Slot),
        "board",
        $"bulletin board {board.Version} of satellite {board.Satellite}, signature: {Names.Of(board.Trust).Replace('_', ' ')}"
            + (board.IsUsed ? "" : ", not used"),
        ("satellite", board.Satellite),
        ("version", board.Version),
        ("signature", Names.Of(board.Trust)));
}
