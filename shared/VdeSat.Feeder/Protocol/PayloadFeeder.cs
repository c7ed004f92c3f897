using NodaTime;

namespace VdeSat.Feeder;

/// <summary>
/// The payload's end of the feeder link. A command counts only in a session whose nonce this process drew, and only once, so no
/// recording works after a restart or a gateway takeover, and no counter has to outlive a lost store or a restored backup.
/// </summary>
/// <remarks>A step is <see cref="Receive"/>, making the store durable, and <see cref="Flush"/>.</remarks>
public sealed class PayloadFeeder(int satellite, FeederKey key, IFeederTransport transport, IClock clock, Duration? retryAfter = null)
{
    private readonly string _commandTopic = FeederTopics.Commands(satellite);
    private readonly string _reportTopic = FeederTopics.Reports(satellite);
    private readonly RetryTimer _retry = new(retryAfter ?? RetryTimer.Default);
    private readonly Queue<(ulong Number, int Bytes)> _inFlight = new();

    private PayloadSessionState _state = PayloadSessionState.Waiting;
    private ulong _offeredNonce = FeederKey.Nonce();
    private ulong _groundNonce;
    private ulong _payloadNonce;
    private ulong _sent;
    private ulong _received;
    private ulong _lastReportSent;
    private int _inFlightBytes;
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
        transport.HasArrivals || transport.Connection != _connection || _beaconDue
        || (_inFlight.Count > 0 && _retry.Due <= clock.GetCurrentInstant());

    private bool IsLinkUp => _state != PayloadSessionState.LinkDown;

    /// <summary>Starts or ends a contact with a ground station. While the link is down, nothing passes either way.</summary>
    public void SetLink(bool up)
    {
        if (up == IsLinkUp)
        {
            return;
        }

        if (!up)
        {
            Publish(new Frame { Kind = FrameKind.Goodbye });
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

        // A flood must not keep the caller from its radio.
        for (int i = 0; i < FeederLimits.InFlight && transport.TryTake(out Arrival arrival); i++)
        {
            if (IsLinkUp)
            {
                Take(key.Open(_commandTopic, arrival.Message), payload);
            }
        }
    }

    /// <summary>Publishes the reports that are due.</summary>
    public void Flush(IFeederPayload payload)
    {
        Instant now = clock.GetCurrentInstant();
        if (_retry.RanOut(now))
        {
            Close();
        }

        if (_beaconDue)
        {
            _beaconDue = false;
            Publish(new Frame { Kind = FrameKind.Beacon });
        }

        while (IsInContact && NextData(payload) is { } frame)
        {
            Publish(frame);
        }

        if (_inFlight.Count > 0)
        {
            _retry.Start(now);
        }
    }

    private void Take(Frame? frame, IFeederPayload payload)
    {
        switch (frame)
        {
            case null:
                payload.Refused(EventCode.FrameForged);
                break;
            case { Kind: FrameKind.Hello }:
                // The present session goes on until the offer is taken up, so a replayed call disturbs nothing.
                _beaconDue = false;
                Publish(new Frame { Kind = FrameKind.Offer, GroundNonce = frame.GroundNonce, PayloadNonce = _offeredNonce });
                break;
            case { Kind: FrameKind.Data, Sequence: 1 } when frame.PayloadNonce == _offeredNonce:
                Close();
                (_groundNonce, _payloadNonce, _offeredNonce) = (frame.GroundNonce, _offeredNonce, FeederKey.Nonce());
                MoveTo(PayloadSessionState.Open);
                _beaconDue = false;
                payload.SessionOpened();
                TakeData(frame, payload);
                break;
            case { Kind: FrameKind.Data }
                when IsInContact && frame.GroundNonce == _groundNonce && frame.PayloadNonce == _payloadNonce && frame.Sequence > _received:
                TakeData(frame, payload);
                break;
            case { Kind: FrameKind.Data }:
                _beaconDue |= !IsInContact;
                payload.Refused(EventCode.FrameReplayed);
                break;
        }
    }

    private void TakeData(Frame frame, IFeederPayload payload)
    {
        if (frame.Sequence != _received + 1 || frame.Commands.Count > FeederLimits.InFlight)
        {
            Close();
            return;
        }

        _received = frame.Sequence;
        ulong stored = 0;
        while (_inFlight.TryPeek(out (ulong Number, int Bytes) oldest) && oldest.Number <= frame.StoredReport)
        {
            _inFlightBytes -= _inFlight.Dequeue().Bytes;
            stored = oldest.Number;
        }

        if (stored != 0)
        {
            _retry.Answered();
            payload.Forget(stored);
        }

        foreach (Command command in frame.Commands)
        {
            payload.Execute(command);
        }
    }

    private Frame? NextData(IFeederPayload payload)
    {
        var frame = new Frame { Kind = FrameKind.Data, GroundNonce = _groundNonce, PayloadNonce = _payloadNonce };
        int batch = 0;
        while (_inFlight.Count < FeederLimits.InFlight && _inFlightBytes < FeederLimits.InFlightBytes
            && payload.ReportAfter(_lastReportSent) is { } report)
        {
            int bytes = report.CalculateSize();
            if (batch > 0 && batch + bytes > FeederLimits.BatchBytes)
            {
                break;
            }

            batch += bytes;
            _inFlightBytes += bytes;
            _inFlight.Enqueue((report.Number, bytes));
            _lastReportSent = report.Number;
            frame.Reports.Add(report);
        }

        // The first frame goes even if empty: it tells the ground that the session is open.
        if (frame.Reports.Count == 0 && _sent > 0)
        {
            return null;
        }

        frame.Sequence = ++_sent;
        return frame;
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

        _groundNonce = _payloadNonce = _sent = _received = _lastReportSent = 0;
        _inFlight.Clear();
        _inFlightBytes = 0;
        _retry.Stop();
        _beaconDue = IsLinkUp;
    }

    private void Publish(Frame frame)
    {
        if (IsLinkUp)
        {
            transport.Publish(_reportTopic, key.Seal(_reportTopic, frame));
        }
    }
}
