namespace VdeSat.Codec;

/// <summary>What the station at the other end can read in a session: a ship's terminal, or the network as a ship sees it.</summary>
public enum TerminalProfile
{
    /// <summary>VdeSat's first release, which reads a datagram with no segment around it.</summary>
    FirstRelease = 0,

    /// <summary>VdeSat as it is now, which reads a datagram inside segments, and both other forms as well.</summary>
    Current = 1,

    /// <summary>Another maker's equipment, which reads the standard's segments and knows nothing of our datagram.</summary>
    OtherMaker = 2,
}
