using VdeSat.Codec;
using VdeSat.Radio.Stations;

namespace VdeSat.Radio.Driver;

/// <summary>Steps a station by the host's clock alone, so that it keeps working while its radio is away.</summary>
internal sealed class StationStepper(DriverState state)
{
    private readonly List<Transmission> _bursts = [];
    private Slot _next = state.Utc.SlotAt(state.Utc.SteadyNs + state.LeadNs) + 1;

    /// <summary>The steady time at which the next slot is to be stepped.</summary>
    public long DueNs => state.StartNs(_next) - state.LeadNs;

    /// <summary>Steps the next slot, whose bursts go to the outbox if there is a transmitter to take them.</summary>
    public void Step(bool canTransmit)
    {
        // After a long stall or a step of the clock, the slots that were missed are not worth stepping.
        Slot current = state.Utc.SlotAt(state.Utc.SteadyNs);
        if (current - _next > Slot.PerFrame / 10)
        {
            _next = current + 1;
        }

        _bursts.Clear();
        lock (state.StationGate)
        {
            state.Options.Poll?.Invoke(state.Health);
            if (state.Station.NextStep <= _next)
            {
                state.Station.Step(_next, _bursts);
            }
        }

        foreach (Transmission burst in _bursts)
        {
            if (canTransmit)
            {
                state.Outbox.Enqueue(burst);
            }
            else
            {
                state.Note(health => health with { UnsentBursts = health.UnsentBursts + 1 });
            }
        }

        long tookNs = state.Utc.SteadyNs - DueNs;
        if (canTransmit && state.Health.TimeLocked && tookNs > state.Health.SlowestStepMs * 1e6)
        {
            NoteSlowest(tookNs / 1e6);
        }

        _next = state.Utc.After(_next);
        state.SteppedUntilNs = state.StartNs(_next);
    }

    private void NoteSlowest(double ms) => state.Note(health => health with { SlowestStepMs = ms });
}
