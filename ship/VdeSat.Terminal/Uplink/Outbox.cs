using System.Text;
using VdeSat.Codec;
using VdeSat.Containers;

namespace VdeSat.Terminal;

/// <summary>A ship's message, from the application's call to its final report.</summary>
internal sealed class OutboxItem(OutgoingMessage message, uint transactionId)
{
    private int? _packedBytes;

    public OutgoingMessage Message { get; } = message;

    public uint TransactionId { get; } = transactionId;

    /// <summary>What goes on the air. A file is packed anew for each session, since networks differ in what they read.</summary>
    public byte[] Bytes { get; set; } = message.Content;

    public SessionForm Form { get; set; }

    /// <summary>Whether its addressee could tell a second copy from the first.</summary>
    public bool HasTransactionId => Form is SessionForm.Datagram or SessionForm.DatagramInSegments;

    public bool IsFile => Message.Service == UplinkService.File;

    public bool IsHeld { get; set; } = message.WaitsForPoll;

    /// <summary>The satellite and session that it last went by; session 0 for a short message.</summary>
    public int Satellite { get; set; } = SatelliteTrack.Unknown;

    public int Session { get; set; }

    /// <summary>Whether all of it has been on the air in that session. Until then no notification can be for it.</summary>
    public bool IsEndSent { get; set; }

    /// <summary>Whether all of it has been on the air in any earlier session.</summary>
    public bool WasWholeOnAir { get; set; }

    /// <summary>Whether a mask that was all clear has shown that the satellite stored the file in that session.</summary>
    public bool IsStored { get; set; }

    /// <summary>Whether its session has the ID of one that had all of it before, so that a notification may be for either.</summary>
    public bool IsInSessionAgain { get; set; }

    /// <summary>Whether a notification has come that is for this short message or for another.</summary>
    public bool IsCounted { get; set; }

    /// <summary>The most bytes that any session had acknowledged when it stalled.</summary>
    public int FurthestOffset { get; set; }

    /// <summary>When to stop waiting for the notification, once the satellite has it all.</summary>
    public long NotificationDue { get; set; } = PairMap.Never;

    public bool IsAccepted => NotificationDue != PairMap.Never;

    public int Acceptances { get; set; }

    public int Stalls { get; set; }

    public Hindrance Hindrance { get; set; } = message.WaitsForPoll ? Hindrance.NotPolled : Hindrance.NoSatellite;

    public bool IsFinished { get; set; }

    public bool IsDelivered { get; set; }

    /// <summary>Whether the gateway's receipt has named it.</summary>
    public bool IsProved { get; set; }

    /// <summary>The files that are packed in its session, and share its fate there.</summary>
    public List<OutboxItem> Riders { get; set; } = [];

    /// <summary>The file in whose session it rides.</summary>
    public OutboxItem? Lead { get; set; }

    /// <summary>Whether its session must be given up, since a rider was cancelled or has expired.</summary>
    public bool IsSpoilt { get; set; }

    /// <summary>About what its content takes when compressed.</summary>
    public int PackedBytes => _packedBytes ??= Compression.Estimate(Message.Content);

    public Datagram ToDatagram(StationId ship) => new()
    {
        Source = ship,
        Destination = Message.Destination,
        TransactionId = TransactionId,
        SubAddress = Message.SubAddress,
        Name = Message.Name,
        Content = Message.Content,
    };
}

/// <summary>The ship's messages that are on their way, by priority and then by age.</summary>
internal sealed class Outbox(TerminalOptions options, Action<MessageReport> report)
{
    public const int HighestPriority = 15;

    // The satellite may need most of an orbit to reach a ground station. The wait doubles each time.
    private const int NotificationWaitSlots = 60 * Slot.PerFrame;
    private const int MaxAcceptances = 5;
    private const int MaxLeftSessions = 32;

    // Shorter than a file's tries last, so that these sessions alone cannot make it fail.
    private const int LeftSessionSlots = 6 * 60 * Slot.PerFrame;

    // As long as a satellite keeps a notification.
    private const int LeftShortSlots = 24 * 60 * Slot.PerFrame;

    private readonly List<OutboxItem> _items = [];

    // Sessions whose notification may still come, though their files no longer wait for it. A satellite may use the IDs again.
    private readonly List<(int Satellite, int Session, uint TransactionId, long Until)> _left = [];

    // Short messages that no longer wait for a notification that may still come. It would look just like another's.
    private readonly List<(int Satellite, long Until)> _leftShorts = [];
    private uint _nextId = options.FirstTransactionId;

    public IReadOnlyList<OutboxItem> Items => _items;

    /// <summary>The latest slot that the terminal knows of, which dates the reports.</summary>
    public long Now { get; set; }

    public long NextStep { get; private set; } = PairMap.Never;

    /// <summary>Checks a message, and gives it its transaction ID.</summary>
    public uint Reserve(OutgoingMessage message)
    {
        Check(message);
        uint id = message.TransactionId ?? _nextId;
        while (Find(id) is not null)
        {
            id = message.TransactionId is null ? id + 1 : throw new ArgumentException($"Transaction {id} is already on its way.");
        }

        _nextId = message.TransactionId is null ? id + 1 : _nextId;
        return id;
    }

    /// <summary>Queues a message that has its ID. The terminal's own receipts and parts come this way, however full it is.</summary>
    public uint Add(OutgoingMessage message)
    {
        uint id = message.TransactionId!.Value;
        _items.Insert(_items.FindLastIndex(item => item.Message.Priority >= message.Priority) + 1, new(message, id));
        return id;
    }

    /// <summary>Takes the gateway's receipt for some sealed files.</summary>
    public void Prove(List<uint> transactionIds)
    {
        List<OutboxItem> named = _items.FindAll(item => item.IsFile && transactionIds.Contains(item.TransactionId));
        named.ForEach(item => item.IsProved = true);
        foreach (OutboxItem item in named.Where(item => !item.IsFinished))
        {
            Finish(item, MessageStage.Delivered);
        }
    }

    /// <summary>Puts a file in the form that a network reads, unless its sender has chosen one.</summary>
    public void Pack(OutboxItem item, TerminalProfile network, bool mayBundle, int maxUplinkBytes)
    {
        OutgoingMessage message = item.Message;
        item.Form = options.IsRaw ? SessionForm.Raw : SessionContent.FormFor(network);
        if (message.IsSegment)
        {
            item.Form = SessionForm.Segments;
        }

        // The notification of an earlier session may still come, and must not confirm a file that was not in it.
        IEnumerable<OutboxItem> candidates = item.WasWholeOnAir || item.IsEndSent ? item.Riders : _items;
        item.WasWholeOnAir |= item.IsEndSent;
        mayBundle &= Bundling.Suits(item);
        Seat(item, mayBundle ? Bundling.Riders(item, candidates, maxUplinkBytes) : []);
        Datagram file = mayBundle ? Bundling.Pack(options.Station, item) : item.ToDatagram(options.Station);
        if (options.Credentials is not null || Envelopes.Envelope.IsReserved(file.Name))
        {
            // An envelope is nothing without its name.
            item.Form = network == TerminalProfile.FirstRelease ? SessionForm.Datagram : SessionForm.DatagramInSegments;
        }

        item.Bytes = SessionContent.Write(options.Credentials?.Keys()[0].Seal(file, new Slot(Now).Frame) ?? file, item.Form);
        item.IsSpoilt = false;
    }

    public OutboxItem? Find(uint transactionId) => _items.Find(item => item.TransactionId == transactionId);

    public OutboxItem? First(Predicate<OutboxItem> match) => _items.Find(match);

    public void Report(OutboxItem item, MessageStage stage, Hindrance reason = Hindrance.None)
    {
        // A handler may cancel one of them.
        foreach (OutboxItem each in item.Riders.Prepend(item).ToList().Where(each => each == item || !each.IsFinished))
        {
            report(new(each.TransactionId, stage, reason, item.Satellite, new Slot(Now)));
        }
    }

    public void Finish(OutboxItem item, MessageStage stage, Hindrance reason = Hindrance.None)
    {
        // Anyone can send a notification. An enrolled ship's file waits on for its receipt, and a short message can have none.
        if (stage == MessageStage.Delivered && options.Credentials is not null && !item.IsProved)
        {
            if (item.IsFile)
            {
                return;
            }

            stage = MessageStage.Sent;
        }

        item.IsFinished = true;
        item.IsDelivered = stage == MessageStage.Delivered;
        _items.Remove(item);
        if (item.Lead is { } lead)
        {
            lead.Riders.Remove(item);
            lead.IsSpoilt |= !lead.IsAccepted;
        }

        // Riders are delivered with it. If it ends in any other way, they go by themselves.
        List<OutboxItem> delivered = item.IsDelivered ? item.Riders : [];
        Seat(item, []);
        if (!item.IsDelivered || item.IsInSessionAgain)
        {
            LeaveSession(item);
        }

        // One that has had a notification counted to it leaves no further one outstanding.
        if (item is { IsFile: false, IsEndSent: true, IsDelivered: false, IsCounted: false })
        {
            _leftShorts.RemoveAll(left => left.Until <= Now);
            _leftShorts.Add((item.Satellite, Now + LeftShortSlots));
        }

        Report(item, stage, reason);
        foreach (OutboxItem rider in delivered.Where(rider => !rider.IsFinished))
        {
            rider.Satellite = item.Satellite;
            Finish(rider, MessageStage.Delivered);
        }
    }

    /// <summary>Gives up a file's session, so that it is packed anew for the next.</summary>
    public void Unbind(OutboxItem item)
    {
        LeaveSession(item);
        item.WasWholeOnAir |= item.IsEndSent;
        item.IsEndSent = item.IsStored = item.IsSpoilt = false;
        item.Satellite = SatelliteTrack.Unknown;
    }

    /// <summary>Notes that a file no longer waits for its notification, which must then not confirm another.</summary>
    public void LeaveSession(OutboxItem item)
    {
        if (item.IsStored)
        {
            _left.RemoveRange(0, _left.Count < MaxLeftSessions ? 0 : 1);
            _left.Add((item.Satellite, item.Session, item.TransactionId, Now + LeftSessionSlots));
        }
    }

    /// <summary>Notes that the satellite has all of a message. It stays here until the destination has it too.</summary>
    public void Accept(OutboxItem item)
    {
        item.NotificationDue = Now + ((long)NotificationWaitSlots << Math.Min(item.Acceptances++, MaxAcceptances));
        item.Hindrance = Hindrance.NoNotification;
        Report(item, MessageStage.Accepted);
    }

    /// <summary>Takes a delivery notification.</summary>
    public void Notify(int satellite, int session)
    {
        List<OutboxItem> waiting = [.. _items.Where(item => item.Satellite == satellite && item.Session == session && item.IsEndSent)
            .OrderBy(item => item.NotificationDue)];
        if (session == 0)
        {
            NotifyShort(satellite, waiting);
            return;
        }

        if (waiting is not [OutboxItem oldest, ..])
        {
            _left.RemoveAll(left => left.Satellite == satellite && left.Session == session);
            return;
        }

        if (_left.Exists(left =>
            left.Satellite == satellite && left.Session == session && left.TransactionId != oldest.TransactionId && Now < left.Until))
        {
            return;
        }

        Finish(oldest, MessageStage.Delivered);
    }

    public void Step()
    {
        while (_items.Find(item => Math.Min(item.Message.Expiry.Index, item.NotificationDue) <= Now) is { } item)
        {
            // A second copy that could not be told from the first is never sent.
            if (item.IsAccepted && !item.HasTransactionId)
            {
                Finish(item, MessageStage.Sent, Hindrance.NoNotification);
            }
            else if (item.Message.Expiry.Index <= Now || item.Acceptances >= MaxAcceptances)
            {
                Finish(item, item.Message.Expiry.Index <= Now ? MessageStage.Expired : MessageStage.Failed, (item.Lead ?? item).Hindrance);
            }
            else
            {
                item.NotificationDue = PairMap.Never;
            }
        }

        NextStep = PairMap.Never;
        foreach (OutboxItem item in _items)
        {
            NextStep = Math.Min(NextStep, Math.Min(item.Message.Expiry.Index, item.NotificationDue));
        }
    }

    private static void Seat(OutboxItem lead, List<OutboxItem> riders)
    {
        lead.Riders.ForEach(rider => rider.Lead = null);
        lead.Riders = riders;
        riders.ForEach(rider => rider.Lead = lead);
    }

    // Short messages all have session 0, so a notification is for the one that has waited longest. But where their destinations
    // differ, or one has stopped waiting, none is known to be delivered until there have been notifications for all.
    private void NotifyShort(int satellite, List<OutboxItem> waiting)
    {
        _leftShorts.RemoveAll(other => other.Until <= Now);
        int left = _leftShorts.FindIndex(other => other.Satellite == satellite);
        if (left < 0 && waiting is [OutboxItem oldest, ..]
            && waiting.TrueForAll(item => item.Message.Destination == oldest.Message.Destination && !item.IsCounted))
        {
            Finish(oldest, MessageStage.Delivered);
            return;
        }

        if (waiting.Find(item => !item.IsCounted) is { } uncounted)
        {
            uncounted.IsCounted = true;
        }
        else if (left >= 0)
        {
            _leftShorts.RemoveAt(left);
        }

        if (waiting.TrueForAll(item => item.IsCounted) && !_leftShorts.Exists(other => other.Satellite == satellite))
        {
            waiting.ForEach(item => Finish(item, MessageStage.Delivered));
        }
    }

    private void Check(OutgoingMessage message)
    {
        int length = message.Content.Length;
        string? problem = message.Service switch
        {
            _ when message.Priority is < 0 or > HighestPriority => "A priority is 0 to 15.",
            UplinkService.File when Encoding.UTF8.GetByteCount(message.Name) > Datagram.MaxNameBytes =>
                "A file name is at most 255 bytes of UTF-8.",
            UplinkService.File when message.Name == Container.Name => "A file name is not the character NUL.",
            UplinkService.File when length > Envelopes.FilePart.MaxFileBytes => "A file is at most 16 MB.",
            UplinkService.File => null,
            UplinkService.Preset when message.Preset is < 0 or > 4 => "A preset destination is 0 to 4.",
            UplinkService.Preset =>
                length == PresetMessage.DataLength ? null : $"A message to a preset destination is 5 bytes, not {length}.",
            _ => length == 1 ? null : $"A short message from a ship is 1 byte, not {length}.",
        };
        if (problem is not null)
        {
            throw new ArgumentException(problem);
        }

        if (_items.Count >= options.OutboxCapacity)
        {
            throw new InvalidOperationException($"The outbox already holds {options.OutboxCapacity} messages.");
        }
    }
}
