using VdeSat.Codec;

namespace VdeSat.Terminal;

/// <summary>
/// Files from the ship (Annex 5 §3.13.6): asks for channels, decides which file a session is for, and resumes on a later pass.
/// </summary>
internal sealed class FileSender(TerminalOptions options, Transceiver radio, Sky sky, Outbox outbox, RandomAccess rac)
{
    private const int LapseSlots = 2 * LinkRules.SubframeSlots;

    // By then the satellite has given up on a session in which it hears nothing.
    private const int AbandonedCycles = 3;
    private const int AbandonedSlots = 18 * LinkRules.SubframeSlots;

    // A request gives the size that is left in fifteenths of the most that the board allows.
    private const int SizeSteps = 15;

    private readonly Backoff _backoff = new();
    private TransferState _state = TransferState.Idle;
    private UplinkTransfer? _transfer;
    private RacMessage? _request;
    private bool _hasRequested;
    private bool _hasSpoken;
    private long _lapseAt = PairMap.Never;
    private int _offsetAtLastStall;

    // A session left unfinished. Another file must not enter it while the satellite may still add to the first one's fragments.
    private (SatelliteTrack? Satellite, int Session, long Until, long LastAscEnd, int Cycles) _abandoned;

    // A satellite may plan more channels for a session just before its last fragment arrives.
    private (SatelliteTrack? Satellite, int Session, long AscEnd) _completed;

    public long NextStep { get; private set; } = PairMap.Never;

    public bool AwaitsSatellite { get; private set; }

    /// <summary>Notes that the ship answers a page, after which it may be offered a channel that it did not ask for.</summary>
    public void NotePage() => _hasSpoken = true;

    public void Allocate(SatelliteTrack satellite, KnownBoard board, long ascEnd, ResourceAllocation allocation, Waveform waveform)
    {
        // A session for a terminal that has said nothing yet dates from before its restart, and may hold part of another file.
        if (!_hasSpoken || _completed == (satellite, allocation.Session, ascEnd))
        {
            return;
        }

        DropIfFinished();
        if (IsAbandoned(satellite, ascEnd) && allocation.Session == _abandoned.Session)
        {
            _abandoned.Cycles += ascEnd != _abandoned.LastAscEnd ? 1 : 0;
            _abandoned.LastAscEnd = ascEnd;
            if (_abandoned.Cycles >= AbandonedCycles)
            {
                _abandoned.Until = ascEnd + 1;
            }

            return;
        }

        if ((_transfer is null || _transfer.Satellite != satellite || _transfer.Session != allocation.Session)
            && !Begin(satellite, board, allocation.Session))
        {
            return;
        }

        if (_state != TransferState.Sending)
        {
            outbox.Report(_transfer!.Item, MessageStage.Allocated);
            MoveTo(TransferState.Sending);
        }

        long nextAscEnd = _transfer!.Allocate(board, ascEnd, allocation.Channel, waveform);
        _transfer.Item.Hindrance = Hindrance.ContactLost;
        _lapseAt = nextAscEnd + LapseSlots;
        _hasRequested = false;
        _backoff.Reset();
        rac.Remove(message => message == _request);
        sky.WorkWith(satellite, nextAscEnd + LinkRules.TurnaroundSlots);
    }

    /// <summary>
    /// Takes any entry of a type 12. Annex 5 §3.2: a channel that a type 13 extended is lost once it goes to another ship or session.
    /// </summary>
    public void NoteAllocation(SatelliteTrack satellite, long ascEnd, ResourceAllocation allocation)
    {
        if (_transfer is null || _transfer.Satellite != satellite)
        {
            return;
        }

        bool isOwnSession = allocation.Station == options.Station && allocation.Session == _transfer.Session;
        if (isOwnSession && allocation.Channel == ResourceAllocation.NoChannel)
        {
            _transfer.EndExtension(ascEnd);
        }
        else if (!isOwnSession && Waveform.Find(allocation.Link) is not null)
        {
            _transfer.Surrender(ascEnd, allocation.Channel);
        }
    }

    public void Acknowledge(SatelliteTrack satellite, KnownBoard board, long ascEnd, byte[] payload, int at)
    {
        DropIfFinished();
        if (_state != TransferState.Sending || _transfer!.Satellite != satellite || _transfer.Session != UplinkAck.Read(payload, at).Session)
        {
            return;
        }

        _transfer.Acknowledge(board, ascEnd, payload, at);
        _lapseAt = Math.Max(_lapseAt, ascEnd + LapseSlots + LinkRules.SubframeSlots);
        if (_transfer.Window.IsComplete)
        {
            OutboxItem item = _transfer.Item;
            _completed = (satellite, _transfer.Session, ascEnd);
            MoveTo(TransferState.Idle);
            item.IsStored |= !payload.AsSpan(at..(at + UplinkAck.Length))[^(UplinkAck.MaskBits / 8)..].ContainsAnyExcept((byte)0);
            outbox.Accept(item);
        }
        else if (_transfer.Window.MostTries > satellite.Access.Retries && _transfer.Window.MostTries > 1)
        {
            _transfer.Rewind();
            Stall(Hindrance.RetryLimit);
        }
    }

    public void Step()
    {
        DropIfFinished();
        AwaitsSatellite = false;
        if (radio.Now >= _lapseAt)
        {
            MoveTo(TransferState.Suspended);
            _transfer!.Interrupt();
            Stall(Hindrance.ContactLost);
        }

        if (_state != TransferState.Sending)
        {
            NextStep = Request();
            return;
        }

        if (_transfer!.Satellite.BoardAt(radio.Now) is not null && _transfer.Step(radio))
        {
            outbox.Report(_transfer.Item, MessageStage.Retransmitted);
        }

        NextStep = Math.Min(_lapseAt, _transfer.NextBurst(radio.Now + 1));
    }

    private static bool Fits(OutboxItem item, KnownBoard board) =>
        item.Message.Content.Length <= Math.Min(board.MaxUplinkBytes, Datagram.MaxLength - (2 * LinkRules.MaxDatagramOverhead));

    private bool IsAbandoned(SatelliteTrack satellite, long slot) => satellite == _abandoned.Satellite && slot < _abandoned.Until;

    // A payload's own signs say nothing of its gateway, which may be older.
    private bool ReadsContainers(SatelliteTrack satellite) => !options.IsRaw && options.NetworkProfile switch
    {
        null => options.Credentials is not null || satellite.Clues is { HasSentContainer: true, Profile: not TerminalProfile.OtherMaker },
        TerminalProfile given => given == TerminalProfile.Current,
    };

    private long BytesToSend(OutboxItem item, SatelliteTrack satellite, KnownBoard board) =>
        ReadsContainers(satellite) && Bundling.Suits(item)
            ? item.PackedBytes + Bundling.Riders(item, outbox.Items, board.MaxUplinkBytes).Sum(rider => rider.PackedBytes)
            : item.Bytes.Length;

    private OutboxItem? NextFile() =>
        _transfer?.Item ?? outbox.First(item => item is { IsFile: true, IsAccepted: false, IsHeld: false, Lead: null });

    // A session ID that a file has already had is always for that file: either the satellite lacks part of it, or has restarted
    // and chosen the ID again, and then a late notification must not be taken for another file.
    private bool Begin(SatelliteTrack satellite, KnownBoard board, int session)
    {
        OutboxItem? bound = outbox.First(item => item.IsFile && item.Satellite == satellite.Id && item.Session == session);
        if (bound is null && !_hasRequested && _state != TransferState.Sending)
        {
            foreach (OutboxItem held in outbox.Items)
            {
                held.IsHeld = false;
            }
        }

        if ((bound ?? NextFile()) is not { } item || !Fits(item, board))
        {
            return false;
        }

        // A satellite has one session for a ship, so its new one has replaced the old.
        EndTransfer(isOverAtSatellite: _transfer?.Satellite == satellite);
        TerminalProfile network = options.NetworkProfile ?? satellite.Clues.Profile;
        if (bound is null)
        {
            outbox.Pack(item, network, ReadsContainers(satellite), board.MaxUplinkBytes);
        }

        // A payload of the first release needs an end fragment after a full start fragment, whatever is in it.
        bool isInSegments = item.Form is SessionForm.Segments or SessionForm.DatagramInSegments && network != TerminalProfile.FirstRelease;
        _transfer = new UplinkTransfer(options.Station, item, satellite, session, satelliteHoldsPart: bound is not null, isInSegments);
        _offsetAtLastStall = 0;
        if (bound is null)
        {
            outbox.LeaveSession(item);
        }

        item.Satellite = satellite.Id;
        item.Session = session;
        item.IsEndSent = bound is { IsEndSent: true };
        item.IsStored = item.IsInSessionAgain = bound is { IsStored: true };
        item.NotificationDue = PairMap.Never;
        return true;
    }

    private void MoveTo(TransferState next)
    {
        if (next != _state && !TransferRules.Transitions.Contains((_state, next)))
        {
            throw new InvalidOperationException($"The ship's transfer cannot go from {_state} to {next}.");
        }

        _state = next;
        if (next != TransferState.Sending)
        {
            _lapseAt = PairMap.Never;
        }

        if (next == TransferState.Idle)
        {
            _transfer = null;
        }
    }

    private void EndTransfer(bool isOverAtSatellite)
    {
        if (_transfer is not null && !isOverAtSatellite)
        {
            _abandoned = (_transfer.Satellite, _transfer.Session, outbox.Now + AbandonedSlots, 0, 0);
        }

        MoveTo(TransferState.Idle);
    }

    private void DropIfFinished()
    {
        if (_transfer is { Item.IsFinished: true })
        {
            // A delivered file's session is over at the satellite too, though its last acknowledgement was missed.
            EndTransfer(isOverAtSatellite: _transfer.Item is { IsDelivered: true, IsInSessionAgain: false });
        }

        while (outbox.First(item => item.IsSpoilt) is { } spoilt)
        {
            if (_transfer?.Item == spoilt)
            {
                EndTransfer(isOverAtSatellite: false);
            }

            outbox.Unbind(spoilt);
        }
    }

    private void Stall(Hindrance reason)
    {
        OutboxItem item = _transfer!.Item;
        int offset = _transfer.Window.BaseOffset;

        // A new session must get further than any before it, or a file that is always turned away part way would go for ever.
        int offsetToPass = _offsetAtLastStall > 0 ? _offsetAtLastStall : item.FurthestOffset;
        item.Stalls = offset > offsetToPass ? 0 : item.Stalls + 1;
        item.FurthestOffset = Math.Max(item.FurthestOffset, offset);
        _offsetAtLastStall = offset;
        item.Hindrance = reason;
        if (item.Stalls >= LinkRules.MaxStalls)
        {
            outbox.Finish(item, MessageStage.Failed, reason);
        }
        else
        {
            outbox.Report(item, MessageStage.Suspended, reason);
        }

        DropIfFinished();
    }

    // Returns the slot in which to look again.
    private long Request()
    {
        long later = radio.Now + LinkRules.SubframeSlots;
        if (NextFile() is not { } item)
        {
            rac.Remove(message => message == _request);
            return PairMap.Never;
        }

        if (radio.Now < _backoff.Until)
        {
            return _backoff.Until;
        }

        if (rac.Holds(_request))
        {
            return later;
        }

        if (sky.Choose(radio.Now) is not { } satellite)
        {
            AwaitsSatellite = true;
            return PairMap.Never;
        }

        KnownBoard board = satellite.BoardAt(radio.Now)!;
        if (!Fits(item, board))
        {
            outbox.Finish(item, MessageStage.Failed, Hindrance.TooLarge);
            return radio.Now + 1;
        }

        if (IsAbandoned(satellite, radio.Now) || !rac.Permits(satellite, MessageType.ResourceRequest))
        {
            if (item.Hindrance == Hindrance.NoSatellite)
            {
                item.Hindrance = Hindrance.AccessLimit;
            }

            return later;
        }

        long remaining = _transfer?.Satellite == satellite
            ? _transfer.Window.RemainingBytes
            : Math.Max(1, BytesToSend(item, satellite, board));
        _request = new(satellite, radio.Now) { Sent = () => NoteRequest(item, satellite) };
        new ResourceRequest
        {
            Station = options.Station,
            Satellite = satellite.Id,
            Priority = item.Message.Priority,
            Size = (int)Math.Min(SizeSteps, ((SizeSteps * remaining) + board.MaxUplinkBytes - 1) / Math.Max(1, board.MaxUplinkBytes)),
            Capabilities = Transceiver.Capabilities,
            Cqi = satellite.AscCqi,
        }.Write(_request.Payload, 0);
        rac.Add(_request);
        return later;
    }

    private void NoteRequest(OutboxItem item, SatelliteTrack satellite)
    {
        _hasRequested = _hasSpoken = true;
        _backoff.NoteTry(satellite, radio.Now);
        NextStep = _backoff.Until;
        if (item.Hindrance is Hindrance.NoSatellite or Hindrance.AccessLimit)
        {
            item.Hindrance = Hindrance.NoAnswer;
        }

        if (!item.IsFinished)
        {
            outbox.Report(item, MessageStage.Requested);
        }
    }
}
