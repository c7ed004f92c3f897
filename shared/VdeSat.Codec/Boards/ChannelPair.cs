using System;

namespace VdeSat.Codec;

/// <summary>One of a board's six channel pairs (Annex 5 Tables 64 to 66). It reads and writes the board's own bytes.</summary>
public sealed class ChannelPair
{
    /// <summary>Logical channels in a pair. Pair A has numbers 0 to 11, B has 12 to 23, and so on.</summary>
    public const int LogicalChannels = 12;

    /// <summary>A logical channel's size is a multiple of this many slots, up to 15 times.</summary>
    public const int SlotsPerUnit = 15;

    private const int SizesAt = 5;
    private const int FunctionsAt = 11;

    private readonly byte[] _bytes;
    private readonly int _at;

    internal ChannelPair(byte[] bytes, int at)
    {
        _bytes = bytes;
        _at = at;
    }

    /// <summary>The downlink's channel number.</summary>
    public int DownlinkChannel
    {
        get => Wire.Read16(_bytes, _at);
        set => Wire.Write16(_bytes, _at, value);
    }

    /// <summary>The uplink's channel number.</summary>
    public int UplinkChannel
    {
        get => Wire.Read16(_bytes, _at + 2);
        set => Wire.Write16(_bytes, _at + 2, value);
    }

    /// <summary>50, 100 or 150.</summary>
    public int DownlinkBandwidthKhz
    {
        get => 50 * Nibble(4, 0);
        set => SetNibble(4, 0, value, 50);
    }

    /// <summary>50, 100 or 150.</summary>
    public int UplinkBandwidthKhz
    {
        get => 50 * Nibble(4, 1);
        set => SetNibble(4, 1, value, 50);
    }

    /// <summary>The slots of the logical channel at a place from 0 to 11, before guard slots are taken out.</summary>
    public int Slots(int place) => SlotsPerUnit * Nibble(SizesAt, place);

    /// <summary>The function of the logical channel at a place from 0 to 11.</summary>
    public SlotFunction Function(int place) => (SlotFunction)Nibble(FunctionsAt, place);

    /// <summary>Defines the logical channel at a place from 0 to 11. One of no slots does not exist.</summary>
    public void Set(int place, SlotFunction function, int slots)
    {
        if (place is < 0 or >= LogicalChannels)
        {
            throw new ArgumentOutOfRangeException(nameof(place), "A pair has logical channels 0 to 11.");
        }

        SetNibble(SizesAt, place, slots, SlotsPerUnit);
        SetNibble(FunctionsAt, place, (int)function, 1);
    }

    /// <summary>The slots of one subframe: all logical channels but the first.</summary>
    public int SubframeSlots()
    {
        int slots = 0;
        for (int place = 1; place < LogicalChannels; place++)
        {
            slots += Slots(place);
        }

        return slots;
    }

    private int Nibble(int field, int index) => (_bytes[_at + field + (index >> 1)] >> ((index & 1) == 0 ? 4 : 0)) & 15;

    private void SetNibble(int field, int index, int value, int unit)
    {
        if (value < 0 || value > 15 * unit || value % unit != 0)
        {
            throw new ArgumentOutOfRangeException(nameof(value), "The field holds 0 to 15 times " + unit.ToString() + ".");
        }

        int at = _at + field + (index >> 1);
        _bytes[at] = (index & 1) == 0 ? Wire.Nibbles(value / unit, _bytes[at]) : Wire.Nibbles(_bytes[at] >> 4, value / unit);
    }
}
