using VdeSat.Codec;
using VdeSat.Radio.Stations;

namespace VdeSat.Terminal;

/// <summary>A ship's side of the link layer (Annex 5 §3). It has no thread or clock: its events come from inside its calls.</summary>
public sealed partial class ShipTerminal : IStation
{
    private static readonly double SignallingRateDbHz = LinkRules.SymbolRateDbHz(Waveform.For(LinkId.DownlinkSignalling));

    private readonly Transceiver _radio = new();
    private readonly Sky _sky;
    private readonly RandomAccess _rac;
    private readonly Outbox _outbox;
    private readonly FileSender _files;
    private readonly ShortSender _shorts;
    private readonly SessionUnpacker _unpacker;
    private readonly Reassembler _reassembler;
    private readonly DownlinkReceiver _downlink;
    private readonly ShortReceiver _shortReceiver;
    private readonly HeldConfirmations _confirmations;
    private bool _hasNews;

    public ShipTerminal(TerminalOptions options)
    {
        if (options.Station.IsBroadcast || (options.IsStrict && options.TrustedKey is null))
        {
            throw new ArgumentException("A terminal needs an MMSI other than 0 and, if it is strict, a trusted key.");
        }

        (Station, _options) = (options.Station, options);
        _door = new(options, message => Received?.Invoke(message), (message, why) => Refused?.Invoke(message, why));
        _largeFiles = new(Station, AddToOutbox, CancelWhole, report => Reported?.Invoke(report));
        _sky = new(options, report => BoardRead?.Invoke(report));
        _rac = new(options, _radio);
        _confirmations = new(_rac);
        _outbox = new(options, Report);
        _files = new(options, _radio, _sky, _outbox, _rac);
        _shorts = new(options, _radio, _sky, _outbox, _rac);
        _unpacker = new(_door);
        _reassembler = new(options, _rac, _unpacker);
        _downlink = new(options, _radio, _reassembler);
        _shortReceiver = new(options, _rac, TakeShort);
    }

    /// <summary>A message for the application. The source is told only once the handler has returned, so keep it safe there.</summary>
    public event Action<ReceivedMessage>? Received;

    /// <summary>News of a message given to <see cref="Send"/>.</summary>
    public event Action<MessageReport>? Reported;

    internal event Action<BoardReport>? BoardRead;

    internal event Action<InterferenceReport>? InterferenceNoted;

    public StationId Station { get; }

    /// <summary>The satellite that the terminal would use, as of the latest slot that it knows of.</summary>
    public int? Satellite => _sky.Best(_outbox.Now)?.Id;

    public int OutboxCount => _outbox.Items.Count;

    /// <summary>The messages sent on the RAC so far.</summary>
    public long RacMessages => _rac.Messages;

    /// <summary>The end of the last data turn allocated to the ship or to all. After it, <see cref="Listen"/> adds only Link 32.</summary>
    public Slot DataEnd => new(_downlink.LastEnd);

    public Slot NextStep
    {
        get
        {
            long receiving = Math.Min(_downlink.NextStep, _reassembler.NextStep);
            long sending = Math.Min(_outbox.NextStep, Math.Min(_files.NextStep, _shorts.NextStep));
            return new(_hasNews || _confirmations.IsDue || AreReceiptsDue ? 0 : Math.Min(_rac.NextStep, Math.Min(receiving, sending)));
        }
    }

    /// <summary>Queues a message, and returns its transaction ID.</summary>
    /// <exception cref="ArgumentException">The message does not suit its service.</exception>
    /// <exception cref="InvalidOperationException">The outbox is full.</exception>
    public uint Send(OutgoingMessage message) => Queue(message);

    /// <summary>
    /// Gives a message up, and says whether it was still on its way. A satellite that has all of it will still deliver it.
    /// </summary>
    public bool Cancel(uint transactionId) => _largeFiles.Cancel(transactionId, _outbox.Now) || CancelWhole(transactionId);

    private bool CancelWhole(uint transactionId)
    {
        if (_outbox.Find(transactionId) is not { } item)
        {
            return false;
        }

        _hasNews = true;
        _outbox.Finish(item, MessageStage.Cancelled);
        return true;
    }

    /// <summary>After a restart, names a message that the application already has.</summary>
    public void Remember(StationId source, uint transactionId) => _door.Remember(source, transactionId, isVerified: false);

    /// <summary>
    /// For a handler of <see cref="Received"/> that saves the message later: no source is told anything until <see cref="NoteSaved"/>.
    /// </summary>
    internal void AwaitSaving(ReceivedMessage message) => _confirmations.NoteArrival(message);

    /// <summary>The oldest message for which <see cref="AwaitSaving"/> was called is safe. Any thread may call it.</summary>
    internal void NoteSaved() => _confirmations.NoteSaved();

    public void Step(Slot slot, List<Transmission> bursts)
    {
        if (slot < NextStep || slot.Index <= _radio.Now)
        {
            return;
        }

        _hasNews = false;
        _outbox.Now = slot.Index;
        _radio.Begin(slot.Index, bursts);
        SendReceipts();
        _outbox.Step();
        _reassembler.Step(slot.Index);
        _confirmations.Collect(slot.Index);
        _downlink.Step(mayAcknowledge: !_confirmations.HoldsMasks);
        _files.Step();
        _shorts.Step();
        _confirmations.Release(slot.Index);
        _rac.Step();
    }

    public void Listen(Slot end, List<ReceiveWindow> windows)
    {
        int first = windows.Count;
        _sky.Listen(end.Index, windows);
        _downlink.Listen(end.Index, windows, first);
    }

    public void Receive(in Reception burst)
    {
        MessageReader reader = new(burst.Payload) { SkipsUnknown = true };
        SatelliteTrack? satellite = null;
        _outbox.Now = Math.Max(_outbox.Now, burst.Window.Slot.Index);
        while (reader.Next())
        {
            if (reader.Type is >= MessageType.StartFragment and <= MessageType.EndFragment)
            {
                _downlink.Receive(burst, reader.Offset);
            }
            else if (burst.Window.Link == LinkId.DownlinkSignalling)
            {
                satellite ??= _sky.Attribute(burst, SatelliteId(burst.Payload, reader), burst.EsN0Db + SignallingRateDbHz);
                ReadSignalling(satellite, burst, reader.Type, reader.Offset);
            }
        }

        _confirmations.Collect(_outbox.Now);
        _hasNews |= (_files.AwaitsSatellite || _shorts.AwaitsSatellite) && satellite?.BoardAt(_outbox.Now) is not null;
    }

    public void NoteInterference(InterferenceReport report) => InterferenceNoted?.Invoke(report);

    private static int SatelliteId(byte[] payload, in MessageReader reader) => reader.Type switch
    {
        MessageType.BoardNetwork or MessageType.UplinkAck => payload[reader.Offset + 1],
        MessageType.MediaAccessControl or MessageType.DownlinkShort or MessageType.DownlinkShortAcknowledged
            or MessageType.DeliveryNotification or MessageType.ShortMessageAck => payload[reader.Offset + 3],
        _ => SatelliteTrack.Unknown,
    };

    private void ReadSignalling(SatelliteTrack satellite, in Reception burst, MessageType type, int at)
    {
        byte[] payload = burst.Payload;
        long slot = burst.Window.Slot.Index;
        if (type <= MessageType.BoardSignatureS)
        {
            _sky.ReadBoard(satellite, burst, at);
        }
        else if (type == MessageType.MediaAccessControl)
        {
            satellite.Obey(MediaAccessControl.Read(payload, at), slot);
        }
        else if (satellite.BoardAt(slot) is { } board)
        {
            ReadAnnouncement(satellite, board, slot, type, payload, at);
        }
    }

    private void ReadAnnouncement(SatelliteTrack satellite, KnownBoard board, long slot, MessageType type, byte[] payload, int at)
    {
        switch (type)
        {
            case MessageType.Paging:
                for (int entry = 0; entry < Paging.Entries; entry++)
                {
                    if (Paging.Station(payload, at, entry) == Station && _sky.Answers(satellite, slot))
                    {
                        AnswerPage(satellite, AscEnd(board, slot));
                    }
                }

                break;
            case MessageType.ResourceAllocation:
                for (int entry = 0; entry < ResourceAllocation.Entries; entry++)
                {
                    ReadAllocation(satellite, board, slot, ResourceAllocation.Read(payload, at, entry));
                }

                break;
            case MessageType.UplinkAck when UplinkAck.Read(payload, at).Station == Station:
                _hasNews = true;
                _files.Acknowledge(satellite, board, AscEnd(board, slot), payload, at);
                break;
            case MessageType.DownlinkShort or MessageType.DownlinkShortAcknowledged:
                StationId addressee = DownlinkShortMessage.Read(payload, at).Station;
                if (addressee == Station || addressee.IsBroadcast)
                {
                    _shortReceiver.Receive(satellite, slot, AscEnd(board, slot), payload, at);
                }

                break;
            case MessageType.DeliveryNotification or MessageType.ShortMessageAck:
                ReadList(satellite, type, payload, at);
                break;
        }
    }

    private static long AscEnd(KnownBoard board, long slot) => board.Signalling.Asc.RunEnd(slot);

    private void AnswerPage(SatelliteTrack satellite, long ascEnd)
    {
        RacMessage answer = new(satellite, ascEnd);
        new PagingResponse { Station = Station, Capabilities = Transceiver.Capabilities, Cqi = satellite.AscCqi }.Write(answer.Payload, 0);
        _rac.Add(answer);
        _files.NotePage();
    }

    private void ReadAllocation(SatelliteTrack satellite, KnownBoard board, long slot, ResourceAllocation allocation)
    {
        bool isMine = allocation.Station == Station;
        _files.NoteAllocation(satellite, AscEnd(board, slot), allocation);
        if ((!isMine && !allocation.Station.IsBroadcast) || allocation.Channel >= SlotMap.LogicalChannels
            || board.Signalling.Map.PairOf(allocation.Channel).Function(allocation.Channel) != SlotFunction.Data
            || Waveform.Find(allocation.Link) is not { } waveform || (isMine && !_sky.Answers(satellite, slot)))
        {
            return;
        }

        if (waveform.Use == LinkUse.Downlink)
        {
            long nextAscEnd = _downlink.Allocate(satellite, board, AscEnd(board, slot), allocation, waveform);
            if (isMine)
            {
                _sky.WorkWith(satellite, nextAscEnd);
            }
        }
        else if (isMine && waveform.Use == LinkUse.Uplink && waveform.Link != LinkId.UplinkSignalling && allocation.Session != 0)
        {
            _hasNews = true;
            _files.Allocate(satellite, board, AscEnd(board, slot), allocation, waveform);
        }
    }

    private void ReadList(SatelliteTrack satellite, MessageType type, byte[] payload, int at)
    {
        for (int entry = 0; entry < StationList.Count(payload, at); entry++)
        {
            if (StationList.Station(payload, at, entry) != Station)
            {
                continue;
            }

            _hasNews = true;
            if (type == MessageType.DeliveryNotification)
            {
                _outbox.Notify(satellite.Id, StationList.Value(payload, at, entry));
            }
            else
            {
                _shorts.Acknowledge(satellite, isRefused: StationList.Value(payload, at, entry) != 0);
            }
        }
    }
}
