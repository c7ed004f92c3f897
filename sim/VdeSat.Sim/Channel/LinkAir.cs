using VdeSat.Codec;
using VdeSat.Sim.Scenarios;
using VdeSat.Sim.World;

namespace VdeSat.Sim.Channel;

/// <summary>
/// The channel without samples, in which a <see cref="LinkJudge"/> decides each burst's fate. It delivers the uplink itself, and
/// leaves the downlink's windows to a <see cref="Backlog"/>.
/// </summary>
internal sealed class LinkAir : Air
{
    private readonly Scenario _scenario;
    private readonly Interference _interference;
    private readonly Fades? _fades;
    private readonly ErrorCurves _curves;
    private readonly WindowQueue _uplink;
    private readonly LinkJudge _judge;
    private readonly List<LinkWindow> _ended = [];
    private readonly HashSet<Node> _reached = [];

    public LinkAir(Scenario scenario, Interference interference, Fades? fades)
        : base(scenario)
    {
        (_scenario, _interference, _fades, _curves) = (scenario, interference, fades, new ErrorCurves(scenario.Channel.Fading));
        (Downlink, _uplink) = (new WindowQueue(scenario.Satellites.Count), new WindowQueue(scenario.Satellites.Count));
        _judge = NewJudge();
    }

    public WindowQueue Downlink { get; }

    public LinkJudge NewJudge() => new(this, _scenario.Seed, _curves, _interference, _fades);

    public override void Launch(AirBurst burst) => (burst.IsDownlink ? Downlink : _uplink).Launch(burst);

    public override void Deliver(Slot end, Action<Node> wake)
    {
        _ended.Clear();
        _uplink.Take(end, _ended);
        foreach (LinkWindow window in _ended)
        {
            _reached.Clear();
            foreach (Overlap overlap in window.Overlaps)
            {
                foreach (RadioPath path in overlap.Burst.Sender.Paths)
                {
                    if (overlap.IsWanted && _reached.Add(path.Satellite) && _judge.Judge(path.Satellite, window))
                    {
                        wake(path.Satellite);
                    }
                }
            }
        }
    }
}
