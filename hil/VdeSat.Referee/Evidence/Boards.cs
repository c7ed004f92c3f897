using VdeSat.Referee.Standard;

namespace VdeSat.Referee.Evidence;

/// <summary>The bulletin boards that were heard. Their parts may come from different frames.</summary>
internal sealed class Boards
{
    // The longest BBSC has 225 slots.
    private const double SameTurnS = 6;

    // Doppler moves by up to 60 Hz a second.
    private const double SameSatelliteHz = 400;
    private const int PairMessages = 3;

    private readonly Dictionary<(int Satellite, int Version), Board> _boards = [];

    public Boards(IEnumerable<Burst> bursts)
    {
        foreach (IGrouping<(int, int), (Message Start, Message Part)> heard in bursts.Where(burst => !burst.Link.IsUplink)
            .GroupBy(burst => (burst.Capture?.Name, burst.CarrierHz)).SelectMany(Attribute)
            .GroupBy(found => (found.Start.Satellite!.Value, found.Start.BoardVersion)))
        {
            // A part that was heard in two forms belongs in part to some other board, and neither can be trusted.
            List<Message> parts =
                [.. heard.Select(found => found.Part).DistinctBy(part => Convert.ToHexString(part.Bytes)).OrderBy(part => part.Type)];
            if (parts.Count != PairMessages || parts.DistinctBy(part => part.Type).Count() != PairMessages)
            {
                continue;
            }

            if (Board.Read(heard.First().Start, parts) is { } board)
            {
                _boards[heard.Key] = board;
            }
            else
            {
                HasUnreadable = true;
            }
        }
    }

    public IReadOnlyCollection<Board> All => _boards.Values;

    /// <summary>Whether a board was heard whose channels do not make a frame by the rules of the text.</summary>
    public bool HasUnreadable { get; }

    public Board? Find(int satellite, int version) => _boards.GetValueOrDefault((satellite, version));

    // Only a type 1 names the satellite and version. A later part is its own if it follows in the same turn and sounds alike.
    private static IEnumerable<(Message Start, Message Part)> Attribute(IEnumerable<Burst> channel)
    {
        var starts = new List<(Burst Burst, Message Message)>();
        foreach (Burst burst in channel.OrderBy(burst => burst.TimeS))
        {
            starts.RemoveAll(start => burst.TimeS - start.Burst.TimeS > SameTurnS);
            starts.AddRange(burst.OfType(Message.BoardStart).Select(message => (burst, message)));
            foreach (Message part in burst.Messages.Where(message => message.Type - Message.BoardStart is >= 1 and <= PairMessages))
            {
                List<Message> owners =
                [
                    .. starts.Where(start => start.Burst.Gold == burst.Gold && Math.Abs(start.Burst.OffsetHz - burst.OffsetHz) < SameSatelliteHz)
                        .Select(start => start.Message).DistinctBy(start => (start.Satellite, start.BoardVersion)),
                ];
                if (owners.Count == 1)
                {
                    yield return (owners[0], part);
                }
            }
        }
    }
}
