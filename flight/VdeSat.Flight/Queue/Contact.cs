using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>What the payload knows of one ship. Station 0 has a contact too, for broadcasts.</summary>
internal sealed class Contact
{
    /// <summary>A ship heard within this time is taken to be in view, and is not paged.</summary>
    private const int InViewSlots = 3 * Slot.PerFrame;

    /// <summary>Assumed until the ship reports a CQI: enough for the most robust data link only.</summary>
    private const float UnknownCn0DbHz = 40;

    public StationId Station { get; private set; }

    public Contact? NextInBucket { get; set; }

    /// <summary>The messages and sessions that refer to it. At zero it may be given to another ship.</summary>
    public int Users { get; set; }

    public long HeardAt { get; set; }

    public float DownlinkCn0DbHz { get; set; }

    /// <summary>Margin added to the choice of link after heavy losses that the CQI did not foretell.</summary>
    public float PenaltyDb { get; set; }

    public int UplinkCqi { get; set; }

    /// <summary>Pages since the ship was last heard.</summary>
    public int Pages { get; set; }

    public long NextPage { get; set; }

    /// <summary>The short message that the ship has yet to answer. An answer names none, so no other goes until this one ends.</summary>
    public MessageEntry? ShortInFlight { get; set; }

    /// <summary>Until this slot an answer to the last short message may still come, even if that message has ended.</summary>
    public long ShortAnswerBy { get; set; }

    /// <summary>The CRC of the last short message to the ship, and when it last went.</summary>
    public int LastShortDown { get; set; }

    public long LastShortDownAt { get; set; }

    /// <summary>The CRC of the last acknowledged short message from the ship, and when it last came.</summary>
    public int LastShortUp { get; set; }

    public long LastShortUpAt { get; set; }

    /// <summary>The data channels given to the ship's downlink in this cycle.</summary>
    public int Grants { get; set; }

    /// <summary>Whether acknowledgements have failed to come lately, which a missed allocation would explain.</summary>
    public bool MissesAllocations { get; set; }

    /// <summary>The last cycle in which the ship's downlink had a data channel, and the lowest priority served then.</summary>
    public int ServedCycle { get; private set; }

    public int ServedPriority { get; private set; }

    public bool IsInView(long now) => now - HeardAt < InViewSlots;

    public void Reset(StationId station)
    {
        Station = station;
        HeardAt = NextPage = ShortAnswerBy = LastShortDownAt = LastShortUpAt = FlightContext.LongAgo;
        DownlinkCn0DbHz = UnknownCn0DbHz;
        PenaltyDb = 0;
        UplinkCqi = Pages = ServedCycle = 0;
        ShortInFlight = null;
        MissesAllocations = false;
    }

    public void NoteGrant(int cycle, int priority)
    {
        Grants++;
        ServedPriority = cycle == ServedCycle ? Bounds.Min(ServedPriority, priority) : priority;
        ServedCycle = cycle;
    }

    public void Hear(long now)
    {
        HeardAt = now;
        Pages = 0;
        NextPage = now;
    }
}
