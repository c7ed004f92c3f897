namespace VdeSat.Feeder;

/// <summary>
/// The payload's reports as one session sends them. They go in order, because the ground drops repeats by their numbers. Results and
/// final statuses would then wait behind every ship's file, so while there is a backlog a copy of each goes ahead.
/// </summary>
/// <param name="held">The pieces that the ground has from an earlier session.</param>
internal sealed class ReportQueue(IList<Piece> held)
{
    // Less than this is gone in a moment, even on a slow link.
    private const int BacklogBytes = 4096;

    // Reading the whole backlog at once would keep the caller from its radio.
    private const int MostReadBytesPerStep = 256 * 1024;

    private readonly Queue<(ulong Number, int Bytes)> _unstored = new();
    private readonly Queue<(ulong Number, int Bytes)> _backlog = new();
    private readonly Queue<Report> _answers = new();
    private (ulong Number, Parcel Parcel)? _next;
    private ulong _lastSent;
    private ulong _lastRead;
    private long _unstoredBytes;
    private long _backlogBytes;

    public bool AwaitsStoring => _unstored.Count > 0;

    public bool HasUnsent => _next is not null;

    /// <summary>Whether the last <see cref="LookAhead"/> stopped short of the backlog's end.</summary>
    public bool HasUnread { get; private set; }

    /// <summary>Takes the ground's word that it has stored up to a number. Gives the last report that this is news of, or 0.</summary>
    public ulong Stored(ulong number)
    {
        ulong last = 0;
        while (_unstored.TryPeek(out (ulong Number, int Bytes) oldest) && oldest.Number <= number)
        {
            _unstoredBytes -= _unstored.Dequeue().Bytes;
            last = oldest.Number;
        }

        return last;
    }

    /// <summary>Finds the answers among the reports that have to wait.</summary>
    public void LookAhead(IFeederPayload payload, DataStream stream)
    {
        HasUnread = false;
        if (!stream.IsPaced || stream.Pacer.IsInstant || (stream.HasRoom && _next is null))
        {
            return;
        }

        _lastRead = Math.Max(_lastRead, _lastSent);
        for (int readBytes = 0; !HasUnread && payload.ReportAfter(_lastRead) is { } report; HasUnread = readBytes > MostReadBytesPerStep)
        {
            int bytes = report.CalculateSize();
            readBytes += bytes;
            _lastRead = report.Number;
            if (report.Result is not null || report.Status?.Step >= MessageStep.Delivered)
            {
                _answers.Enqueue(report);
            }
            else
            {
                _backlog.Enqueue((report.Number, bytes));
                _backlogBytes += bytes;
            }
        }
    }

    /// <summary>Puts in a frame what may go now.</summary>
    public void Fill(Frame frame, IFeederPayload payload, DataStream stream)
    {
        int roomBytes = stream.RoomBytes;
        while (_backlogBytes > BacklogBytes && roomBytes > 0 && stream.HasRoomForUrgent && _answers.TryDequeue(out Report? answer))
        {
            Report copy = answer.Clone();
            copy.Number = 0;
            frame.LiveReports.Add(copy);
            roomBytes -= copy.CalculateSize();
        }

        while ((_next ??= Read(payload)) is (ulong number, Parcel parcel) && HasRoom(stream))
        {
            int bytes = parcel.AddTo(frame, roomBytes, stream.IsPaced);
            if (bytes == 0)
            {
                return;
            }

            roomBytes -= bytes;
            if (parcel.LeftBytes == 0)
            {
                Finish(number, parcel.TotalBytes);
            }
        }
    }

    private bool HasRoom(DataStream stream) =>
        stream.IsPaced ? stream.HasRoom : _unstored.Count < FeederLimits.InFlight && _unstoredBytes < FeederLimits.InFlightBytes;

    private (ulong Number, Parcel Parcel)? Read(IFeederPayload payload)
    {
        if (payload.ReportAfter(_lastSent) is not { } report)
        {
            return null;
        }

        var parcel = new Parcel(report);
        parcel.Resume(held);
        return (report.Number, parcel);
    }

    private void Finish(ulong number, int bytes)
    {
        (_next, _lastSent) = (null, number);
        _unstored.Enqueue((number, bytes));
        _unstoredBytes += bytes;
        while (_backlog.TryPeek(out (ulong Number, int Bytes) first) && first.Number <= number)
        {
            _backlogBytes -= _backlog.Dequeue().Bytes;
        }

        while (_answers.TryPeek(out Report? answer) && answer.Number <= number)
        {
            _answers.Dequeue();
        }
    }
}
