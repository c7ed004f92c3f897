using VdeSat.Codec;
using VdeSat.Sim.Channel;

namespace VdeSat.Sim.Results;

/// <summary>What went on the air: counts for the whole run, and the bursts themselves in the passes that the report draws.</summary>
public sealed class AirLog(Spotlight spotlight)
{
    private const int MaxBursts = 100_000;

    private readonly Queue<AirBurst> _unsettled = new();

    internal List<AirBurst> Bursts { get; } = [];

    public long Count { get; private set; }

    public long Retransmissions { get; private set; }

    public long RacSent { get; private set; }

    public long RacLost { get; private set; }

    /// <summary>The logical channel that a burst belongs to, by who sent it how, and what it carries.</summary>
    internal static SlotFunction FunctionOf(AirBurst burst) => (MessageType)burst.Transmission.Payload[0] switch
    {
        >= MessageType.BoardNetwork and <= MessageType.BoardSignatureS => SlotFunction.Bbsc,
        >= MessageType.StartFragment and <= MessageType.EndFragment => SlotFunction.Data,
        _ when burst.IsDownlink => SlotFunction.Asc,
        _ when burst.IsRandomAccess => SlotFunction.Rac,
        _ => SlotFunction.Dsch,
    };

    internal void Add(AirBurst burst)
    {
        Count++;
        Retransmissions += burst.Transmission.IsRetransmission ? 1 : 0;
        if (Bursts.Count < MaxBursts && spotlight.Covers(burst.StartS))
        {
            Bursts.Add(burst);
        }

        if (burst.IsRandomAccess)
        {
            _unsettled.Enqueue(burst);
        }
    }

    /// <summary>Counts the RAC bursts whose fate was decided before a slot.</summary>
    public void Settle(Slot next)
    {
        while (_unsettled.TryPeek(out AirBurst? burst) && burst.End < next)
        {
            RacSent++;
            RacLost += _unsettled.Dequeue().WasHeard ? 0 : 1;
        }
    }
}
