using VdeSat.Codec;
using VdeSat.Modem.Stations;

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
    private double _lastSentS = double.NegativeInfinity;

    public long Id => id;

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

    /// <summary>The slot for which it stands in the queue of steps.</summary>
    public Slot QueuedFor { get; set; } = Slot.Never;

    /// <summary>Marks it as seen in one round of the channel's work.</summary>
    public long Visit { get; set; }

    public abstract double NoiseDbmPerHz { get; }

    protected abstract bool IsFullDuplex { get; }

    public void NoteSending(double fromS, double toS)
    {
        if (!IsFullDuplex)
        {
            _sending.RemoveAll(span => span.ToS < fromS - MemoryS);
            _sending.Add((fromS, toS));
            _lastSentS = Math.Max(_lastSentS, toS);
        }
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
}

internal readonly record struct Measurement(Slot Slot, long Sender, LinkId Link, double Cn0DbHz, double FrequencyOffsetHz);
