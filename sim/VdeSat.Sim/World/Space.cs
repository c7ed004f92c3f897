using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Modem.Stations;
using VdeSat.Sim.Channel;
using VdeSat.Sim.Scenarios;

namespace VdeSat.Sim.World;

/// <summary>The satellites, the ships and the air between them, moved on slot by slot. A station is stepped only when it has work.</summary>
internal sealed class Space
{
    private readonly PriorityQueue<Node, (long Slot, long Id)> _steps = new();
    private readonly List<Transmission> _bursts = [];
    private readonly Scenario _scenario;
    private readonly Interference _interference;
    private readonly Sky _sky;
    private long _launched;

    public Space(Scenario scenario, Timeline timeline, IReadOnlyList<SatelliteNode> satellites, IReadOnlyList<ShipNode> ships,
        CpmSignature? signature)
    {
        (_scenario, Timeline, Satellites, Ships, Next) = (scenario, timeline, satellites, ships, timeline.First);
        _sky = new Sky(scenario, satellites, ships);
        _interference = new Interference(scenario, timeline);
        Air = scenario.Fidelity == Fidelity.Waveform
            ? new WaveformAir(scenario, Nodes.Select(NewAntenna), timeline, signature)
            : new LinkAir(scenario, _interference);
        Air.Handed += Wake;
        foreach (Node node in Nodes)
        {
            Wake(node);
        }
    }

    public event Action<AirBurst>? Launched;

    public Timeline Timeline { get; }

    public IReadOnlyList<SatelliteNode> Satellites { get; }

    public IReadOnlyList<ShipNode> Ships { get; }

    public IEnumerable<Node> Nodes => Satellites.Concat<Node>(Ships);

    public Air Air { get; }

    /// <summary>The slot that <see cref="Advance"/> will play.</summary>
    public Slot Next { get; private set; }

    public Antenna NewAntenna(Node node) => new(node, _scenario, Timeline, _interference);

    /// <summary>Call after handing a station anything, since that may bring its next step forward.</summary>
    public void Wake(Node node)
    {
        Slot due = node.Station.NextStep;
        due = due < Next ? Next : due;
        if (due < node.QueuedFor)
        {
            node.QueuedFor = due;
            lock (_steps)
            {
                _steps.Enqueue(node, (due.Index, node.Id));
            }
        }
    }

    public void Advance()
    {
        Slot slot = Next;
        Next += 1;
        if ((slot - Timeline.First) % Sky.RefreshSlots == 0)
        {
            _sky.Refresh(Timeline.SecondsAt(slot));
        }

        while (_steps.TryPeek(out Node? node, out (long Slot, long) due) && due.Slot <= slot.Index)
        {
            _steps.Dequeue();
            if (node.QueuedFor == slot)
            {
                Step(node, slot);
            }
        }

        // A window's samples reach into the slot after it, so it is received only once that slot's bursts have left.
        Air.Deliver(slot);
    }

    private void Step(Node node, Slot slot)
    {
        node.QueuedFor = Slot.Never;
        _bursts.Clear();
        node.Station.Step(slot, _bursts);
        Wake(node);
        foreach (Transmission transmission in _bursts)
        {
            var burst = new AirBurst(++_launched, node, transmission, Timeline);
            if (node.Mutes == 0 && !(node is ShipNode ship && ship.SendsAisIn(slot - Timeline.First, burst.Waveform.Slots)))
            {
                node.NoteSending(burst.StartS, burst.EndS);
                Air.Launch(burst);
                Launched?.Invoke(burst);
            }
        }
    }
}
