using VdeSat.Codec;
using VdeSat.Envelopes;

namespace VdeSat.Terminal;

/// <summary>What a terminal does beyond the standard: it verifies and seals, exchanges receipts, and sends large files in parts.</summary>
public sealed partial class ShipTerminal
{
    // The default board lets a ship send a file of this size whole.
    internal const int MostWholeBytes = 102_400;

    // Nothing acknowledges a receipt, and the loss of all copies costs the whole message again.
    private const int ReceiptCopies = 2;

    private readonly TerminalOptions _options;
    private readonly Doorkeeper _door;
    private readonly LargeFiles _largeFiles;
    private readonly HashSet<uint> _receipts = [];

    /// <summary>A message that the application is not given, and why.</summary>
    public event Action<ReceivedMessage, string>? Refused;

    private bool AreReceiptsDue => _door.ReceiptsOwed.Count > 0 && _confirmations.IsAllSaved;

    /// <summary>After a restart, names a verified message that the application already has, so that a recording of it is dropped.</summary>
    public void RememberVerified(StationId source, uint transactionId) => _door.Remember(source, transactionId, isVerified: true);

    internal void RememberParts(FileKey file, int bytes) => _door.Arriving.Remember(file, bytes);

    /// <summary>Whether a file of some length goes in parts.</summary>
    internal bool Splits(OutgoingMessage message, long bytes) => _options is { SendsLargeFiles: true, IsRaw: false }
        && message is { Service: UplinkService.File, IsSegment: false, Destination.IsShore: true }
        && bytes is > MostWholeBytes and <= FilePart.MaxFileBytes;

    internal uint SendInParts(OutgoingMessage message, LargeSource source)
    {
        uint id = _outbox.Reserve(message);
        _largeFiles.Add(id, message, source);
        return id;
    }

    private uint Queue(OutgoingMessage message)
    {
        bool isEnrolled = _options.Credentials is not null;
        if (Envelope.IsReserved(message.Name) || (isEnrolled && message is { Service: UplinkService.Preset, Preset: Receipts.Preset }))
        {
            throw new ArgumentException($"The names U+0001 to U+0004 are reserved, and so is an enrolled ship's preset {Receipts.Preset}.");
        }

        if (Splits(message, message.Content.Length))
        {
            return SendInParts(message, LargeSource.InMemory(message.Content));
        }

        uint id = _outbox.Reserve(message);
        message = message with { TransactionId = id };
        if (isEnrolled && message.Service == UplinkService.File)
        {
            message = message with { IsSegment = false };
            if (!message.Destination.IsShore && !message.Destination.IsBroadcast)
            {
                Datagram envelope = Envelope.Forward(new OutboxItem(message, id).ToDatagram(Station));
                message = message with { Destination = envelope.Destination, Name = envelope.Name, Content = envelope.Content };
            }
        }

        return AddToOutbox(message);
    }

    private uint AddToOutbox(OutgoingMessage message)
    {
        _hasNews = true;
        return _outbox.Add(message);
    }

    private void Report(MessageReport report)
    {
        if (!_receipts.Contains(report.TransactionId))
        {
            _largeFiles.Follow(report);
        }
        else if (report.IsFinal)
        {
            _receipts.Remove(report.TransactionId);
        }
    }

    private void TakeShort(ReceivedMessage message)
    {
        if (_door.ReadReceipt(message) is { } transactionIds)
        {
            _hasNews = true;
            _outbox.Prove(transactionIds);
        }
        else
        {
            _door.TakeBare(message);
        }
    }

    private void SendReceipts()
    {
        while (AreReceiptsDue)
        {
            var receipt = new OutgoingMessage(StationId.Shore, _door.ReceiptsOwed.Dequeue())
            {
                Service = UplinkService.Preset,
                Preset = Receipts.Preset,
                Priority = Outbox.HighestPriority,
            };

            // They take their IDs from the top, where they meet none of the application's.
            for (uint id = uint.MaxValue, copies = 0; copies < ReceiptCopies; id--)
            {
                if (_outbox.Find(id) is null)
                {
                    _receipts.Add(_outbox.Add(receipt with { TransactionId = id }));
                    copies++;
                }
            }
        }
    }
}
