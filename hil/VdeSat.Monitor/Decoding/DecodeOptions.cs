using VdeSat.Codec;
using VdeSat.Modem;

namespace VdeSat.Monitor;

/// <summary>What to look for in a stream of samples.</summary>
public sealed record DecodeOptions
{
    /// <summary>The links to search for; with none, every link that fits.</summary>
    public IReadOnlyList<LinkId> Links { get; init; } = [];

    /// <summary>The carrier to decode; by default the source's centre.</summary>
    public double? ChannelHz { get; init; }

    public double? MaxOffsetHz { get; init; }

    /// <summary>How much of the source to read; by default all.</summary>
    public double? Seconds { get; init; }

    public bool SwapIq { get; init; }

    public CpmSignature? CpmSignature { get; init; }

    public Readings Readings { get; init; }

    /// <summary>Whether to find the order of padding and the 8-PSK map from the signal.</summary>
    public bool FindsReadings { get; init; }

    /// <summary>Whether to keep what a report draws: symbols, and the channel's spectrum.</summary>
    public bool ForReport { get; init; }
}
