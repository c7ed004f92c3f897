using VdeSat.Codec;
using VdeSat.Modem;

namespace VdeSat.Hil.Measuring;

/// <summary>The samples around one decoded burst, and what its transmitter meant to send.</summary>
internal sealed record CapturedBurst
{
    /// <summary>How much is kept on each side, to see the ramps and the noise.</summary>
    public const double MarginS = 0.003;

    public required Iq[] Samples { get; init; }

    public required double RateHz { get; init; }

    /// <summary>The time of the first of <see cref="Samples"/>, from the start of the capture.</summary>
    public required double StartS { get; init; }

    /// <summary>The part of <see cref="Samples"/> that the capture covers. The rest are zeros.</summary>
    public required (int From, int To) Recorded { get; init; }

    /// <summary>Where the channel's nominal centre lies in the samples.</summary>
    public required double ChannelOffsetHz { get; init; }

    /// <summary>How far either side of 0 Hz the samples are to be trusted.</summary>
    public required double SpanHz { get; init; }

    /// <summary>The time that the capture lost before the burst, and how far its metadata may have that wrong.</summary>
    public (double LengthS, double UncertaintyS) Missing { get; init; }

    /// <summary>Whether samples were lost during the burst.</summary>
    public bool HasGap { get; init; }

    /// <summary>The share of I and Q values that the capturing receiver clipped.</summary>
    public double ClippedShare { get; init; }

    /// <summary>The power that rounding to integers adds to <see cref="Samples"/>. Silence may round to zero, and so not show it.</summary>
    public double RoundingNoise { get; init; }

    public required ReceivedBurst Decoded { get; init; }

    public required Burst Ideal { get; init; }

    public Waveform Waveform => Ideal.Waveform;
}
