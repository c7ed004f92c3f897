using VdeSat.Codec;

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
}

/// <summary>A condition, and the largest share of bursts that the blind receiver may lose in it.</summary>
public sealed record SensitivityTarget(SensitivityCase Case, AirCase Air, double MaxLostShare)
{
    public static IReadOnlyList<SensitivityTarget> All { get; } =
    [
        .. Waveforms.Select(waveform => new SensitivityTarget(SensitivityCase.Awgn, Above(waveform, AwgnMarginDb(waveform)), 0.01)),
        .. Waveforms.Where(waveform => waveform.Link.Value is 25 or 26 or 32)
            .Select(waveform => new SensitivityTarget(SensitivityCase.Fading, Above(waveform, 5) with { Fades = true }, 0.02)),
        .. Waveforms.Where(waveform => waveform.Use == LinkUse.Downlink)
            .Select(waveform => new SensitivityTarget(SensitivityCase.Blanking, Above(waveform, 3) with { BlanksSlot = true }, 0.01)),
        new(SensitivityCase.Overlap, new AirCase(LinkId.DownlinkSignalling, 40) { SpreadDb = 6, Together = 8 }, 0.05),
        new(SensitivityCase.Collision, new AirCase(LinkId.UplinkSignalling, 65) { SpreadDb = 13, Together = 22 }, 0.05),
    ];

    public static IEnumerable<Waveform> Waveforms => Enumerable.Range(0, Waveform.Count).Select(Waveform.At);

    private static AirCase Above(Waveform waveform, double db) => AirCase.AboveThreshold(waveform.Link.Value, db);

    private static double AwgnMarginDb(Waveform waveform) => waveform switch
    {
        { Turbo: null } => 2.5,
        { Use: LinkUse.Asm or LinkUse.Terrestrial } => 1.5,
        _ => waveform.Link == LinkId.DownlinkSignalling ? 0 : 1,
    };
}
