using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Sim.Channel;
using VdeSat.Sim.Scenarios;

namespace VdeSat.Sim.World;

/// <summary>The satellites, the ships and the air between them, moved on slot by slot. A station is stepped only when it has work.</summary>
public sealed class Space
{
    private readonly PriorityQueue<Node, long> _satelliteSteps = new();
    private readonly PriorityQueue<Node, long> _shipSteps = new();
    private readonly List<AirBurst> _sent = [];
    private readonly Scenario _scenario;
    private readonly Interference _interference;
    private readonly Fades? _fades;
    private readonly Sky _sky;
    private readonly Backlog? _backlog;
    private readonly Action<Node> _wake;
    private readonly Action<Node> _queue;
    private bool _isBehind;

    internal Space(Scenario scenario, Timeline timeline, IReadOnlyList<SatelliteNode> satellites, IReadOnlyList<ShipNode> ships,
        CpmSignature? signature)
    {
        (_scenario, Timeline, Satellites, Ships, Next) = (scenario, timeline, satellites, ships, timeline.First);
        (_wake, _queue) = (Wake, Queue);
        _sky = new Sky(scenario, satellites, ships);
        _interference = new Interference(scenario, timeline);
        _fades = scenario.Channel.Fading == Fading.Rice ? new Fades(scenario.Seed) : null;
        Air = scenario.Fidelity == Fidelity.Waveform
            ? new WaveformAir(scenario, Nodes.Select(NewAntenna), timeline, signature)
            : new LinkAir(scenario, _interference, _fades);
        _backlog = Air is LinkAir link ? new Backlog(link, _sky, satellites, timeline) : null;
        foreach (Node node in Nodes)
        {
            Wake(node);
        }
    }

    internal event Action<AirBurst>? Launched;

    internal Timeline Timeline { get; }

    internal IReadOnlyList<SatelliteNode> Satellites { get; }

    internal IReadOnlyList<ShipNode> Ships { get; }

    internal IEnumerable<Node> Nodes => Satellites.Concat<Node>(Ships);

    internal Air Air { get; }

    /// <summary>The slot that <see cref="Advance"/> will play.</summary>
    public Slot Next { get; private set; }

    internal Antenna NewAntenna(Node node) => new(node, _scenario, Timeline, _interference, _fades);

    internal Visibility VisibilityOf(ShipNode ship) => _sky.VisibilityOf(ship);

    /// <summary>Call after handing a station anything, since that may bring its next step forward.</summary>
    internal void Wake(Node node)
    {
        if (node.Wake(Next))
        {
            Queue(node);
        }
    }

    /// <summary>Plays a slot. It may leave the ships behind, as <see cref="Backlog"/> explains.</summary>
    public void Advance()
    {
        Slot slot = Next;
        if ((slot - Timeline.First) % Sky.RefreshSlots == 0)
        {
            CatchUp();
            _sky.Refresh(Timeline.SecondsAt(slot));
        }

        Next += 1;
        StepDue(_satelliteSteps);
        _isBehind = true;
        if (_backlog?.Holds(slot) != true)
        {
            CatchUp();
        }
    }

    /// <summary>Brings the ships up to <see cref="Next"/>. Call it before looking at a ship, or changing one or the air.</summary>
    public void CatchUp()
    {
        if (_isBehind)
        {
            _isBehind = false;
            _backlog?.Play(_sent, _queue);
            StepDue(_shipSteps);

            // A window's samples reach into the slot after it, so it is received only once that slot's bursts have left.
            Air.Deliver(Next - 1, _wake);
        }
    }

    private void Queue(Node node)
    {
        if (node.QueuedFor != Slot.Never)
        {
            (node is ShipNode ? _shipSteps : _satelliteSteps).Enqueue(node, node.QueuedFor.Index);
        }
    }

    private void StepDue(PriorityQueue<Node, long> steps)
    {
        while (steps.TryPeek(out Node? node, out long due) && due < Next.Index)
        {
            steps.Dequeue();
            if (node.QueuedFor.Index == due)
            {
                node.Step(Timeline, _sent);
                Queue(node);
            }
        }

        if (_sent.Count > 0)
        {
            _sent.Sort(static (a, b) => a.Number.CompareTo(b.Number));
            foreach (AirBurst burst in _sent)
            {
                Air.Launch(burst);
                Launched?.Invoke(burst);
            }

            _sent.Clear();
        }
    }
}
