namespace VdeSat.Modem.Channel;

/// <summary>What a ship or a satellite may meet beside white noise and Rice fading.</summary>
internal enum ImpairmentKind
{
    /// <summary>A carrier that wanders by ±300 Hz, twice a second.</summary>
    Spur,

    /// <summary>Pulses of 20 µs at random times, 1,000 a second.</summary>
    Impulses,

    /// <summary>Narrowband FM, with noise of 300 to 3,000 Hz for speech, and peaks of deviation near 5 kHz.</summary>
    Voice,

    /// <summary>A sweep of 50 kHz in 1.6 ms, every 16 ms.</summary>
    Radar,

    /// <summary>AIS bursts in half of the slots.</summary>
    Ais,

    /// <summary>A second ray from the sea, which the ship's heave turns against the first about once a second.</summary>
    Sea,

    /// <summary>An automatic gain control that hunts up and down five times a second.</summary>
    Agc,

    /// <summary>A receiver's oscillator whose phase walks at random.</summary>
    PhaseNoise,
}

/// <summary>
/// One impairment of a channel. It is a function of its seed and the time alone, so it may be asked for in any order, at any rate and
/// from any thread.
/// </summary>
/// <param name="Kind">What it is.</param>
/// <param name="LevelDb">
/// For an interferer, its power while it is on, over that of the noise in <see cref="ReferenceBandHz"/>. For the sea, the second ray
/// over the first. For the gain control, its swing each way. For phase noise, the density 1 kHz from the carrier, in dBc/Hz.
/// </param>
internal sealed record Impairment(ImpairmentKind Kind, double LevelDb)
{
    public const double ReferenceBandHz = 50_000;

    /// <summary>AIS 1, from the centre of channel 2226.</summary>
    public const double AisOffsetHz = 62_500;

    public const double MaxOffsetHz = 100_000;

    private const double HeaveHz = 1;
    private const double HuntHz = 5;
    private const int GainPieceSamples = 16;

    /// <summary>An interferer's centre, from that of the samples.</summary>
    public double OffsetHz { get; init; }

    public int Seed { get; init; }

    /// <summary>Whether it adds a signal, where the others multiply.</summary>
    public bool IsInterferer => Kind < ImpairmentKind.Sea;

    /// <summary>One of a kind, as strong as a bad installation or a crowded sea would make it.</summary>
    public static Impairment Usual(ImpairmentKind kind) => kind switch
    {
        ImpairmentKind.Spur => new(kind, 20) { OffsetHz = 3100 },
        ImpairmentKind.Impulses => new(kind, 40),
        ImpairmentKind.Voice => new(kind, 15) { OffsetHz = 12_500 },
        ImpairmentKind.Radar => new(kind, 30),
        ImpairmentKind.Ais => new(kind, 60) { OffsetHz = AisOffsetHz },
        ImpairmentKind.Sea => new(kind, -6),
        ImpairmentKind.Agc => new(kind, 6),
        _ => new(kind, -70),
    };

    /// <summary>The levels that mean something for a kind.</summary>
    public static (double LeastDb, double MostDb) Levels(ImpairmentKind kind) => kind switch
    {
        ImpairmentKind.Sea => (-40, 0),
        ImpairmentKind.Agc => (0, 20),
        ImpairmentKind.PhaseNoise => (-150, -50),
        _ => (-40, 80),
    };

    /// <summary>The level of an interferer whose power is so many dBHz over the noise's density.</summary>
    public static double LevelFor(double dbHz) => dbHz - (10 * Math.Log10(ReferenceBandHz));

    /// <summary>Applies whichever of some impairments act on the path, to the wanted signals alone.</summary>
    public static void ApplyToSignal(IEnumerable<Impairment> impairments, Span<Iq> samples, double startS, double rateHz)
    {
        foreach (Impairment impairment in impairments.Where(impairment => impairment.Kind == ImpairmentKind.Sea))
        {
            impairment.Multiply(samples, startS, rateHz);
        }
    }

    /// <summary>Adds the interferers to signals and noise of a density, and then applies the receiver's own faults to the sum.</summary>
    public static void ApplyToSum(IEnumerable<Impairment> impairments, Span<Iq> samples, double startS, double rateHz, double noiseDensity)
    {
        foreach (Impairment impairment in impairments.Where(impairment => impairment.IsInterferer))
        {
            double amplitude = Math.Sqrt(noiseDensity * ReferenceBandHz) * Math.Pow(10, impairment.LevelDb / 20);
            Interferers.Add(impairment, (float)amplitude, samples, startS + impairment.ShiftS, rateHz);
        }

        foreach (Impairment impairment in impairments.Where(impairment => impairment.Kind > ImpairmentKind.Sea))
        {
            impairment.Multiply(samples, startS, rateHz);
        }
    }

    /// <summary>A number from 0 to 1 that depends on the seed and an index alone.</summary>
    public double Draw(long index)
    {
        ulong z = ((ulong)index * 0x9E3779B97F4A7C15) + ((ulong)Seed * 0xD1B54A32D192ED03) + (ulong)Kind;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return (z >> 11) / (double)(1L << 53);
    }

    /// <summary>Each seed starts at its own point of every cycle.</summary>
    private double ShiftS => 100 * Draw(-1);

    private void Multiply(Span<Iq> samples, double startS, double rateHz)
    {
        Iq gain = GainAt(startS + ShiftS);
        for (int first = 0; first < samples.Length; first += GainPieceSamples)
        {
            Iq next = GainAt(startS + ShiftS + ((first + GainPieceSamples) / rateHz));
            Span<Iq> piece = samples.Slice(first, Math.Min(GainPieceSamples, samples.Length - first));
            Dsp.IqVector.Scale(piece, gain, (next - gain) * (1f / GainPieceSamples));
            gain = next;
        }
    }

    private Iq GainAt(double timeS)
    {
        double ratio = Math.Pow(10, LevelDb / 20);
        return Kind switch
        {
            ImpairmentKind.Sea =>
                (new Iq(1, 0) + (Iq.FromPhase(Math.Tau * HeaveHz * timeS) * (float)ratio)) * (float)(1 / Math.Sqrt(1 + (ratio * ratio))),
            ImpairmentKind.Agc => new Iq((float)Math.Pow(ratio, Math.Sin(Math.Tau * HuntHz * timeS)), 0),
            _ => Iq.FromPhase(ratio * RandomPhase.Oscillator.At(timeS)),
        };
    }
}
