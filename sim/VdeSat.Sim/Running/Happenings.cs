using NodaTime;
using VdeSat.Codec;
using VdeSat.Sim.Scenarios;
using VdeSat.Sim.World;

namespace VdeSat.Sim.Running;

/// <summary>What a scenario makes happen at set times: ground station contacts that open and close, and faults that come and go.</summary>
internal sealed class Happenings
{
    private readonly PriorityQueue<Action, (long Slot, int Order)> _due = new();
    private readonly Dictionary<SatelliteNode, (int FeederCuts, int LostLocks)> _troubles;
    private readonly Fleet _fleet;
    private int _added;

    public Happenings(Scenario scenario, Fleet fleet)
    {
        _fleet = fleet;
        _troubles = fleet.Space.Satellites.ToDictionary(satellite => satellite, _ => (0, 0));
        foreach (SatelliteNode satellite in fleet.Space.Satellites.Where(satellite => !satellite.Spec.Contacts.IsAlways))
        {
            At(scenario.Start, () => Trouble(satellite, feederCuts: 1));
            foreach (Interval contact in satellite.Spec.Contacts.Between(satellite.Spec.Orbit, scenario.Start, scenario.End))
            {
                During(Instant.Max(contact.Start, scenario.Start), contact.End, change => Trouble(satellite, feederCuts: -change));
            }
        }

        foreach (FaultSpec fault in scenario.Faults)
        {
            During(scenario.Start + fault.At, scenario.Start + fault.At + fault.Duration, change => Apply(fault, change));
        }
    }

    public void Play(Slot slot)
    {
        while (_due.TryPeek(out _, out (long Slot, int) when) && when.Slot <= slot.Index)
        {
            _fleet.Space.CatchUp();
            _due.Dequeue()();
        }
    }

    private void At(Instant time, Action action) => _due.Enqueue(action, (Timeline.SlotFrom(time).Index, _added++));

    /// <summary>Counts up at the start and down at the end, so that overlapping causes do not undo each other.</summary>
    private void During(Instant start, Instant end, Action<int> change)
    {
        At(start, () => change(1));
        At(end, () => change(-1));
    }

    private void Apply(FaultSpec fault, int change)
    {
        Space space = _fleet.Space;
        if (fault.Kind == FaultKind.BurstLoss)
        {
            if (change > 0)
            {
                space.Air.Losses.Add(fault.Fraction);
            }
            else
            {
                space.Air.Losses.Remove(fault.Fraction);
            }

            return;
        }

        foreach (Node node in space.Nodes.Where(node => (fault.Station ?? node.Id) == node.Id))
        {
            switch (fault.Kind, node)
            {
                case (FaultKind.ShipOff, ShipNode):
                    node.Mutes += change;
                    node.Deafnesses += change;
                    break;
                case (FaultKind.TransmitterOff, SatelliteNode):
                    node.Mutes += change;
                    break;
                case (FaultKind.FeederOutage, SatelliteNode satellite):
                    Trouble(satellite, feederCuts: change);
                    break;
                case (FaultKind.TimeLockLost, SatelliteNode satellite):
                    Trouble(satellite, lostLocks: change);
                    break;
                case (FaultKind.PayloadRestart, SatelliteNode satellite) when change > 0:
                    _fleet.Restart(satellite);
                    Trouble(satellite);
                    break;
            }
        }
    }

    private void Trouble(SatelliteNode satellite, int feederCuts = 0, int lostLocks = 0)
    {
        feederCuts += _troubles[satellite].FeederCuts;
        lostLocks += _troubles[satellite].LostLocks;
        _troubles[satellite] = (feederCuts, lostLocks);
        satellite.Payload.SetFeederLink(feederCuts == 0);
        satellite.Payload.SetRadioHealth(timeLocked: lostLocks == 0, transmitterStuck: false);
        _fleet.Space.Wake(satellite);
    }
}
