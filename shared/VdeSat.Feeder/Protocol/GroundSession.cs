using NodaTime;

namespace VdeSat.Feeder;

/// <summary>The ground's session with one satellite. A lost frame is mended by opening a new session, which repeats all in flight.</summary>
internal sealed class GroundSession(int satellite, FeederKey key, IFeederTransport transport, RetryTimer retry)
{
    private readonly string _commandTopic = FeederTopics.Commands(satellite);
    private readonly string _reportTopic = FeederTopics.Reports(satellite);
    private readonly List<Pending> _commands = [];
    private readonly HashSet<ulong> _commandIds = [];
    private readonly List<Report> _arrived = [];
    private readonly List<Report> _handedOver = [];

    private GroundSessionState _state = GroundSessionState.Calling;
    private ulong _groundNonce = FeederKey.Nonce();
    private ulong _payloadNonce;
    private bool _helloDue = true;
    private ulong _sent;
    private ulong _received;
    private int _inFlight;
    private ulong _stored;
    private bool _acknowledgementDue;

    // Only a report of this session is acknowledged in it: the next session may be with a store that numbers afresh.
    private ulong _lastArrived;
    private ulong _lastHandedOver;

    /// <summary>Every change of state that may happen, as docs/states.md draws them.</summary>
    internal static IReadOnlySet<(GroundSessionState From, GroundSessionState To)> Transitions { get; } =
        new HashSet<(GroundSessionState, GroundSessionState)>
        {
            (GroundSessionState.Calling, GroundSessionState.Open),
            (GroundSessionState.Open, GroundSessionState.Reopening),
            (GroundSessionState.Open, GroundSessionState.Calling),
            (GroundSessionState.Reopening, GroundSessionState.Open),
            (GroundSessionState.Reopening, GroundSessionState.Calling),
        };

    public bool IsInContact => _state != GroundSessionState.Calling;

    public int Unanswered => _commands.Count;

    private bool IsOpen => _state == GroundSessionState.Open;

    public void Send(Command command)
    {
        if (_commandIds.Add(command.Id))
        {
            _commands.Add(new Pending(command));
        }
    }

    public bool Withdraw(ulong commandId) =>
        _commands.RemoveAll(pending => pending.Command.Id == commandId && !pending.WasSent) > 0 && _commandIds.Remove(commandId);

    public void LoseContact()
    {
        retry.Answered();
        CallAgain(GroundSessionState.Calling);
    }

    /// <summary>Takes what came on the satellite's topic. False if it is refused.</summary>
    public bool Take(byte[] message)
    {
        switch (key.Open(_reportTopic, message))
        {
            case { Kind: FrameKind.Beacon }:
                Reopen();
                return true;
            case { Kind: FrameKind.Goodbye }:
                LoseContact();
                return true;
            case { Kind: FrameKind.Offer } offer when offer.GroundNonce == _groundNonce:
                if (!IsOpen)
                {
                    _payloadNonce = offer.PayloadNonce;
                    _helloDue = false;
                    MoveTo(GroundSessionState.Open);
                    retry.Stop();
                }

                return true;
            case { Kind: FrameKind.Data } data
                when IsOpen && data.GroundNonce == _groundNonce && data.PayloadNonce == _payloadNonce && data.Sequence > _received:
                TakeData(data);
                return true;
            default:
                return false;
        }
    }

    public void HandOver(List<ReceivedReport> reports)
    {
        if (_handedOver.Count > 0)
        {
            // The last reports were never acknowledged, so they were not stored. Later ones must not overtake them.
            _handedOver.Clear();
            _arrived.Clear();
            Reopen();
        }

        foreach (Report report in _arrived)
        {
            reports.Add(new ReceivedReport(satellite, report));
            _handedOver.Add(report);
        }

        _lastHandedOver = _lastArrived;
        _arrived.Clear();
    }

    public void Acknowledge()
    {
        foreach (Report report in _handedOver)
        {
            if (report.Result is { } result && _commandIds.Remove(result.CommandId))
            {
                int index = _commands.FindIndex(pending => pending.Command.Id == result.CommandId);
                _commands.RemoveAt(index);
                _inFlight -= index < _inFlight ? 1 : 0;
            }
        }

        _handedOver.Clear();
        _acknowledgementDue |= _lastHandedOver > _stored;
        _stored = _lastHandedOver;
    }

    /// <summary>Publishes what is due, and says when it next has work.</summary>
    public Instant Flush(Instant now)
    {
        if (retry.RanOut(now))
        {
            CallAgain(GroundSessionState.Calling);
        }

        if (_helloDue)
        {
            _helloDue = false;
            transport.Publish(_commandTopic, key.Seal(_commandTopic, new Frame { Kind = FrameKind.Hello, GroundNonce = _groundNonce }));
        }

        while (IsOpen && NextData() is { } frame)
        {
            transport.Publish(_commandTopic, key.Seal(_commandTopic, frame));
        }

        if (_received == 0 || _inFlight > 0)
        {
            retry.Start(now);
        }
        else
        {
            retry.Stop();
        }

        return retry.Due;
    }

    private void TakeData(Frame data)
    {
        if (data.Sequence != _received + 1)
        {
            Reopen();
            return;
        }

        _received = data.Sequence;
        retry.Answered();
        _arrived.AddRange(data.Reports);
        _lastArrived = data.Reports.Count > 0 ? data.Reports[^1].Number : _lastArrived;
    }

    private void MoveTo(GroundSessionState next)
    {
        if (next != _state && !Transitions.Contains((_state, next)))
        {
            throw new InvalidOperationException($"The feeder session with satellite {satellite} cannot go from {_state} to {next}.");
        }

        _state = next;
    }

    /// <summary>Asks for a new session, with no change to whether the satellite counts as in contact.</summary>
    private void Reopen() => CallAgain(IsInContact ? GroundSessionState.Reopening : GroundSessionState.Calling);

    private void CallAgain(GroundSessionState next)
    {
        // While a call is unanswered its nonce stays, so that a slow answer still counts.
        if (IsOpen)
        {
            _groundNonce = FeederKey.Nonce();
        }

        MoveTo(next);
        _payloadNonce = _sent = _received = _stored = _lastArrived = _lastHandedOver = 0;
        _inFlight = 0;
        _acknowledgementDue = false;
        _helloDue = true;
    }

    private Frame? NextData()
    {
        if (_sent > 0 && !_acknowledgementDue && _inFlight == _commands.Count)
        {
            return null;
        }

        var frame = new Frame { Kind = FrameKind.Data, GroundNonce = _groundNonce, PayloadNonce = _payloadNonce, StoredReport = _stored };
        int flying = _commands.Take(_inFlight).Sum(pending => pending.Bytes);
        int batch = 0;
        while (_inFlight < Math.Min(_commands.Count, FeederLimits.InFlight) && flying + batch < FeederLimits.InFlightBytes
            && (batch == 0 || batch + _commands[_inFlight].Bytes <= FeederLimits.BatchBytes))
        {
            Pending pending = _commands[_inFlight++];
            pending.WasSent = true;
            batch += pending.Bytes;
            frame.Commands.Add(pending.Command);
        }

        if (_sent > 0 && !_acknowledgementDue && frame.Commands.Count == 0)
        {
            return null;
        }

        _acknowledgementDue = false;
        frame.Sequence = ++_sent;
        return frame;
    }

    private sealed class Pending(Command command)
    {
        public Command Command { get; } = command;

        public int Bytes { get; } = command.CalculateSize();

        public bool WasSent { get; set; }
    }
}
