using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>A turn of a data channel given to a session, remembered for as long as a mask can speak of it.</summary>
/// <remarks>Type 29 names no session or fragment, so this record is what gives its bits a meaning.</remarks>
internal sealed class Grant : DataTurn
{
    /// <summary>Null until the grant is first used.</summary>
    public Waveform? Waveform { get; set; }

    public StationId Station { get; set; }

    public int Session { get; set; }

    public int Cqi { get; set; }

    public int Cycle { get; set; }

    /// <summary>Which of the cycle's type 12 messages announces it.</summary>
    public int AllocationBurst { get; set; }

    public int Bursts { get; set; }

    public DownlinkSession? Downlink { get; set; }

    public UplinkSession? Uplink { get; set; }

    /// <summary>The session's generation when the grant was made. Under any other, the grant is void.</summary>
    public int Generation { get; set; }

    /// <summary>Downlink: the fragment in each burst.</summary>
    public ushort[] Numbers { get; } = new ushort[LinkRules.MaxDownlinkBursts];

    /// <summary>Downlink: a bit for each burst that repeats a fragment.</summary>
    public int Repeats { get; set; }

    /// <summary>Downlink: a bit for each burst whose fate is not known yet.</summary>
    public int Open { get; set; }

    /// <summary>Downlink: whether the time for its own acknowledgement has been dealt with.</summary>
    public bool IsReviewed { get; set; }

    /// <summary>Downlink: whether its own acknowledgement came, which shows that the ship had the allocation.</summary>
    public bool IsAnswered { get; set; }

    /// <summary>Uplink: the bursts allocated to the session before this turn's first.</summary>
    public int FirstPosition { get; set; }

    public bool IsUplink => Uplink is not null;

    public bool IsLiveDownlink => Downlink is not null && Downlink.Generation == Generation && Downlink.IsOpen;

    /// <summary>Which burst starts in a slot, or -1.</summary>
    public int BurstAt(long slot)
    {
        long offset = slot - Start;
        return offset >= 0 && offset < Bursts * Waveform!.Slots && offset % Waveform.Slots == 0 ? (int)offset / Waveform.Slots : -1;
    }
}
