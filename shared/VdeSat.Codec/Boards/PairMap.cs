namespace VdeSat.Codec;

/// <summary>One channel pair's frame: the turns of its logical channels in order of time, with the guard slots taken out.</summary>
public sealed partial class PairMap
{
    /// <summary>The slots of one Link 20 burst, and so of a DSCH sub-channel (Annex 5 §3.8).</summary>
    public const int UplinkSignallingSlots = 5;

    private const int MaxSpans = Slot.PerFrame / ChannelPair.SlotsPerUnit;

    private readonly byte[] _functions = new byte[ChannelPair.LogicalChannels];
    private readonly byte[] _places = new byte[MaxSpans];
    private readonly byte[] _slots = new byte[MaxSpans];
    private readonly short[] _starts = new short[MaxSpans + 1];
    private int _firstRepeated;
    private int _spansPerSubframe;
    private int _functionsPresent;

    internal PairMap(int index) => Index = index;

    /// <summary>Which pair this is; 0 is A.</summary>
    public int Index { get; }

    /// <summary>The downlink's centre.</summary>
    public int DownlinkHz { get; private set; }

    /// <summary>The uplink's centre.</summary>
    public int UplinkHz { get; private set; }

    /// <summary>The downlink's width.</summary>
    public int DownlinkBandwidthKhz { get; private set; }

    /// <summary>Subframes in a frame.</summary>
    public int Subframes { get; private set; }

    /// <summary>Turns in a frame; 0 for a pair that the board leaves out.</summary>
    public int Count { get; private set; }

    /// <summary>A turn, from 0 to <see cref="Count"/> - 1.</summary>
    public ChannelSpan Span(int span) => new()
    {
        Channel = ChannelOf(span),
        Function = FunctionOf(span),
        Subframe = span < _firstRepeated ? 0 : (span - _firstRepeated) / _spansPerSubframe,
        FirstSlot = _starts[span],
        Slots = _slots[span],
        HasGuard = _starts[span] + _slots[span] < _starts[span + 1],
    };

    /// <summary>The turn that holds a slot of the frame, or that the slot guards. The pair must have turns.</summary>
    public int SpanAt(int slotInFrame)
    {
        int low = 0;
        for (int high = Count - 1; low < high;)
        {
            int middle = (low + high + 1) >> 1;
            if (_starts[middle] <= slotInFrame)
            {
                low = middle;
            }
            else
            {
                high = middle - 1;
            }
        }

        return low;
    }

    /// <summary>Whether any channel of the pair has a function.</summary>
    public bool Has(SlotFunction function) => (_functionsPresent & (1 << (int)function)) != 0;

    /// <summary>The function of one of the pair's logical channels, by its number from 0 to 71.</summary>
    public SlotFunction Function(int channel) => (SlotFunction)_functions[channel % ChannelPair.LogicalChannels];

    internal int ChannelOf(int span) => (Index * ChannelPair.LogicalChannels) + _places[span];

    internal SlotFunction FunctionOf(int span) => (SlotFunction)_functions[_places[span]];

    internal BoardFault Load(ChannelPair pair)
    {
        Count = Subframes = _functionsPresent = 0;
        int dschSlotsSpare = 0;
        for (int place = 0; place < _functions.Length; place++)
        {
            SlotFunction function = pair.Slots(place) == 0 ? SlotFunction.Empty : pair.Function(place);
            if (function > SlotFunction.Empty)
            {
                return BoardFault.UnknownFunction;
            }

            _functions[place] = (byte)function;
            _functionsPresent |= 1 << (int)function;
            dschSlotsSpare += function == SlotFunction.Dsch && place > 0 ? pair.Slots(place) : 0;
            dschSlotsSpare -= function == SlotFunction.Data ? UplinkSignallingSlots : 0;
        }

        DownlinkHz = Channels.CentreHz(pair.DownlinkChannel);
        UplinkHz = Channels.CentreHz(pair.UplinkChannel);
        DownlinkBandwidthKhz = pair.DownlinkBandwidthKhz;
        int subframeSlots = pair.SubframeSlots();
        if (subframeSlots + pair.Slots(0) == 0)
        {
            return BoardFault.None;
        }

        int repeatedSlots = Slot.PerFrame - pair.Slots(0);
        if (DownlinkHz == 0)
        {
            return BoardFault.UnknownDownlinkChannel;
        }

        if (UplinkHz == 0)
        {
            return BoardFault.UnknownUplinkChannel;
        }

        if (pair.DownlinkBandwidthKhz is 0 or > 150 || pair.UplinkBandwidthKhz is 0 or > 150)
        {
            return BoardFault.BadBandwidth;
        }

        if (!Channels.Fits(pair.DownlinkChannel, pair.DownlinkBandwidthKhz) || !Channels.Fits(pair.UplinkChannel, pair.UplinkBandwidthKhz))
        {
            return BoardFault.OutsideBand;
        }

        if (subframeSlots == 0 || repeatedSlots % subframeSlots != 0)
        {
            return BoardFault.FrameNotFilled;
        }

        return dschSlotsSpare < 0 ? BoardFault.TooFewDschSlots : LayOut(pair, repeatedSlots / subframeSlots);
    }

    private static bool IsUplink(SlotFunction function) => function is SlotFunction.Dsch or SlotFunction.Rac;

    private BoardFault LayOut(ChannelPair pair, int subframes)
    {
        Subframes = subframes;
        for (int subframe = 0; subframe < subframes; subframe++)
        {
            for (int place = subframe == 0 ? 0 : 1; place < _functions.Length; place++)
            {
                if (pair.Slots(place) > 0)
                {
                    _places[Count] = (byte)place;
                    _slots[Count++] = (byte)pair.Slots(place);
                }
            }
        }

        _firstRepeated = pair.Slots(0) > 0 ? 1 : 0;
        _spansPerSubframe = (Count - _firstRepeated) / subframes;
        for (int span = 0; span < Count; span++)
        {
            if (NeedsGuard(span) && !TakeGuardFromRac(span))
            {
                return BoardFault.NoRoomForGuardSlots;
            }
        }

        for (int span = 0; span < Count; span++)
        {
            _starts[span + 1] = (short)(_starts[span] + _slots[span] + (NeedsGuard(span) ? 1 : 0));
        }

        return BoardFault.None;
    }

    // Annex 5 §3.6. Empty channels have no direction, so the guard looks past them, as in Figure 54.
    private bool NeedsGuard(int span)
    {
        SlotFunction from = FunctionOf(span);
        if (from != SlotFunction.Data && !IsUplink(from))
        {
            return false;
        }

        SlotFunction to;
        do
        {
            span = (span + 1) % Count;
            to = FunctionOf(span);
        }
        while (to == SlotFunction.Empty);
        return to is SlotFunction.Bbsc or SlotFunction.Asc || (to == SlotFunction.Data && from != SlotFunction.Data);
    }

    // The slot comes from this RAC or the next. With none left in the frame it comes from the last, so that the frame still fits.
    private bool TakeGuardFromRac(int span)
    {
        int rac = -1;
        for (int other = 0; other < Count && rac < span; other++)
        {
            if (FunctionOf(other) == SlotFunction.Rac)
            {
                rac = other;
            }
        }

        return rac >= 0 && --_slots[rac] >= UplinkSignallingSlots;
    }
}
