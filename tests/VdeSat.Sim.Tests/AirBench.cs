using VdeSat.Codec;
using VdeSat.Radio.Stations;
using VdeSat.Sim.Channel;
using VdeSat.Sim.Scenarios;
using VdeSat.Sim.World;

namespace VdeSat.Sim.Tests;

/// <summary>A scenario's geometry and channel without its stations: the same bursts cross the air at either fidelity.</summary>
internal sealed class AirBench
{
    private readonly Timeline _timeline;
    private readonly Air _air;
    private readonly LinkJudge? _judge;
    private readonly Ear _ear = new();
    private readonly Random _random = new(1);
    private Slot _next;

    public AirBench(Scenario scenario, Fidelity fidelity)
    {
        _timeline = new Timeline(scenario.Start);
        _next = _timeline.First + 1;
        Dice DiceOf(long id) => new(scenario.Seed, Dice.Use.Station, id);
        Satellites = [.. scenario.Satellites.Select((spec, i) => new SatelliteNode(spec, null!, _timeline, DiceOf(spec.Id)) { Index = i })];
        Ships = [.. scenario.Ships.Select((spec, i) => new ShipNode(spec, null!, scenario.Channel, DiceOf(spec.Mmsi)) { Index = i })];
        _ = new Sky(scenario, Satellites, Ships);
        var interference = new Interference(scenario, _timeline);
        Fades? fades = scenario.Channel.Fading == Fading.Rice ? new Fades(scenario.Seed) : null;
        Node[] nodes = [.. Satellites, .. Ships];
        Array.ForEach(nodes, node => node.Station = new Ear());
        _air = fidelity == Fidelity.Link
            ? new LinkAir(scenario, interference, fades)
            : new WaveformAir(scenario, nodes.Select(node => new Antenna(node, scenario, _timeline, interference, fades)), _timeline, null);
        _judge = (_air as LinkAir)?.NewJudge();
    }

    public SatelliteNode[] Satellites { get; }

    public ShipNode[] Ships { get; }

    /// <summary>Has each sender send a burst in the next window, and returns what one receiver makes of them.</summary>
    public List<Reception> Send(int link, IEnumerable<Node> senders, Node receiver)
    {
        Waveform waveform = Waveform.For(new LinkId(link));
        var window = new ReceiveWindow(_next, Channels.CentreHz(receiver is ShipNode ? 2226 : 1226), waveform.Link);
        foreach (Node sender in senders)
        {
            byte[] payload = new byte[waveform.PayloadBytes];
            if (waveform.Link == LinkId.UplinkSignalling)
            {
                // Requests differ in few bits, which makes them easier to part than random bytes.
                new ResourceRequest { Station = new StationId(sender.Id), Satellite = 1, Size = 1, Cqi = _random.Next(70, 80) }.Write(payload, 0);
            }
            else
            {
                _random.NextBytes(payload);
            }

            GoldCode gold = sender is SatelliteNode && sender.Index % 2 == 1 ? GoldCode.Ss1 : GoldCode.Ss0;
            var transmission = new Transmission(window.Slot, window.CarrierHz, window.Link, payload) { Gold = gold };
            _air.Launch(new AirBurst(sender, transmission, 0, _timeline));
        }

        (_ear.Window, _ear.Heard, receiver.Station) = (window, [], _ear);
        _next += waveform.Slots;
        _air.Deliver(_next, _ => { });
        List<LinkWindow> downlink = [];
        (_air as LinkAir)?.Downlink.Take(_next, downlink);
        downlink.ForEach(ended => _judge!.Judge(receiver, ended));
        receiver.Station = new Ear();
        return _ear.Heard;
    }

    private sealed class Ear : IStation
    {
        public ReceiveWindow? Window { get; set; }

        public List<Reception> Heard { get; set; } = [];

        public Slot NextStep => Slot.Never;

        public void Step(Slot slot, List<Transmission> bursts) => throw new InvalidOperationException("It only listens.");

        public void Listen(Slot end, List<ReceiveWindow> windows)
        {
            if (Window is { } window)
            {
                windows.Add(window);
            }
        }

        public void Receive(in Reception burst) => Heard.Add(burst);
    }
}
