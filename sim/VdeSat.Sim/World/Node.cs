using VdeSat.Codec;
using VdeSat.Radio.Stations;
using VdeSat.Sim.Channel;

namespace VdeSat.Sim.World;

/// <summary>A station's place in the simulated world: its radio, and the paths that lead from it.</summary>
/// <param name="id">The satellite's ID or the ship's MMSI. The two ranges do not meet.</param>
/// <param name="station">The real payload or terminal.</param>
/// <param name="clockError">The fraction by which its oscillator runs fast.</param>
internal abstract class Node(long id, IStation station, double clockError)
{
    // A receiver never looks further back than the longest burst.
    private const double MemoryS = 3;

    private readonly List<(double FromS, double ToS)> _sending = [];
    private readonly List<Transmission> _transmissions = [];
    private double _lastSentS = double.NegativeInfinity;

    public long Id => id;

    /// <summary>Its place among the satellites, or among the ships.</summary>
    public required int Index { get; init; }

    public IStation Station { get; set; } = station;

    public double ClockError => clockError;

    /// <summary>The paths to the stations that are above the horizon, or nearly so.</summary>
    public List<RadioPath> Paths { get; } = [];

    /// <summary>How many faults keep it from transmitting.</summary>
    public int Mutes { get; set; }

    /// <summary>How many faults keep it from receiving.</summary>
    public int Deafnesses { get; set; }

    /// <summary>What its receiver measured while <see cref="KeepsMeasurements"/>, for the report.</summary>
    public List<Measurement> Measurements { get; } = [];

    public bool KeepsMeasurements { get; set; }

    /// <summary>The slot of its next step.</summary>
    public Slot QueuedFor { get; private set; } = Slot.Never;

    public abstract double NoiseDbmPerHz { get; }

    protected abstract bool IsFullDuplex { get; }

    /// <summary>Brings its next step forward if it now has work, though not before a slot, and says whether it did.</summary>
    public bool Wake(Slot earliest)
    {
        Slot before = QueuedFor;
        QueuedFor = new Slot(Math.Min(before.Index, Math.Max(Station.NextStep.Index, earliest.Index)));
        return QueuedFor != before;
    }

    /// <summary>Takes the step of <see cref="QueuedFor"/>, and adds the bursts that leave its antenna.</summary>
    public virtual void Step(Timeline timeline, List<AirBurst> sent)
    {
        Slot slot = QueuedFor;
        Station.Step(slot, _transmissions);
        QueuedFor = Slot.Never;
        Wake(slot + 1);
        for (int i = 0; i < _transmissions.Count && Mutes == 0; i++)
        {
            var burst = new AirBurst(this, _transmissions[i], i, timeline);
            if (!IsHeldBack(slot - timeline.First, burst.Waveform.Slots))
            {
                NoteSending(burst.StartS, burst.EndS);
                sent.Add(burst);
            }
        }

        _transmissions.Clear();
    }

    /// <summary>Adds the times within a span in which its own transmitters deafen it.</summary>
    public virtual void AddBlanks(double fromS, double toS, List<(double FromS, double ToS)> blanks)
    {
        if (_lastSentS > fromS)
        {
            foreach ((double startS, double endS) in _sending)
            {
                if (endS > fromS && startS < toS)
                {
                    blanks.Add((Math.Max(startS, fromS), Math.Min(endS, toS)));
                }
            }
        }
    }

    /// <summary>Whether another transmitter of its own has some slots, counted from the run's first.</summary>
    protected virtual bool IsHeldBack(long firstSlot, int slots) => false;

    private void NoteSending(double fromS, double toS)
    {
        if (!IsFullDuplex)
        {
            _sending.RemoveAll(span => span.ToS < fromS - MemoryS);
            _sending.Add((fromS, toS));
            _lastSentS = Math.Max(_lastSentS, toS);
        }
    }
}

internal readonly record struct Measurement(Slot Slot, long Sender, LinkId Link, double Cn0DbHz, double FrequencyOffsetHz);
