using VdeSat.Campaign.Tests.Stations;
using VdeSat.Campaign.Tests.Surroundings;
using VdeSat.Codec;

namespace VdeSat.Campaign.Tests;

/// <summary>Chooses the faults. Each episode has a mix of its own, so that some dwell on a few kinds or on one computer.</summary>
internal sealed class Saboteur
{
    private readonly World _world;
    private readonly FeederLink _link;
    private readonly Computer[] _victims;
    private readonly Fault[] _mix;
    private Slot? _cutAt;

    public Saboteur(World world, FeederLink link, Computer[] computers)
    {
        (_world, _link) = (world, link);
        _mix = Weigh(Enum.GetValues<Fault>());
        _victims = Weigh(computers);
    }

    public void Act()
    {
        Fault fault = _world.OneOf(_mix);
        Computer victim = _world.OneOf(_victims);
        RadioComputer station = _world.OneOf([.. _victims.OfType<RadioComputer>()]);
        switch (fault)
        {
            case Fault.KillAtWrite or Fault.TornWrite or Fault.FailedWrite:
                Arm(victim, fault);
                break;
            case Fault.PowerCut:
                Arm(station, fault);
                break;
            case Fault.Restart:
                victim.Restart();
                break;
            case Fault.FullDisk:
                victim.Faults.Full.Begin(_world.After(5, 120));
                break;
            case Fault.SlowDisk:
                station.Disk.Slow.Begin(_world.After(10, 120));
                break;
            case Fault.FeederCut:
                _link.Cut();
                break;
            case Fault.FeederDelay:
                _link.Delay();
                break;
            case Fault.FeederDuplicates:
                _link.Duplicate();
                break;
            case Fault.FeederLosses:
                _link.Lose();
                break;
            case Fault.ClockStep:
                victim.Clock.Step();
                break;
            case Fault.LostBursts:
                station.Fade.Begin(_world.After(5, 120), share: _world.OneOf(0.1, 0.5, 1));
                break;
        }
    }

    /// <summary>Now and then, keeps an order of silence off the payload's disk and then kills it, which chance alone would seldom do.</summary>
    public void Ambush(Computer payload)
    {
        const int MostWritesBeforeDeath = 12;
        if (_world.Chance(0.4))
        {
            payload.Faults.Full.Begin(_world.After(5, 30));
            payload.Faults.Arm(_world.OneOf(Fault.KillAtWrite, Fault.PowerCut), _world.Dice.Next(MostWritesBeforeDeath));
            if (_world.Chance(0.5))
            {
                _cutAt = _world.After(2, 6);
            }
        }
    }

    public void Turn()
    {
        if (_world.Now >= _cutAt)
        {
            _cutAt = null;
            _link.Cut();
        }
    }

    /// <summary>Calls off the faults that are still waiting for a write.</summary>
    public void Retire() => Array.ForEach(_victims, victim => victim.Faults.Arm(null));

    private void Arm(Computer victim, Fault fault) => victim.Faults.Arm(fault, _world.Dice.Next(victim.WritesPerJob));

    private T[] Weigh<T>(T[] choices) => [.. choices.SelectMany(choice => Enumerable.Repeat(choice, _world.OneOf(1, 2, 8)))];
}
