using VdeSat.Codec;
using VdeSat.Radio.Stations;

namespace VdeSat.Radio.Driver;

/// <summary>How long before its slot a burst is prepared.</summary>
internal static class TransmitLead
{
    public const long UsualNs = (long)((StationTiming.MaxLeadSlots - 0.5) * Slot.Seconds * 1e9);

    /// <summary>
    /// The link layer allows a lead and a lag of eight slots each between hearing and answering. A receiver needs about two, so a long
    /// queue may borrow the rest.
    /// </summary>
    public const double MaxQueueS = 0.29;

    // For the step itself, the piece that is being written, and a rig's noise before the burst.
    private const double PreparingS = 0.07;

    public static long Ns(IRadioTransmitter? radio)
    {
        double queueS = radio is null ? 0 : Math.Min(radio.QueueS + radio.AntennaDelayS, MaxQueueS);
        return Math.Max(UsualNs, (long)((queueS + PreparingS) * UtcClock.Second));
    }
}
