using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>One turn of a data channel. It copies what it needs from the map, which a new board may replace.</summary>
internal class DataTurn
{
    public int Channel { get; set; }

    public long Start { get; set; }

    public int Slots { get; set; }

    /// <summary>The start of the DSCH sub-channel that acknowledges a downlink in this turn, or -1 if none can.</summary>
    public long AckSlot { get; set; }

    public int DownlinkHz { get; set; }

    public int UplinkHz { get; set; }

    public int BandwidthHz { get; set; }

    public long End => Start + Slots;

    public int Pair => Channel / ChannelPair.LogicalChannels;

    /// <summary>The bursts of a downlink that the turn can carry. Annex 4 §4.7: the channel's width decides which links it takes.</summary>
    public int DownlinkBursts(Waveform waveform) => waveform.BandwidthHz == BandwidthHz ? LinkRules.Bursts(waveform, Slots) : 0;

    public void CopyFrom(DataTurn turn)
    {
        Channel = turn.Channel;
        Start = turn.Start;
        Slots = turn.Slots;
        AckSlot = turn.AckSlot;
        DownlinkHz = turn.DownlinkHz;
        UplinkHz = turn.UplinkHz;
        BandwidthHz = turn.BandwidthHz;
    }
}
