using VdeSat.Codec;

namespace VdeSat.Radio.Stations;

/// <summary>
/// A payload or a ship, seen from its radio: packets by slot. The simulator and the real-time drivers move a station through
/// this interface alone, from one thread at a time.
/// </summary>
/// <remarks>
/// A radio needs samples ahead of time and yields them late. So <see cref="Step"/> may come up to
/// <see cref="StationTiming.MaxLeadSlots"/> before its slot, and a burst may be received up to
/// <see cref="StationTiming.MaxLagSlots"/> after its end.
/// </remarks>
public interface IStation
{
    /// <summary>
    /// The earliest slot in which <see cref="Step"/> has work, or <see cref="Slot.Never"/>. A driver may skip the slots before
    /// it; a slot in the past means at once. Any call that hands the station something may bring it forward.
    /// </summary>
    Slot NextStep { get; }

    /// <summary>Moves to a slot, always a later one, and adds the bursts that start in it.</summary>
    void Step(Slot slot, List<Transmission> bursts);

    /// <summary>
    /// Adds the windows whose last slot is the one before <paramref name="end"/>. It is asked after the fact, once all earlier
    /// bursts have been received, and it changes nothing: a driver that knows the air to be empty need not ask.
    /// </summary>
    void Listen(Slot end, List<ReceiveWindow> windows);

    /// <summary>Takes a burst that passed its CRC.</summary>
    void Receive(in Reception burst);

    /// <summary>Takes what the receiver has lately had to clean from a channel. It is news for people, and changes nothing on the air.</summary>
    void NoteInterference(InterferenceReport report)
    {
    }
}

/// <summary>The timing that stations and their drivers agree on.</summary>
public static class StationTiming
{
    public const int MaxLeadSlots = 8;

    public const int MaxLagSlots = 8;

    /// <summary>Annex 5 §2.1.1: the satellite starts its ramp this long before the slot epoch.</summary>
    public const double SatelliteAdvanceS = 0.002;
}

/// <summary>A burst to send.</summary>
/// <param name="Slot">Its first slot.</param>
/// <param name="CarrierHz">The channel's nominal centre.</param>
/// <param name="Link">Its waveform.</param>
/// <param name="Payload">The link's whole payload, without CRC. The station never touches the array again.</param>
public sealed record Transmission(Slot Slot, double CarrierHz, LinkId Link, byte[] Payload)
{
    public GoldCode Gold { get; init; }

    /// <summary>Power relative to the station's default for the link.</summary>
    public double PowerDb { get; init; }

    /// <summary>Doppler pre-compensation (D14) at the start of the burst.</summary>
    public double ShiftHz { get; init; }

    public double ShiftRateHzPerS { get; init; }

    /// <summary>Whether the burst repeats data that was reported lost. For reports only: it is not on the air.</summary>
    public bool IsRetransmission { get; init; }
}

/// <summary>Where a station expects bursts: they start in <paramref name="Slot"/>, late by the path delay.</summary>
/// <param name="Slot">The first slot of the burst.</param>
/// <param name="CarrierHz">The channel's nominal centre.</param>
/// <param name="Link">The waveform expected.</param>
public readonly record struct ReceiveWindow(Slot Slot, double CarrierHz, LinkId Link);

/// <summary>A burst that passed its CRC, with what the receiver measured.</summary>
/// <param name="Window">The window in which it was found.</param>
/// <param name="Payload">The link's whole payload, without CRC. Several stations may share the array, so none writes to it.</param>
/// <param name="EsN0Db">Signal to noise and interference, a symbol.</param>
/// <param name="FrequencyOffsetHz">The carrier's offset from its nominal centre.</param>
/// <param name="DelayS">From the slot epoch to the start of the ramp.</param>
/// <param name="Gold">The spreading code, on the links that have one.</param>
public readonly record struct Reception(
    ReceiveWindow Window, byte[] Payload, double EsN0Db, double FrequencyOffsetHz, double DelayS, GoldCode Gold);
