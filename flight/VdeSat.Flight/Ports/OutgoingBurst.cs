using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>How and when a burst is to be sent.</summary>
public readonly struct OutgoingBurst
{
    /// <summary>Its first slot. The ramp starts 2 ms before the slot's epoch (Annex 5 §2.1.1).</summary>
    public Slot Slot { get; init; }

    /// <summary>The channel's nominal centre.</summary>
    public int CarrierHz { get; init; }

    /// <summary>Its waveform.</summary>
    public LinkId Link { get; init; }

    /// <summary>The link's whole payload in bytes, without CRC.</summary>
    public int Length { get; init; }

    /// <summary>Doppler pre-compensation at the start of the burst (D14).</summary>
    public double ShiftHz { get; init; }

    /// <summary>The change of the shift over the burst.</summary>
    public double ShiftRateHzPerS { get; init; }

    /// <summary>Whether it repeats a fragment. This is not on the air.</summary>
    public bool IsRetransmission { get; init; }
}
