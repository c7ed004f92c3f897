namespace VdeSat.Modem;

/// <summary>The kinds of interference that the receiver tells apart.</summary>
public enum InterferenceKind
{
    /// <summary>An unmodulated carrier, as from a switch-mode supply or a clock.</summary>
    Spur,

    /// <summary>A modulated signal much narrower than the channel, such as FM voice or AIS.</summary>
    Carrier,

    /// <summary>Pulses too short to have a length, as from ignition or an LED lamp.</summary>
    Impulses,

    /// <summary>Pulses of up to four milliseconds, as from a radar.</summary>
    Pulses,
}

/// <summary>One source of interference that the receiver took out.</summary>
public sealed record InterferenceFinding
{
    /// <summary>What it is.</summary>
    public required InterferenceKind Kind { get; init; }

    /// <summary>Its power, while it is on, over that of the noise and the wanted signals in the channel.</summary>
    public required double AboveNoiseDb { get; init; }

    /// <summary>From the channel's centre, for a spur or a carrier.</summary>
    public double OffsetHz { get; init; }

    /// <summary>Of a carrier.</summary>
    public double WidthHz { get; init; }

    /// <summary>Of impulses or pulses, while they were heard.</summary>
    public double PerSecond { get; init; }

    /// <summary>Of each pulse.</summary>
    public double LengthS { get; init; }

    /// <summary>The share of the listening time in which it was heard.</summary>
    public double TimeShare { get; init; }

    /// <summary>What an installer is told, such as "a spur at +3.1 kHz, 12 dB above the channel's noise, all the time".</summary>
    public override string ToString()
    {
        string what = Kind switch
        {
            InterferenceKind.Spur => $"a spur at {OffsetHz / 1000:+0.0;-0.0;0.0} kHz",
            InterferenceKind.Carrier => $"a modulated carrier {WidthHz / 1000:0} kHz wide at {OffsetHz / 1000:+0.0;-0.0;0.0} kHz",
            InterferenceKind.Impulses => $"{PerSecond:0} impulses a second",
            _ => $"{PerSecond:0} pulses of {LengthS * 1000:0.0} ms a second",
        };
        string when = TimeShare > 0.95 ? "all the time" : $"{Math.Max(1, 100 * TimeShare):0}% of the time";
        return $"{what}, {Math.Abs(AboveNoiseDb):0} dB {(AboveNoiseDb < 0 ? "below" : "above")} the channel's noise, {when}";
    }
}
