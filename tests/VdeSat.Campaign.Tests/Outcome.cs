namespace VdeSat.Campaign.Tests;

/// <summary>How an episode went.</summary>
internal sealed record Outcome(int Seed, string? Failure, string Digest, double Hours, IReadOnlyDictionary<string, long> Counts)
{
    public long Faults => Enum.GetNames<Fault>().Sum(Counts.GetValueOrDefault);

    public override string ToString() => Failure is null
        ? $"seed {Seed} passed: {Faults} faults, {Hours:F1} h, digest {Digest}"
        : $"seed {Seed} FAILED (digest {Digest}; `trace {Seed}` repeats it) {Failure}";
}
