namespace VdeSat.Modem.Receiving;

/// <summary>Where a burst lies in time and frequency.</summary>
/// <param name="SampleRateHz">The rate of the samples.</param>
/// <param name="SamplesPerChip">Their nominal number in a chip.</param>
/// <param name="Start">The centre of the first syncword chip, as a sample number.</param>
/// <param name="FrequencyHz">The carrier's offset at the start.</param>
internal readonly record struct BurstSync(int SampleRateHz, int SamplesPerChip, double Start, double FrequencyHz)
{
    /// <summary>The share by which the burst is longer than its nominal length.</summary>
    public double Stretch { get; init; }

    public double DriftHzPerS { get; init; }

    /// <summary>The carrier's phase at the start.</summary>
    public double PhaseRad { get; init; }

    /// <summary>The samples from one chip to the next.</summary>
    public double Step => SamplesPerChip * (1 + Stretch);

    public double SampleAt(double chip) => Start + (chip * Step);

    /// <summary>The same carrier, with the chips later by <paramref name="chips"/> at the start and stretched further.</summary>
    public BurstSync Retimed(double chips, double stretch = 0)
    {
        double start = SampleAt(chips);
        (double frequencyHz, double phaseRad) = CarrierAt(start);
        return this with { Start = start, Stretch = Stretch + stretch, FrequencyHz = frequencyHz, PhaseRad = phaseRad };
    }

    /// <summary>
    /// The carrier with a correction added, whose phase and frequency are given at <paramref name="afterS"/> from the start.
    /// </summary>
    public BurstSync Retuned(in CarrierOffset offset, double afterS) => this with
    {
        FrequencyHz = FrequencyHz + offset.FrequencyHz - (offset.DriftHzPerS * afterS),
        DriftHzPerS = DriftHzPerS + offset.DriftHzPerS,
        PhaseRad = PhaseRad + offset.PhaseRad - (Math.Tau * afterS * (offset.FrequencyHz - (0.5 * offset.DriftHzPerS * afterS))),
    };

    /// <summary>Takes the carrier off samples whose first has the number <paramref name="first"/>.</summary>
    public void RemoveCarrier(Span<Iq> samples, long first)
    {
        (double frequencyHz, double phaseRad) = CarrierAt(first);
        Dsp.Mixer.Shift(samples, SampleRateHz, -frequencyHz, -DriftHzPerS, -phaseRad);
    }

    public void AddCarrier(Span<Iq> samples, long first)
    {
        (double frequencyHz, double phaseRad) = CarrierAt(first);
        Dsp.Mixer.Shift(samples, SampleRateHz, frequencyHz, DriftHzPerS, phaseRad);
    }

    private (double FrequencyHz, double PhaseRad) CarrierAt(double sample)
    {
        double timeS = (sample - Start) / SampleRateHz;
        return (FrequencyHz + (DriftHzPerS * timeS), PhaseRad + (Math.Tau * timeS * (FrequencyHz + (0.5 * DriftHzPerS * timeS))));
    }
}

/// <summary>A correction to a burst's carrier, as it stands in the middle of the burst.</summary>
internal readonly record struct CarrierOffset(double PhaseRad, double FrequencyHz, double DriftHzPerS);
