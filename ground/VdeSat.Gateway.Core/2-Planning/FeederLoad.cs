using VdeSat.Gateway.Accepting;

namespace VdeSat.Gateway.Planning;

/// <summary>Bytes that are to go up a feeder link. A message waits only for those of its own priority and above.</summary>
internal sealed class FeederLoad
{
    // A command's fields and windows, and a Doppler table for three passes.
    private const int CommandBytes = 100;
    private const int DopplerTableBytes = 2000;

    private readonly long[] _atOrAbove = new long[Submission.MaxPriority + 1];
    private readonly HashSet<uint> _ships = [];

    public long AheadOf(Ticket ticket) => _atOrAbove[ticket.Message.Priority];

    /// <summary>What must go up until a message is on board. A ship's messages share one Doppler table.</summary>
    public long Through(Ticket ticket) =>
        AheadOf(ticket) + ticket.StoredBytes + CommandBytes + (_ships.Contains(ticket.Message.Destination) ? 0 : DopplerTableBytes);

    public void Add(Ticket ticket)
    {
        Add(ticket.Message.Priority, Through(ticket) - AheadOf(ticket));
        _ships.Add(ticket.Message.Destination);
    }

    public void Add(int priority, long bytes)
    {
        for (; priority >= 0; priority--)
        {
            _atOrAbove[priority] += bytes;
        }
    }

    public void StartFrom(FeederLoad other) => other._atOrAbove.CopyTo(_atOrAbove, 0);
}
