using System.Text.Json;
using VdeSat.Codec;

namespace VdeSat.Hil.Rig;

/// <summary>What the runner tells a station's process, through a file that it replaces as the plan goes on.</summary>
internal sealed record RigScript
{
    private const string FileName = "script.json";

    /// <summary>A station stops once this process has gone, so that no transmitter outlives its rig.</summary>
    public required int RunnerProcess { get; init; }

    public required string ElementsOmm { get; init; }

    public required double LatitudeDeg { get; init; }

    public required double LongitudeDeg { get; init; }

    public bool Fading { get; init; }

    public IReadOnlyList<RigImpairment> Impairments { get; init; } = [];

    public int Seed { get; init; }

    /// <summary>Where received samples go, if anywhere.</summary>
    public string? CaptureFolder { get; init; }

    public IReadOnlyList<TestPattern> Patterns { get; init; } = [];

    public bool Stop { get; init; }

    public static RigScript Load(string folder) => JsonSerializer.Deserialize<RigScript>(File.ReadAllBytes(Path.Combine(folder, FileName)))!;

    public static DateTime ChangedAt(string folder) => File.GetLastWriteTimeUtc(Path.Combine(folder, FileName));

    public void Save(string folder)
    {
        string path = Path.Combine(folder, FileName);
        File.WriteAllBytes(path + ".new", JsonSerializer.SerializeToUtf8Bytes(this));
        File.Move(path + ".new", path, overwrite: true);
    }

    /// <summary>The pattern that has the air in a slot, or would touch a burst that starts in it.</summary>
    public TestPattern? PatternAt(Slot slot, int slots = 1)
    {
        for (int i = 0; i < Patterns.Count; i++)
        {
            if (slot.Index + slots >= Patterns[i].FirstSlot && slot.Index <= Patterns[i].EndSlot)
            {
                return Patterns[i];
            }
        }

        return null;
    }
}

/// <summary>Known bursts that take the place of the stations' own for a time, at a steady level.</summary>
/// <param name="FirstSlot">Where the first cycle starts.</param>
/// <param name="CycleSlots">The length of a cycle.</param>
/// <param name="Cycles">How many there are.</param>
/// <param name="Cn0DbHz">The level.</param>
/// <param name="Bursts">Each cycle's bursts. Their links tell who sends them.</param>
internal sealed record TestPattern(long FirstSlot, int CycleSlots, int Cycles, double Cn0DbHz, IReadOnlyList<PatternBurst> Bursts)
{
    public long EndSlot => FirstSlot + ((long)CycleSlots * Cycles);

    public static byte[] Payload(Slot slot, Waveform waveform)
    {
        byte[] payload = new byte[waveform.PayloadBytes];
        new Random(slot.GetHashCode()).NextBytes(payload);
        return payload;
    }

    public bool Starts(PatternBurst burst, long slot) => slot >= FirstSlot && slot < EndSlot && (slot - FirstSlot) % CycleSlots == burst.Offset;
}

internal readonly record struct PatternBurst(int Offset, int Link);
