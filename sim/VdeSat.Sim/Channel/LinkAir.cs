using VdeSat.Codec;
using VdeSat.Sim.Scenarios;
using VdeSat.Sim.World;

namespace VdeSat.Sim.Channel;

/// <summary>The channel without samples: it gathers the bursts of each window, and what overlaps them, for a <see cref="LinkJudge"/>.</summary>
internal sealed class LinkAir : Air
{
    // Below this many receivers, waking a second thread costs more than it saves.
    private const int ParallelPaths = 200;

    private readonly PriorityQueue<AirBurst, (long End, long Number)> _flying = new();
    private readonly List<AirBurst> _recent = [];
    private readonly List<AirBurst> _ending = [];
    private readonly LinkJudge[] _judges;

    public LinkAir(Scenario scenario, Interference interference)
        : base(scenario)
    {
        var curves = new ErrorCurves(scenario.Channel.Fading);
        _judges = [.. Enumerable.Range(0, ShipNode.Lanes).Select(lane => new LinkJudge(lane, this, scenario, curves, interference))];
    }

    public override void Launch(AirBurst burst)
    {
        _recent.Add(burst);
        _flying.Enqueue(burst, (burst.End.Index, burst.Number));
    }

    public override void Deliver(Slot end)
    {
        while (_flying.TryPeek(out _, out (long End, long) next) && next.End <= end.Index)
        {
            _ending.Add(_flying.Dequeue());
        }

        if (_ending.Count > 0)
        {
            foreach (IEnumerable<AirBurst> window in _ending.GroupBy(burst => burst.Window))
            {
                DeliverWindow([.. window]);
            }

            Slot needed = new(_flying.UnorderedItems.Select(item => item.Element.Transmission.Slot.Index).Append(end.Index).Min());
            _recent.RemoveAll(burst => burst.End <= needed);
            _ending.Clear();
        }
    }

    private void DeliverWindow(AirBurst[] bursts)
    {
        AirBurst first = bursts[0];
        (AirBurst, double)[] overlapping =
        [
            .. from other in _recent
               let overlapS = Math.Min(other.EndS, first.EndS) - Math.Max(other.StartS, first.StartS)
               let share = other.Band.ShareIn(first.Band) * overlapS / first.Waveform.DurationS
               where other.IsDownlink == first.IsDownlink && share > 0
               select (other, share),
        ];

        // The lanes share no ship, and every draw is a function of its burst and receiver, so threads cannot change the outcome.
        if (!first.IsDownlink)
        {
            _judges[0].Judge(bursts, overlapping);
        }
        else if (bursts.Sum(burst => burst.Sender.Paths.Count) < ParallelPaths)
        {
            Array.ForEach(_judges, judge => judge.Judge(bursts, overlapping));
        }
        else
        {
            Parallel.ForEach(_judges, judge => judge.Judge(bursts, overlapping));
        }
    }
}
