namespace VdeSat.Sim.World;

/// <summary>How much of a run a ship had a satellite above its horizon, from samples taken in order.</summary>
internal struct Visibility()
{
    public double InViewS { get; private set; }

    /// <summary>When it last had one, or negative infinity if never.</summary>
    public double LastSeenS { get; private set; } = double.NegativeInfinity;

    private double ClosedGapS { get; set; }

    public void Note(double seconds, double stepS)
    {
        if (seconds > LastSeenS)
        {
            ClosedGapS = Math.Max(ClosedGapS, seconds - stepS - Math.Max(LastSeenS, -stepS));
            InViewS += seconds > 0 ? stepS : 0;
            LastSeenS = seconds;
        }
    }

    /// <summary>The longest wait for a satellite in a run that has ended.</summary>
    public readonly double LongestGapS(double endS) => Math.Max(ClosedGapS, endS - Math.Max(LastSeenS, 0));
}
