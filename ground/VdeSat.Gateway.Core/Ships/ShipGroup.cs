namespace VdeSat.Gateway.Ships;

/// <summary>An address that stands for several ships, each of which gets a message of its own.</summary>
internal sealed class ShipGroup
{
    /// <inheritdoc cref="DirectoryEntry.Key"/>
    public required string Key { get; set; }

    public required string Name { get; set; }

    /// <summary>The members' MMSIs.</summary>
    public required long[] Ships { get; set; }
}
