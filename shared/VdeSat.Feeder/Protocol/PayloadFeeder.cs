using NodaTime;

namespace VdeSat.Feeder;

/// <summary>
/// The payload's end of the feeder link. A command counts only in a session whose nonce this process drew, and only once, so no
/// recording works after a restart or a gateway takeover, and no counter has to outlive a lost store or a restored backup.
/// </summary>
/// <remarks>A step is <see cref="Receive"/>, making the store durable, and <see cref="Flush"/>.</remarks>
public sealed class PayloadFeeder(
    int satellite, FeederKey key, IFeederTransport transport, IClock clock, Duration? retryAfter = null, IPieceStore? pieces = null)
{
    // A flood must not keep the caller from its radio.
    private const int MostFramesPerStep = 128;
    private const int MostBytesPerStep = 1024 * 1024;

    private readonly string _commandTopic = FeederTopics.Commands(satellite);
    private readonly string _reportTopic = FeederTopics.Reports(satellite);
    private readonly DataStream _stream = new(clock, retryAfter);
    private readonly Assembler _assembler = new(FeederLimits.PartCommands, pieces);

    private PayloadSessionState _state = PayloadSessionState.Waiting;
    private ReportQueue _reports = new([]);
    private FeederKey _key = key;
    private FeederKey? _nextKey;
    private FeederKey? _sessionKey;
    private ulong _offeredNonce = FeederKey.Nonce();

    // The call that was last answered, and when that was first done.
    private (ulong GroundNonce, long AtMs) _offer;
    private int _connection;
    private bool _beaconDue;

    /// <summary>Every change of state that may happen, as docs/states.md draws them.</summary>
    internal static IReadOnlySet<(PayloadSessionState From, PayloadSessionState To)> Transitions { get; } =
        new HashSet<(PayloadSessionState, PayloadSessionState)>
        {
            (PayloadSessionState.Waiting, PayloadSessionState.Open),
            (PayloadSessionState.Waiting, PayloadSessionState.LinkDown),
            (PayloadSessionState.Open, PayloadSessionState.Waiting),
            (PayloadSessionState.Open, PayloadSessionState.LinkDown),
            (PayloadSessionState.LinkDown, PayloadSessionState.Waiting),
        };

    public bool IsInContact => _state == PayloadSessionState.Open;

    /// <summary>Whether a step has work, new reports aside.</summary>
    public bool HasWork =>
        transport.HasArrivals || transport.Connection != _connection || _beaconDue || _reports.HasUnread
        || Instant.Min(_stream.Retry.Due, _stream.RoomAt) <= clock.GetCurrentInstant();

    private bool IsLinkUp => _state != PayloadSessionState.LinkDown;

    /// <summary>Sets the keys under which a session may open. One that is open goes on if its key is among them.</summary>
    public void SetKeys(FeederKey current, FeederKey? next)
    {
        (_key, _nextKey) = (current, next);
        if (_sessionKey?.ToHex() is { } inUse && inUse != current.ToHex() && inUse != next?.ToHex())
        {
            Close();
        }
    }

    /// <summary>Starts or ends a contact with a ground station. While the link is down, nothing passes either way.</summary>
    public void SetLink(bool up)
    {
        if (up == IsLinkUp)
        {
            return;
        }

        if (!up)
        {
            Announce(FrameKind.Goodbye);
        }

        MoveTo(up ? PayloadSessionState.Waiting : PayloadSessionState.LinkDown);
        Close();
    }

    /// <summary>Hands over the commands that have arrived.</summary>
    public void Receive(IFeederPayload payload)
    {
        int connection = transport.Connection;
        if (connection != _connection)
        {
            _connection = connection;
            Close();
        }

        _stream.ReadClock();
        for (int frames = 0, bytes = 0; frames < MostFramesPerStep && bytes < MostBytesPerStep && transport.TryTake(out Arrival arrival); frames++)
        {
            bytes += arrival.Message.Length;
            if (IsLinkUp)
            {
                Unseal(arrival.Message, payload);
            }
        }
    }

    /// <summary>Publishes the reports that are due.</summary>
    public void Flush(IFeederPayload payload)
    {
        Instant now = _stream.ReadClock();
        if (_stream.Retry.RanOut(now))
        {
            Close();
        }

        if (_beaconDue)
        {
            _beaconDue = false;
            Announce(FrameKind.Beacon);
        }

        if (IsInContact)
        {
            _reports.LookAhead(payload, _stream);
            while (NextData(payload) is { } frame)
            {
                Publish(frame, _sessionKey!);
            }

            _stream.Await(now, _reports.AwaitsStoring);
        }
        else if (IsLinkUp && _connection != 0)
        {
            // A ground that has missed the beacon, and has nothing to send, would believe in its old session for ever.
            _stream.Await(now, answer: true);
        }
    }

    private void Unseal(byte[] message, IFeederPayload payload)
    {
        if (_key.Open(_commandTopic, message) is { } frame)
        {
            Take(frame, _key, payload);
        }
        else if (_nextKey?.Open(_commandTopic, message) is { } underNext)
        {
            Take(underNext, _nextKey, payload);
        }
        else
        {
            payload.Refused(EventCode.FrameForged);
        }
    }

    private void Take(Frame frame, FeederKey sealedWith, IFeederPayload payload)
    {
        switch (frame)
        {
            case { Kind: FrameKind.Hello }:
                // The present session goes on until the offer is taken up, so a replayed call disturbs nothing.
                Offer(frame.GroundNonce, sealedWith);
                break;
            case { Kind: FrameKind.Data, Sequence: 1 } when frame.PayloadNonce == _offeredNonce:
                Open(frame, sealedWith, payload);
                TakeData(frame, payload);
                break;
            case { Kind: FrameKind.Data } when IsInContact && _stream.IsFresh(frame):
                TakeData(frame, payload);
                break;
            case { Kind: FrameKind.Data }:
                _beaconDue |= !IsInContact;
                payload.Refused(EventCode.FrameReplayed);
                break;
        }
    }

    private void Offer(ulong groundNonce, FeederKey sealedWith)
    {
        if (_offer.GroundNonce != groundNonce)
        {
            _offer = (groundNonce, _stream.NowMs);
        }

        if (!IsInContact)
        {
            // A beacon now would make the ground give up the session that it is opening.
            _stream.Retry.Stop();
        }

        _beaconDue = false;
        var terms = new Terms { PieceBytes = FeederLimits.PieceBytes, Commands = FeederLimits.PacedCommands, Held = { _assembler.Held() } };
        Publish(new Frame { Kind = FrameKind.Offer, GroundNonce = groundNonce, PayloadNonce = _offeredNonce, Terms = terms }, sealedWith);
    }

    private void Open(Frame first, FeederKey sealedWith, IFeederPayload payload)
    {
        Close();
        MoveTo(PayloadSessionState.Open);
        _stream.Open(first.GroundNonce, _offeredNonce, first.Terms);
        (_sessionKey, _offeredNonce, _beaconDue) = (sealedWith, FeederKey.Nonce(), false);
        if (first.Terms is { } terms)
        {
            _reports = new ReportQueue(terms.Held);
            if (_offer.GroundNonce == first.GroundNonce)
            {
                _stream.Pacer.NoteRoundTrip(_stream.NowMs - _offer.AtMs);
            }

            if (payload.ReportAfter(0)?.StoreId == terms.StoreId)
            {
                payload.Forget(terms.StoredReport);
            }
        }

        if (sealedWith == _nextKey)
        {
            payload.NextKeyUsed();
        }

        payload.SessionOpened();
    }

    private void TakeData(Frame frame, IFeederPayload payload)
    {
        if (!_stream.IsNext(frame) || frame.Commands.Count > FeederLimits.InFlight)
        {
            Close();
            return;
        }

        if (_stream.Take(frame))
        {
            _stream.Retry.Answered();
        }

        if (_reports.Stored(frame.StoredReport) is not 0 and ulong stored)
        {
            _stream.Retry.Answered();
            payload.Forget(stored);
        }

        foreach (Piece piece in frame.Pieces)
        {
            if (!_assembler.TryAdd(piece, Command.Parser, out Command? whole))
            {
                Close();
                return;
            }

            if (whole is not null)
            {
                payload.Execute(whole);
            }
        }

        foreach (Command command in frame.Commands)
        {
            payload.Execute(command);
        }
    }

    private Frame? NextData(IFeederPayload payload)
    {
        var frame = new Frame();
        if (_stream.IsOpening)
        {
            return _stream.Stamp(frame);
        }

        while (frame.LiveReports.Count < FeederLimits.InFlight && payload.TakeLiveReport() is { } live)
        {
            frame.LiveReports.Add(live);
        }

        _reports.Fill(frame, payload, _stream);
        bool mustAnswer = _stream.OwesReceipt && !_stream.MayHoldReceipt(_reports.HasUnsent);
        return DataStream.HasContent(frame) || mustAnswer ? _stream.Stamp(frame) : null;
    }

    private void MoveTo(PayloadSessionState next)
    {
        if (!Transitions.Contains((_state, next)))
        {
            throw new InvalidOperationException($"The payload's feeder session cannot go from {_state} to {next}.");
        }

        _state = next;
    }

    private void Close()
    {
        if (_state == PayloadSessionState.Open)
        {
            MoveTo(PayloadSessionState.Waiting);
        }

        _stream.Close();
        _stream.Retry.Stop();
        (_reports, _sessionKey, _beaconDue) = (new ReportQueue([]), null, IsLinkUp);
    }

    /// <summary>Sends a frame that belongs to no session, under each key that the ground may have.</summary>
    private void Announce(FrameKind kind)
    {
        Publish(new Frame { Kind = kind }, _key);
        if (_nextKey is not null)
        {
            Publish(new Frame { Kind = kind }, _nextKey);
        }
    }

    private void Publish(Frame frame, FeederKey sealWith)
    {
        if (IsLinkUp)
        {
            transport.Publish(_reportTopic, sealWith.Seal(_reportTopic, frame));
        }
    }
}
