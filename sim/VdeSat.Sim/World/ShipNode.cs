using VdeSat.Codec;
using VdeSat.Orbits;
using VdeSat.Sim.Channel;
using VdeSat.Sim.Scenarios;
using VdeSat.Terminal;

namespace VdeSat.Sim.World;

/// <summary>A ship with its terminal. Annex 2 allows its oscillator 3 ppm.</summary>
internal sealed class ShipNode(ShipSpec spec, ShipTerminal terminal, ChannelSpec channel, Dice dice)
    : Node(spec.Mmsi, terminal, 3e-6 * ((2 * dice.Uniform(0)) - 1))
{
    private readonly int _aisIntervalSlots = channel.AisIntervalSlots;
    private readonly int _firstAisSlot = (int)(dice.Uniform(1) * channel.AisIntervalSlots);

    public ShipSpec Spec => spec;

    public ShipTerminal Terminal => terminal;

    public GroundPosition Position { get; set; } = spec.Origin;

    public override double NoiseDbmPerHz { get; } = spec.NoiseDbmPerHz ?? channel.ShipNoiseDbmPerHz;

    /// <summary>Whether the <see cref="Backlog"/> lists it among the ships with a data channel.</summary>
    public bool IsAllocated { get; set; }

    protected override bool IsFullDuplex => false;

    public RadioPath? PathTo(SatelliteNode satellite)
    {
        foreach (RadioPath path in Paths)
        {
            if (path.Satellite == satellite)
            {
                return path;
            }
        }

        return null;
    }

    public override void Step(Timeline timeline, List<AirBurst> sent)
    {
        (int bursts, long onRac) = (sent.Count, terminal.RacMessages);
        base.Step(timeline, sent);

        // A terminal has one transmitter, so it sends at most one burst in a step.
        if (sent.Count > bursts)
        {
            sent[^1].IsRandomAccess = terminal.RacMessages > onRac;
        }
    }

    public override void AddBlanks(double fromS, double toS, List<(double FromS, double ToS)> blanks)
    {
        base.AddBlanks(fromS, toS, blanks);
        if (_aisIntervalSlots > 0)
        {
            for (long slot = NextAisSlot((long)Math.Floor(fromS / Slot.Seconds)); slot * Slot.Seconds < toS; slot += _aisIntervalSlots)
            {
                blanks.Add((Math.Max(fromS, slot * Slot.Seconds), Math.Min(toS, (slot + 1) * Slot.Seconds)));
            }
        }
    }

    /// <summary>Annex 6 §2.1: its AIS has priority.</summary>
    protected override bool IsHeldBack(long firstSlot, int slots) => _aisIntervalSlots > 0 && NextAisSlot(firstSlot) < firstSlot + slots;

    private long NextAisSlot(long from) => from + ((((_firstAisSlot - from) % _aisIntervalSlots) + _aisIntervalSlots) % _aisIntervalSlots);
}
