using VdeSat.Codec;

namespace VdeSat.Gateway.Ships;

/// <summary>What a ship's terminal can read. A ship of which nothing is known has no row.</summary>
internal sealed class ShipProfile
{
    public uint Mmsi { get; set; }

    public TerminalProfile Profile { get; set; }

    /// <summary>Whether it follows what the ship sends. One that an operator has set does not.</summary>
    public bool IsLearnt { get; set; }
}

/// <summary>What an operator can say of a ship's terminal.</summary>
public enum ProfileChoice
{
    /// <summary>Forget the profile, and learn it from what the ship sends.</summary>
    Auto,
    FirstRelease,
    Current,
    OtherMaker,
}
