using VdeSat.Codec;

namespace VdeSat.Containers;

/// <summary>What a part's body holds.</summary>
public enum PartKind
{
    None = 0,
    Messages = 1,
}

/// <summary>What has been done to a part's body.</summary>
[Flags]
public enum PartTraits
{
    None = 0,
    Compressed = 1,
}

/// <summary>A piece of a container that is compressed, checked and opened by itself.</summary>
/// <param name="Kind">What the body holds.</param>
/// <param name="Traits">What has been done to the body.</param>
/// <param name="Station">The ship that it is for or from; station 0 for all ships.</param>
/// <param name="Body">The bytes.</param>
public sealed record Part(PartKind Kind, PartTraits Traits, StationId Station, byte[] Body)
{
    /// <summary>The most bytes that a container needs for a part, beside its body.</summary>
    public const int MaxOverhead = 14;
}
