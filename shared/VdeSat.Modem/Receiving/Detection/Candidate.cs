namespace VdeSat.Modem.Receiving;

/// <summary>A peak that a detector saw. Most of those near its threshold are noise, which the <see cref="Aligner"/> weeds out.</summary>
/// <param name="Despreader">The link and code that it would have.</param>
/// <param name="Anchor">The first chip of the first syncword seen, as a sample number.</param>
/// <param name="FrequencyHz">The carrier's offset.</param>
/// <param name="Strength">Its order among the peaks of one detector.</param>
/// <param name="EarliestStart">The syncword need not be the burst's first, so the burst may start anywhere from this sample…</param>
/// <param name="LatestStart">…to this one.</param>
internal readonly record struct Candidate(
    Despreader Despreader, double Anchor, double FrequencyHz, float Strength, double EarliestStart, double LatestStart)
{
    public bool Allows(double start) => start >= EarliestStart && start <= LatestStart;
}

/// <summary>The first stage of the receiver: a search of every start and carrier offset, cheap enough to run all the time.</summary>
internal interface IDetector
{
    /// <summary>Searches for bursts that start from one sample to before another.</summary>
    void Search(SampleBuffer samples, long from, long to, List<Candidate> candidates);
}
