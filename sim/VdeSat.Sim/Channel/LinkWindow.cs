using VdeSat.Codec;
using VdeSat.Radio.Stations;
using VdeSat.Sim.World;

namespace VdeSat.Sim.Channel;

/// <summary>A window in which bursts have ended, with all that meets it: whatever is the same for every receiver.</summary>
internal sealed class LinkWindow
{
    private readonly Overlap?[] _bySatellite;

    /// <param name="sample">One of the window's own bursts.</param>
    /// <param name="others">The bursts in the same direction that may meet it, its own too.</param>
    /// <param name="satellites">How many satellites there are.</param>
    public LinkWindow(AirBurst sample, List<AirBurst> others, int satellites)
    {
        (Sample, Window, End) = (sample, sample.Window, sample.End);
        SymbolRateDb = Decibels.From(sample.Waveform.SymbolRateHz);
        SpreadingFactor = sample.Waveform.SpreadingFactor;
        _bySatellite = sample.IsDownlink ? new Overlap?[satellites] : [];
        foreach (AirBurst other in others)
        {
            double overlapS = Math.Min(other.EndS, sample.EndS) - Math.Max(other.StartS, sample.StartS);
            double share = other.Band.ShareIn(sample.Band) * overlapS / sample.Waveform.DurationS;
            if (share > 0)
            {
                var overlap = new Overlap(other, other.Window == Window, other.Gain * share / sample.Waveform.ChipRateHz);
                Overlaps.Add(overlap);
                if (other.Sender is SatelliteNode satellite)
                {
                    (overlap.Next, _bySatellite[satellite.Index]) = (_bySatellite[satellite.Index], overlap);
                }
            }
        }
    }

    public AirBurst Sample { get; }

    public ReceiveWindow Window { get; }

    /// <summary>The slot after its last.</summary>
    public Slot End { get; }

    public double SymbolRateDb { get; }

    public int SpreadingFactor { get; }

    public bool IsSpread => SpreadingFactor > 1;

    public List<Overlap> Overlaps { get; } = [];

    /// <summary>The first of a satellite's bursts among <see cref="Overlaps"/>.</summary>
    public Overlap? From(SatelliteNode satellite) => _bySatellite[satellite.Index];
}

/// <summary>A burst that meets a window.</summary>
/// <param name="Burst">The burst.</param>
/// <param name="IsWanted">Whether it is one of the window's own, which the receiver looks for.</param>
/// <param name="DensityPerHz">Times a path's C/N0, this is what it adds to the window's noise, in units of N0.</param>
internal sealed record Overlap(AirBurst Burst, bool IsWanted, double DensityPerHz)
{
    /// <summary>Another from the same satellite.</summary>
    public Overlap? Next { get; set; }
}
