namespace VdeSat.Sim;

/// <summary>
/// Random numbers that are a function of the scenario's seed and of what they are for. No draw disturbs another, so results do not
/// depend on the order of work or on threads.
/// </summary>
internal readonly struct Dice
{
    private readonly ulong _key;

    public Dice(long seed, Use use, long first = 0, long second = 0) => _key = Mix(Mix(Mix(Mix(0, seed), (long)use), first), second);

    /// <summary>The numbers are part of every result: add to the end only.</summary>
    public enum Use
    {
        Fleet,
        Traffic,
        Content,
        Station,
        Noise,
        Fading,
        Scintillation,
        Fate,
        Interference,
        Loss,
    }

    public long Bits(long a = 0, long b = 0) => (long)Mix(Mix(_key, a), b);

    /// <summary>A seed for another generator.</summary>
    public int Seed(long a = 0, long b = 0) => (int)(Bits(a, b) & int.MaxValue);

    /// <summary>From 0 up to, but not including, 1.</summary>
    public double Uniform(long a = 0, long b = 0) => (Bits(a, b) >>> 11) * (1.0 / (1L << 53));

    /// <summary>Close to the standard normal: the sum of four uniform draws, which ends at ±3.5.</summary>
    public double Normal(long a = 0, long b = 0)
    {
        long bits = Bits(a, b);
        return ((short)bits + (short)(bits >> 16) + (short)(bits >> 32) + (short)(bits >> 48) + 2) * (1.7320508 / 65_536);
    }

    // The finaliser of SplitMix64.
    private static ulong Mix(ulong state, long value)
    {
        ulong z = (state ^ (ulong)value) + 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
