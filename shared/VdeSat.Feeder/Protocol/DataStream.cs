using NodaTime;

namespace VdeSat.Feeder;

/// <summary>What the two ends of a session do alike: numbering its data frames, giving and taking receipts, and timing answers.</summary>
internal sealed class DataStream(IClock clock, Duration? retryAfter)
{
    // A clock that runs fast comes with a wait that is longer by as much. The network does not speed up, so pacing is in real time.
    private readonly double _clockRate = Math.Max(1, (retryAfter ?? RetryTimer.Default) / RetryTimer.Default);
    private readonly Receipts _receipts = new();
    private Instant _lastRead = clock.GetCurrentInstant();
    private Duration _elapsed;

    public Pacer Pacer { get; } = new(FeederLimits.FramesInFlight, FeederLimits.WindowBytes);

    public RetryTimer Retry { get; } = new(retryAfter ?? RetryTimer.Default);

    /// <summary>The time of the last <see cref="ReadClock"/>, which never runs backwards.</summary>
    public long NowMs { get; private set; }

    /// <summary>What the other end said at the opening, or null if it knows neither pieces nor receipts.</summary>
    public Terms? Terms { get; private set; }

    public ulong GroundNonce { get; private set; }

    public ulong PayloadNonce { get; private set; }

    public ulong Sent { get; private set; }

    public ulong Received { get; private set; }

    public bool IsPaced => Terms is not null;

    /// <summary>Whether the next frame is the first. It goes without content, so that it measures the empty link.</summary>
    public bool IsOpening => Sent == 0;

    public bool OwesReceipt => _receipts.IsDue;

    public bool HasRoom => Pacer.RoomAtMs <= NowMs;

    public bool HasRoomForUrgent => Pacer.HasRoomForUrgent(NowMs);

    /// <summary>When there will be room again, if that is only a matter of time.</summary>
    public Instant RoomAt => HasRoom || Pacer.RoomAtMs == Pacer.Never
        ? Instant.MaxValue
        : _lastRead + Duration.FromMilliseconds((Pacer.RoomAtMs - NowMs) * _clockRate);

    /// <summary>How much content the next frame should carry.</summary>
    public int RoomBytes => Terms is null
        ? FeederLimits.BatchBytes
        : Pacer.PieceBytes(Math.Clamp(Terms.PieceBytes, PieceSize.LeastBytes, FeederLimits.PieceBytes));

    /// <summary>What the link carries in a second of the clock, or null if it has never been the limit.</summary>
    public double? BytesPerSecond
    {
        get => Pacer.Gauge.BytesPerSecond == 0 ? null : Pacer.Gauge.BytesPerSecond / _clockRate;
        set => Pacer.Gauge.BytesPerSecond = (long)((value ?? 0) * _clockRate);
    }

    public static bool HasContent(Frame frame) => frame.Commands.Count + frame.Reports.Count + frame.Pieces.Count + frame.LiveReports.Count > 0;

    public Instant ReadClock()
    {
        Instant now = clock.GetCurrentInstant();
        _elapsed += Duration.Max(Duration.Zero, now - _lastRead);
        _lastRead = now;
        NowMs = (long)(_elapsed.TotalMilliseconds / _clockRate);
        Pacer.Age(NowMs);
        return now;
    }

    public void Open(ulong groundNonce, ulong payloadNonce, Terms? terms)
    {
        (GroundNonce, PayloadNonce, Terms) = (groundNonce, payloadNonce, terms);
        Sent = Received = 0;
        Pacer.Reset();
        _receipts.Reset(NowMs);
    }

    /// <summary>Whether a receipt had better ride in the next piece. On a slow link a frame of its own would cost 6% of the rate.</summary>
    public bool MayHoldReceipt(bool hasUnsent) => hasUnsent && RoomAt != Instant.MaxValue;

    public void Close() => Open(0, 0, null);

    /// <summary>Whether a data frame belongs to this session, and has not been seen.</summary>
    public bool IsFresh(Frame frame) => frame.GroundNonce == GroundNonce && frame.PayloadNonce == PayloadNonce && frame.Sequence > Received;

    public bool IsNext(Frame frame) => frame.Sequence == Received + 1;

    /// <summary>Counts the next frame. True if it bears a receipt that is news.</summary>
    public bool Take(Frame frame)
    {
        Received = frame.Sequence;
        if (IsPaced && Receipts.IsOwedFor((long)Received, HasContent(frame)))
        {
            _receipts.Arrived((long)Received, NowMs);
        }

        return Pacer.Received((long)frame.ReceivedSequence, frame.ReceivedAtMs, NowMs);
    }

    /// <summary>Makes a frame the session's next, with any receipt that is due.</summary>
    public Frame Stamp(Frame frame)
    {
        (frame.Kind, frame.GroundNonce, frame.PayloadNonce, frame.Sequence) = (FrameKind.Data, GroundNonce, PayloadNonce, ++Sent);
        if (_receipts.IsDue)
        {
            (frame.ReceivedSequence, frame.ReceivedAtMs) = ((ulong)_receipts.Sequence, _receipts.ArrivedAtMs);
            _receipts.Given();
        }

        if (IsPaced && Receipts.IsOwedFor((long)Sent, HasContent(frame)))
        {
            Pacer.Sent((long)Sent, frame.CalculateSize() + FeederKey.Bytes, NowMs);
        }

        return frame;
    }

    /// <summary>Runs the timer for as long as a receipt or another answer is awaited.</summary>
    public void Await(Instant now, bool answer)
    {
        if (answer || Pacer.BytesInFlight > 0)
        {
            Retry.Start(now, Duration.FromMilliseconds(Pacer.PatienceMs * _clockRate));
        }
        else
        {
            Retry.Stop();
        }
    }
}
