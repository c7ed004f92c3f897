using VdeSat.Codec;
using VdeSat.Modem.Channel;

namespace VdeSat.Monitor.Benchmarks;

/// <summary>The kinds of channel in which the receiver is held to a target.</summary>
public enum SensitivityCase
{
    Awgn,
    Fading,
    Blanking,
    Overlap,
    Collision,
    Noise,
    Crowd,
    Spur,
    Impulses,
    Voice,
    Radar,
    Mixed,
    Ais,
    Sea,
    Agc,
    PhaseNoise,
}

/// <summary>A condition, and the largest share of bursts that the blind receiver may lose in it.</summary>
public sealed record SensitivityTarget(SensitivityCase Case, AirCase Air, double MaxLostShare)
{
    private const double ImpairedMarginDb = 3;

    /// <summary>The sea's second ray makes fades 7 dB deep, and most bursts are over before one has passed.</summary>
    private const double SeaMarginDb = 8;

    /// <summary>Pulses are measured against the noise in a recording of 96 kS/s, which is this much more than that in 50 kHz.</summary>
    private const double RecordedNoiseDb = 2.8;

    public static IReadOnlyList<SensitivityTarget> All { get; } =
    [
        .. Waveforms.Select(waveform => new SensitivityTarget(SensitivityCase.Awgn, Above(waveform, AwgnMarginDb(waveform)), 0.01)),
        .. Waveforms.Where(waveform => waveform.Link.Value is 25 or 26 or 32)
            .Select(waveform => new SensitivityTarget(SensitivityCase.Fading, Above(waveform, 5) with { Fades = true }, 0.02)),
        .. Waveforms.Where(waveform => waveform.Use == LinkUse.Downlink)
            .Select(waveform => new SensitivityTarget(SensitivityCase.Blanking, Above(waveform, 3) with { BlanksSlot = true }, 0.01)),
        new(SensitivityCase.Overlap, new AirCase(LinkId.DownlinkSignalling, 40) { SpreadDb = 6, Together = 8 }, 0.05),
        new(SensitivityCase.Collision, new AirCase(LinkId.UplinkSignalling, 65) { SpreadDb = 13, Together = 22 }, 0.05),
        new(SensitivityCase.Crowd, new AirCase(LinkId.UplinkSignalling, 65) { SpreadDb = 13, Together = 96 }, 0.05),
        .. from name in Enum.GetValues<SensitivityCase>()
           where name >= SensitivityCase.Spur
           from waveform in Waveforms
           where waveform.Use is LinkUse.Uplink or LinkUse.Downlink
           let air = Above(waveform, name == SensitivityCase.Sea ? SeaMarginDb : ImpairedMarginDb)
           select new SensitivityTarget(name, Impaired(name, air), 0.02),
    ];

    public static IEnumerable<Waveform> Waveforms => Enumerable.Range(0, Waveform.Count).Select(Waveform.At);

    /// <summary>The same condition with the signal so many decibels above its threshold.</summary>
    public SensitivityTarget At(double marginDb) =>
        this with { Air = Impaired(Case, Air with { Cn0DbHz = Air.Waveform.ThresholdCn0DbHz + marginDb }) };

    private static AirCase Impaired(SensitivityCase name, AirCase air)
    {
        var spur = new Impairment(ImpairmentKind.Spur, Impairment.LevelFor(air.Cn0DbHz + 30));
        var impulses = new Impairment(ImpairmentKind.Impulses, 40 + RecordedNoiseDb);
        return air with
        {
            Impairments = name switch
            {
                SensitivityCase.Spur => [spur],
                SensitivityCase.Impulses => [impulses],
                SensitivityCase.Voice => [new(ImpairmentKind.Voice, Impairment.LevelFor(air.Cn0DbHz + 20))],
                SensitivityCase.Radar => [new(ImpairmentKind.Radar, 30 + RecordedNoiseDb)],
                SensitivityCase.Mixed => [spur, impulses],
                SensitivityCase.Ais => [Impairment.Usual(ImpairmentKind.Ais)],
                SensitivityCase.Sea => [Impairment.Usual(ImpairmentKind.Sea)],
                SensitivityCase.Agc => [Impairment.Usual(ImpairmentKind.Agc)],
                SensitivityCase.PhaseNoise => [Impairment.Usual(ImpairmentKind.PhaseNoise)],
                _ => [],
            },
        };
    }

    private static AirCase Above(Waveform waveform, double db) => AirCase.AboveThreshold(waveform.Link.Value, db);

    private static double AwgnMarginDb(Waveform waveform) => waveform switch
    {
        { Turbo: null } => 2.5,
        { Use: LinkUse.Asm or LinkUse.Terrestrial } => 1.5,
        _ => waveform.Link == LinkId.DownlinkSignalling ? 0 : 1,
    };
}
