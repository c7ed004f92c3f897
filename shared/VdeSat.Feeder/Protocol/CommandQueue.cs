namespace VdeSat.Feeder;

/// <summary>
/// One satellite's commands without a result, and the order in which they go up: silence, cancellations, other orders, small messages
/// of the highest priority, and then messages by priority. Equals go in the order given, and none overtakes a command that it rests on.
/// </summary>
internal sealed class CommandQueue
{
    private const int ExpressRank = FeederLimits.Priority + 1;
    private const int OrderRank = ExpressRank + 1;
    private const int CancelRank = OrderRank + 1;
    private const int SilenceRank = CancelRank + 1;

    private readonly Dictionary<ulong, Pending> _all = [];
    private readonly SortedSet<Pending> _unsent =
        new(Comparer<Pending>.Create((a, b) => a.Rank == b.Rank ? a.Turn.CompareTo(b.Turn) : b.Rank.CompareTo(a.Rank)));

    // Parcels whose pieces the payload holds in vain.
    private readonly List<ulong> _abandoned = [];
    private long _turns;
    private long _awaitedBytes;

    public int Count => _all.Count;

    /// <summary>How many have gone up whole in this session.</summary>
    public int Awaited => _all.Count - _unsent.Count;

    public bool HasUnsent => _unsent.Count > 0;

    /// <summary>What has yet to be sent, by the priority of message that it goes with or ahead of.</summary>
    public IEnumerable<(int Priority, int Bytes)> Backlog =>
        _unsent.Select(pending => (Math.Min(pending.Rank, FeederLimits.Priority), pending.Parcel.LeftBytes));

    public IEnumerable<ulong> MessagesBegun(int leastBytes) =>
        _all.Values.Where(pending => pending.Parcel.Offset >= leastBytes).Select(pending => pending.Command.Submit?.MessageId).OfType<ulong>();

    public void Add(Command command)
    {
        var added = new Pending(command, ++_turns);
        if (!_all.TryAdd(command.Id, added))
        {
            return;
        }

        added.Rank = RankOf(added);
        foreach (Pending earlier in _all.Values.Where(earlier => earlier != added && Concerns(command, earlier.Command)).ToList())
        {
            if (command.Cancel is not null)
            {
                // The payload's answer to the cancellation says whether it ever had the message.
                Remove(earlier.Command.Id);
            }
            else if (command.DopplerTable is not null)
            {
                added.Rank = Math.Max(added.Rank, earlier.Rank);
            }
            else if (earlier.Rank < added.Rank)
            {
                Promote(earlier, added.Rank);
            }
        }

        _unsent.Add(added);
    }

    public bool Withdraw(ulong id) => _all.TryGetValue(id, out Pending? pending) && !pending.WasSent && Remove(id);

    public bool Remove(ulong id)
    {
        if (!_all.Remove(id, out Pending? pending))
        {
            return false;
        }

        if (!_unsent.Remove(pending))
        {
            _awaitedBytes -= pending.Parcel.TotalBytes;
        }
        else if (pending.Parcel.IsPartSent)
        {
            _abandoned.Add(pending.Parcel.Id);
        }

        return true;
    }

    /// <summary>Starts a session, in which all is sent again but the pieces that the payload holds.</summary>
    public void Rewind(IList<Piece> held)
    {
        _awaitedBytes = 0;
        foreach (Pending pending in _all.Values)
        {
            pending.Parcel.Resume(held);
            _unsent.Add(pending);
        }

        _abandoned.Clear();
        _abandoned.AddRange(held.Select(piece => piece.Parcel).Except(_unsent.Where(p => p.Parcel.IsPartSent).Select(p => p.Parcel.Id)));
    }

    /// <summary>Puts in a frame what may go now.</summary>
    public void Fill(Frame frame, DataStream stream)
    {
        frame.Pieces.AddRange(_abandoned.Select(parcel => new Piece { Parcel = parcel }));
        _abandoned.Clear();
        int roomBytes = stream.RoomBytes;
        while (frame.Commands.Count < FeederLimits.InFlight && _unsent.Min is { } next && MayGo(next, stream))
        {
            int bytes = next.Parcel.AddTo(frame, roomBytes, stream.IsPaced);
            if (bytes == 0)
            {
                return;
            }

            roomBytes -= bytes;
            next.WasSent = true;
            if (next.Parcel.LeftBytes == 0)
            {
                _unsent.Remove(next);
                _awaitedBytes += next.Parcel.TotalBytes;
            }
        }
    }

    private static int RankOf(Pending pending) => pending.Command switch
    {
        { Silence: not null } => SilenceRank,
        { Cancel: not null } => CancelRank,
        { Submit.Priority: >= FeederLimits.Priority } when pending.Parcel.TotalBytes <= FeederLimits.ExpressBytes => ExpressRank,
        { Submit: { } submit } => (int)Math.Min(submit.Priority, FeederLimits.Priority),

        // A table goes with the messages that use it.
        { DopplerTable: not null } => 0,

        // These are a few bytes, and have no priority of their own.
        { PollShip: not null } or { NotifyShip: not null } => FeederLimits.Priority,
        _ => OrderRank,
    };

    /// <summary>Whether the order of two commands matters.</summary>
    private static bool Concerns(Command later, Command earlier) => later switch
    {
        { Silence: not null } => earlier.Resume is not null,
        { Cancel: { } cancel } => cancel.MessageId == (earlier.Submit?.MessageId ?? earlier.PollShip?.MessageId),
        { Submit: { } submit } =>
            submit.MessageId == earlier.Submit?.MessageId || (submit.Destination != 0 && submit.Destination == earlier.DopplerTable?.Station),
        { DopplerTable: { Station: 0 } table } => table.MessageId == earlier.Submit?.MessageId,
        _ => false,
    };

    private void Promote(Pending pending, int rank)
    {
        bool isUnsent = _unsent.Remove(pending);
        pending.Rank = rank;
        if (isUnsent)
        {
            _unsent.Add(pending);
        }
    }

    private bool MayGo(Pending next, DataStream stream)
    {
        if (next.Rank == SilenceRank)
        {
            return true;
        }

        bool isUrgent = next.Rank >= ExpressRank;
        int extra = isUrgent ? FeederLimits.UrgentCommands : 0;
        if (stream.Terms is not { } terms)
        {
            return Awaited < FeederLimits.InFlight + extra && (isUrgent || _awaitedBytes < FeederLimits.InFlightBytes);
        }

        return Awaited < Math.Clamp(terms.Commands, 1, FeederLimits.PacedCommands) + extra
            && (isUrgent ? stream.HasRoomForUrgent : stream.HasRoom);
    }

    private sealed class Pending(Command command, long turn)
    {
        public Command Command => command;

        public long Turn => turn;

        public Parcel Parcel { get; } = new(command);

        public int Rank { get; set; }

        public bool WasSent { get; set; }
    }
}
