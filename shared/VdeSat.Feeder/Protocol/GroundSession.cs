using NodaTime;

namespace VdeSat.Feeder;

/// <summary>The ground's session with one satellite. A lost frame is mended by opening a new session, which repeats all in flight.</summary>
internal sealed class GroundSession(int satellite, FeederKey key, IFeederTransport transport, DataStream stream)
{
    // Reports come in order, so only one is ever unfinished.
    private const int PartReports = 1;

    private readonly string _commandTopic = FeederTopics.Commands(satellite);
    private readonly string _reportTopic = FeederTopics.Reports(satellite);
    private readonly List<Report> _arrived = [];
    private readonly List<Report> _handedOver = [];

    private GroundSessionState _state = GroundSessionState.Calling;
    private Assembler _assembler = new(PartReports, null);
    private ulong _groundNonce = FeederKey.Nonce();
    private bool _helloDue = true;
    private ulong _stored;
    private bool _acknowledgementDue;

    // Of any session. A contact that is cut may take the acknowledgement with it, and the payload would send the report again.
    private (ulong StoreId, ulong Number) _lastStored;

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

    public CommandQueue Commands { get; } = new();

    public double? BytesPerSecond => stream.BytesPerSecond;

    private bool IsOpen => _state == GroundSessionState.Open;

    public void Restore(FeederMemory memory)
    {
        _assembler = new Assembler(PartReports, memory.Pieces);
        _lastStored = (memory.StoreId, memory.LastReport);
        stream.BytesPerSecond = memory.BytesPerSecond;
    }

    public void LoseContact()
    {
        stream.Retry.Answered();
        CallAgain(GroundSessionState.Calling);
    }

    /// <summary>Takes what came on the satellite's topic. False if it is refused.</summary>
    public bool Take(byte[] message)
    {
        stream.ReadClock();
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
                    stream.Open(_groundNonce, offer.PayloadNonce, offer.Terms);
                    Commands.Rewind(offer.Terms?.Held ?? []);
                    _helloDue = false;
                    MoveTo(GroundSessionState.Open);
                    stream.Retry.Stop();
                }

                return true;
            case { Kind: FrameKind.Data } data when IsOpen && stream.IsFresh(data):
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
            if (report.Result is { } result)
            {
                Commands.Remove(result.CommandId);
            }

            if (report.Number != 0)
            {
                _lastStored = (report.StoreId, report.Number);
            }
        }

        _handedOver.Clear();
        _acknowledgementDue |= _lastHandedOver > _stored;
        _stored = _lastHandedOver;
    }

    /// <summary>Publishes what is due, and says when it next has work.</summary>
    public Instant Flush()
    {
        Instant now = stream.ReadClock();
        if (stream.Retry.RanOut(now))
        {
            CallAgain(GroundSessionState.Calling);
        }

        if (_helloDue)
        {
            _helloDue = false;
            Publish(new Frame { Kind = FrameKind.Hello, GroundNonce = _groundNonce });
        }

        while (IsOpen && NextData() is { } frame)
        {
            Publish(frame);
        }

        stream.Await(now, answer: stream.Received == 0 || Commands.Awaited > 0);
        return Instant.Min(stream.Retry.Due, stream.RoomAt);
    }

    private void Publish(Frame frame) => transport.Publish(_commandTopic, key.Seal(_commandTopic, frame));

    private void TakeData(Frame data)
    {
        if (!stream.IsNext(data))
        {
            Reopen();
            return;
        }

        stream.Take(data);
        stream.Retry.Answered();
        foreach (Piece piece in data.Pieces)
        {
            if (!_assembler.TryAdd(piece, Report.Parser, out Report? whole))
            {
                Reopen();
                return;
            }

            if (whole is not null)
            {
                TakeReport(whole);
            }
        }

        foreach (Report report in data.Reports)
        {
            TakeReport(report);
        }

        foreach (Report live in data.LiveReports)
        {
            live.Number = 0;
            _arrived.Add(live);
        }
    }

    private void TakeReport(Report report)
    {
        _arrived.Add(report);
        _lastArrived = report.Number;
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
        stream.Close();
        _stored = _lastArrived = _lastHandedOver = 0;
        _acknowledgementDue = false;
        _helloDue = true;
    }

    private Frame? NextData()
    {
        var frame = new Frame { StoredReport = _stored };
        if (!stream.IsOpening)
        {
            Commands.Fill(frame, stream);
            bool mustAnswer = (_acknowledgementDue || stream.OwesReceipt) && !stream.MayHoldReceipt(Commands.HasUnsent);
            if (!DataStream.HasContent(frame) && !mustAnswer)
            {
                return null;
            }
        }
        else if (stream.IsPaced)
        {
            frame.Terms = new Terms
            {
                PieceBytes = FeederLimits.PieceBytes,
                Held = { _assembler.Held() },
                StoreId = _lastStored.StoreId,
                StoredReport = _lastStored.Number,
            };
        }

        _acknowledgementDue = false;
        return stream.Stamp(frame);
    }
}
