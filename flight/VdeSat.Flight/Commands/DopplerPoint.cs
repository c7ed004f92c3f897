using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>A corner of a piecewise-linear Doppler table (D14).</summary>
/// <param name="slot">The time.</param>
/// <param name="dopplerHz">The shift that the addressee would see at <see cref="ReferenceHz"/>; positive while the satellite nears.</param>
public readonly struct DopplerPoint(Slot slot, int dopplerHz)
{
    /// <summary>The carrier for which tables are given. The core scales them to the carrier in use.</summary>
    public const int ReferenceHz = 161_912_500;

    /// <summary>The time.</summary>
    public Slot Slot { get; } = slot;

    /// <summary>The shift that the addressee would see.</summary>
    public int DopplerHz { get; } = dopplerHz;
}
