using VdeSat.Codec;
using VdeSat.Radio.Stations;
using VdeSat.Sim.Scenarios;
using VdeSat.Sim.World;

namespace VdeSat.Sim.Channel;

/// <summary>Carries bursts between stations. The two fidelities differ only in how a burst's fate is decided.</summary>
internal abstract class Air(Scenario scenario)
{
    private readonly Dice _losses = new(scenario.Seed, Dice.Use.Loss);

    /// <summary>The shares of bursts that the faults now in force take away.</summary>
    public List<double> Losses { get; } = [];

    public abstract void Launch(AirBurst burst);

    /// <summary>Gives the stations what they receive in the windows whose last slot is the one before <paramref name="end"/>.</summary>
    /// <param name="end">The slot that has just been played.</param>
    /// <param name="wake">Told of each station that was handed a burst, which may have given it work.</param>
    public abstract void Deliver(Slot end, Action<Node> wake);

    /// <param name="receiver">The station that decoded it.</param>
    /// <param name="reception">What it decoded and measured.</param>
    /// <param name="origin">The burst that it was, for the report; null if the receiver made it up from noise.</param>
    public void Hand(Node receiver, in Reception reception, AirBurst? origin)
    {
        if (origin is not null)
        {
            for (int i = 0; i < Losses.Count; i++)
            {
                if (_losses.Uniform((origin.Number * Losses.Count) + i, receiver.Id) < Losses[i])
                {
                    return;
                }
            }

            origin.MarkHeard();
            if (receiver.KeepsMeasurements)
            {
                receiver.Measurements.Add(new Measurement(
                    reception.Window.Slot, origin.Sender.Id, reception.Window.Link,
                    reception.EsN0Db + Decibels.From(origin.Waveform.SymbolRateHz), reception.FrequencyOffsetHz));
            }
        }

        receiver.Station.Receive(reception);
    }
}
