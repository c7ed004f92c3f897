using System.Security.Cryptography;
using System.Text;
using NodaTime;
using VdeSat.Codec;

namespace VdeSat.Campaign.Tests;

/// <summary>What all parts of an episode share: the true time, the only source of chance, and the record of what happened.</summary>
internal sealed class World(int seed, TextWriter? trace) : IDisposable
{
    private static readonly Slot Start = Slot.FromUnixTicks(Instant.FromUtc(2026, 8, 22, 0, 34).ToUnixTimeTicks());

    private readonly IncrementalHash _history = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);

    // Hashed, because the first draws of neighbouring seeds would follow a pattern.
    public Random Dice { get; } = new(BitConverter.ToInt32(SHA256.HashData(BitConverter.GetBytes(seed))));

    public Slot Now { get; set; } = Start;

    public Duration Elapsed => Duration.FromSeconds((Now - Start) * Slot.Seconds);

    /// <summary>How often each thing has happened: the faults by their <see cref="Fault"/>, and the rest by a phrase.</summary>
    public Dictionary<string, long> Counts { get; } = [];

    /// <summary>A digest of every note, burst and frame length so far. Two runs that agree on it went the same way.</summary>
    public string Digest => Convert.ToHexStringLower(_history.GetCurrentHash(), 0, 8);

    /// <summary>The first check that failed. It is kept and not thrown, because the product's own handlers could catch it.</summary>
    public string? Failure { get; private set; }

    public static long Slots(double seconds) => (long)(seconds / Slot.Seconds);

    public bool Chance(double probability) => Dice.NextDouble() < probability;

    public T OneOf<T>(params T[] choices) => choices[Dice.Next(choices.Length)];

    /// <summary>A number that is as likely to be in one decade of the range as in another.</summary>
    public double Between(double least, double most) => least * Math.Pow(most / least, Dice.NextDouble());

    public Slot After(double leastS, double mostS) => Now + Slots(Between(leastS, mostS));

    public void Count(string what) => Counts[what] = Counts.GetValueOrDefault(what) + 1;

    public void Strike(Fault fault, string where)
    {
        Count($"{fault}");
        Note($"{fault}: {where}");
    }

    public void Note(string text)
    {
        Witness(Encoding.UTF8.GetBytes($"{Now.Index} {text}"));
        Trace(text);
    }

    /// <summary>For what helps a reader but may differ between runs, such as a scratch folder's name.</summary>
    public void Trace(string text) => trace?.WriteLine($"{Elapsed.TotalSeconds,9:F2}  {text}");

    public void Witness(ReadOnlySpan<byte> bytes) => _history.AppendData(bytes);

    public void Fail(string what) => Failure ??= $"at {Elapsed.TotalSeconds:F2} s, {what}";

    public void Dispose() => _history.Dispose();
}
