namespace VdeSat.Feeder;

/// <summary>
/// Decides when one end may send: soon enough to keep the link busy, and so late that its buffer holds little, because nothing can
/// overtake what is in that buffer. It reckons the buffer's content from the link's rate, and corrects both with each receipt.
/// </summary>
/// <remarks>
/// A receipt bears the other end's time of arrival, so the wait in our own direction is known apart from the wait that the receipt
/// had. The two clocks need not agree. Like its neighbours, this class uses nothing that nanoFramework lacks.
/// </remarks>
/// <param name="mostFrames">How many frames may await a receipt.</param>
/// <param name="mostWindowBytes">How many bytes may.</param>
internal sealed class Pacer(int mostFrames, int mostWindowBytes)
{
    public const long Never = long.MaxValue;

    private const int BufferMs = 1500;

    // The window only guards against a wrong rate or a dead link, so it allows for a buffer in each direction and a late receipt.
    private const int WindowSpareMs = 3 * BufferMs;

    // Three small pieces, which take under 4 s at 14.4 kbit/s.
    private const int FirstWindowBytes = 6000;
    private const int FirstBytesPerSecond = 1000 * FirstWindowBytes / BufferMs;
    private const int LeastBytesPerSecond = 100;
    private const int UrgentBytes = 3072;

    // A rate that is guessed too high costs most on a slow link, so a small window grows more slowly than a large one.
    private const int SmallFlightBytes = 16 * 1024;
    private const int SmallGrowth = 4;
    private const int LargeGrowth = 16;

    // How far the other end's time of arrival is trusted.
    private const int TimingDoubtMs = 100;
    private const int ProofLifeMs = 60_000;
    private const int PiecesPerSecond = 8;
    private const int PatientRoundTrips = 3;

    private readonly SentFrame[] _frames = new SentFrame[mostFrames];
    private int _first;
    private int _count;
    private int _windowBytes = FirstWindowBytes;
    private long _bytesPerSecond = FirstBytesPerSecond;
    private long _leastDelayMs = Never;
    private long _leastRoundTripMs = Never;
    private long _roundTripMs;
    private long _provenAtMs;
    private long _burstAtMs;
    private int _burstBytes;

    // When the last frame with a receipt left the link's buffer, and when all that was sent will have, both by our own clock.
    private long _lastLeftAtMs;
    private long _emptyAtMs;

    public RateGauge Gauge { get; } = new();

    public int BytesInFlight { get; private set; }

    /// <summary>When the next frame may go, or <see cref="Never"/> if it must wait for a receipt.</summary>
    public long RoomAtMs => BytesInFlight < _windowBytes && _count < _frames.Length ? _emptyAtMs - BufferMs : Never;

    /// <summary>Whether answers take no time at all, as on a simulated link without limits.</summary>
    public bool IsInstant => _leastRoundTripMs == 0;

    /// <summary>How long an answer may take before it is given up.</summary>
    public long PatienceMs => PatientRoundTrips * _roundTripMs;

    /// <summary>Whether something small and urgent may go ahead of its time.</summary>
    public bool HasRoomForUrgent(long nowMs) =>
        BytesInFlight < _windowBytes + UrgentBytes && _emptyAtMs - BufferMs - TimeMs(UrgentBytes) <= nowMs;

    /// <summary>Starts afresh, because a new session may run over another link.</summary>
    public void Reset()
    {
        _first = _count = BytesInFlight = 0;
        _leastDelayMs = _leastRoundTripMs = Never;
        _roundTripMs = _emptyAtMs = 0;
        _windowBytes = FirstWindowBytes;
        _bytesPerSecond = FirstBytesPerSecond;
    }

    public void NoteRoundTrip(long roundTripMs)
    {
        _roundTripMs = roundTripMs;
        _leastRoundTripMs = Least(_leastRoundTripMs, roundTripMs);
    }

    /// <summary>Gives up a rate that has not been used for long, since the link may have slowed meanwhile. Call it before sending.</summary>
    public void Age(long nowMs)
    {
        if (_count == 0 && !IsInstant && nowMs - _provenAtMs > ProofLifeMs)
        {
            _windowBytes = FirstWindowBytes;
            _bytesPerSecond = Least(_bytesPerSecond, FirstBytesPerSecond);
        }
    }

    /// <summary>How much content the next frame should carry, given the most that the other end takes.</summary>
    public int PieceBytes(int mostPieceBytes) => (int)Least(mostPieceBytes, Most(PieceSize.UsualBytes, _bytesPerSecond / PiecesPerSecond));

    /// <summary>Notes a frame for which a receipt is due.</summary>
    public void Sent(long sequence, int bytes, long nowMs)
    {
        if (_count == 0)
        {
            _lastLeftAtMs = nowMs - TimingDoubtMs;
        }

        if (_count == 0 || nowMs != _burstAtMs)
        {
            _burstAtMs = nowMs;
            _burstBytes = 0;
        }

        _burstBytes += bytes;
        BytesInFlight += bytes;
        _emptyAtMs = Most(_emptyAtMs, nowMs) + TimeMs(bytes);
        if (_count == _frames.Length)
        {
            // Only an urgent frame goes when the table is full. It shares the last entry.
            _count--;
            bytes += _frames[Place(_count)].Bytes;
        }

        _frames[Place(_count)] = new SentFrame(sequence, nowMs, bytes, BytesInFlight, _lastLeftAtMs, _burstBytes);
        _count++;
    }

    /// <summary>Takes a receipt for all frames up to one, which arrived at a time of the other end's. True if it is news.</summary>
    public bool Received(long sequence, long arrivedAtMs, long nowMs)
    {
        bool isNews = false;
        while (_count > 0 && _frames[_first].Sequence <= sequence)
        {
            SentFrame frame = _frames[_first];
            _first = Place(1);
            _count--;
            BytesInFlight -= frame.Bytes;
            isNews = true;
            if (frame.Sequence == sequence)
            {
                Learn(frame, arrivedAtMs, nowMs);
                Reckon();
            }
        }

        return isNews;
    }

    private static long Least(long a, long b) => a < b ? a : b;

    private static long Most(long a, long b) => a > b ? a : b;

    private int Place(int index) => (_first + index) % _frames.Length;

    private long TimeMs(int bytes) => 1000L * bytes / _bytesPerSecond;

    private void Learn(SentFrame frame, long arrivedAtMs, long nowMs)
    {
        NoteRoundTrip(nowMs - frame.SentAtMs);
        long waitMs = WaitMs(arrivedAtMs - frame.SentAtMs);
        _lastLeftAtMs = frame.SentAtMs + waitMs;

        // The link is at least as fast as either shows: it has carried all that was in flight, and the burst within the wait.
        long rate = Most(
            1000L * frame.FlightBytes / Most(_lastLeftAtMs - frame.FlightFromMs, TimingDoubtMs),
            1000L * frame.BurstBytes / (waitMs + TimingDoubtMs));

        // A sender with little to send shows a low rate on any link, so only a long wait lowers it.
        bool wasBusy = waitMs > BufferMs / 2 && frame.FlightBytes >= PieceSize.UsualBytes;
        if (wasBusy || rate > _bytesPerSecond)
        {
            _bytesPerSecond = Most(rate, LeastBytesPerSecond);
        }

        if (2 * rate >= _bytesPerSecond)
        {
            _provenAtMs = nowMs;
        }

        long growth = frame.FlightBytes < SmallFlightBytes ? SmallGrowth : LargeGrowth;
        long provenBytes = Most(_windowBytes, growth * frame.FlightBytes);
        long neededBytes = _bytesPerSecond * (_roundTripMs - waitMs + WindowSpareMs) / 1000;
        _windowBytes = (int)Least(mostWindowBytes, Most(FirstWindowBytes, Least(provenBytes, neededBytes)));
        Gauge.Note(rate, wasBusy);
    }

    /// <summary>How much longer than the quickest frame this one took to arrive.</summary>
    private long WaitMs(long delayMs)
    {
        // The wait is part of the round trip. Where it seems to be more, one of the clocks has drifted or been set.
        _leastDelayMs = Most(Least(_leastDelayMs, delayMs), delayMs - (_roundTripMs - _leastRoundTripMs));
        return delayMs - _leastDelayMs;
    }

    private void Reckon()
    {
        _emptyAtMs = _lastLeftAtMs;
        for (int i = 0; i < _count; i++)
        {
            _emptyAtMs = Most(_emptyAtMs, _frames[Place(i)].SentAtMs) + TimeMs(_frames[Place(i)].Bytes);
        }
    }

    private readonly struct SentFrame(long sequence, long sentAtMs, int bytes, int flightBytes, long flightFromMs, int burstBytes)
    {
        public long Sequence { get; } = sequence;

        public long SentAtMs { get; } = sentAtMs;

        public int Bytes { get; } = bytes;

        /// <summary>All that awaited a receipt once it was sent.</summary>
        public int FlightBytes { get; } = flightBytes;

        /// <summary>None of that had left the link's buffer before this.</summary>
        public long FlightFromMs { get; } = flightFromMs;

        /// <summary>It and the frames that were sent in the same moment before it.</summary>
        public int BurstBytes { get; } = burstBytes;
    }
}
