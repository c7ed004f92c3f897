using System;

namespace VdeSat.Codec;

/// <summary>
/// A satellite's bulletin board: messages 1 to 6 back to back, as they go on the air (Annex 5 §3.10.1).
/// <see cref="SlotMap.Load"/> says whether it can be used.
/// </summary>
public sealed class BulletinBoard
{
    /// <summary>Bytes in the six messages.</summary>
    public const int Length = 191;

    /// <summary>Bytes in messages 1 to 4, which the signature covers (D7).</summary>
    public const int SignedLength = 125;

    /// <summary>Messages in a board; each takes one burst.</summary>
    public const int Fragments = 6;

    /// <summary>Channel pairs in a board, A to F.</summary>
    public const int Pairs = 6;

    /// <summary>The 45 days that the standard allows a version.</summary>
    public const int MaxValidityMinutes = 64_800;

    private const int SignedFragments = 4;
    private const int FirstFragmentLength = 20;
    private const int MiddleFragmentLength = 35;
    private const int SignatureFragmentLength = 33;
    private const int TotalSizeAt = 18;

    private readonly ChannelPair[] _pairs = new ChannelPair[Pairs];

    /// <summary>The standard's default board (Annex 5 §3.7): version 1, unsigned, valid for 45 days from a start yet to be set.</summary>
    public BulletinBoard()
    {
        for (int fragment = 0; fragment < Fragments; fragment++)
        {
            Bytes[FragmentOffset(fragment)] = (byte)(fragment + 1);
        }

        Wire.Write16(Bytes, TotalSizeAt, Length);
        Version = 1;
        ValidityMinutes = MaxValidityMinutes;
        Capabilities = 0x10;
        BackupChannel = Channels.LowerBoardChannel;
        MaxUplinkKilobytes = 100;
        AddDefaultPair(0, 2226, 1226, 50);
        AddDefaultPair(1, 1226, 2226, 50);
        AddDefaultPair(2, 2284, 1225, 100);
        AddDefaultPair(3, 1284, 2225, 100);
        AddDefaultPair(4, 2225, 1224, 150);
        AddDefaultPair(5, 1225, 2224, 150);
    }

    /// <summary>The board's own 191 bytes, not a copy.</summary>
    public byte[] Bytes { get; } = new byte[Length];

    /// <summary>The satellite's ID, 0 to 255.</summary>
    public int Satellite
    {
        get => Bytes[1];
        set => Bytes[1] = (byte)value;
    }

    /// <summary>The primary network ID, 0 to 255.</summary>
    public int Network
    {
        get => Bytes[2];
        set => Bytes[2] = (byte)value;
    }

    /// <summary>The roaming network ID, 0 to 255.</summary>
    public int RoamingNetwork
    {
        get => Bytes[3];
        set => Bytes[3] = (byte)value;
    }

    /// <summary>The version, 0 to 65,535.</summary>
    public int Version
    {
        get => Wire.Read16(Bytes, 4);
        set => Wire.Write16(Bytes, 4, value);
    }

    /// <summary>When the version starts, in seconds from 2000-01-01 UTC without leap seconds (D7).</summary>
    public long StartSeconds
    {
        get => Wire.Read32(Bytes, 6);
        set => Wire.Write32(Bytes, 6, value);
    }

    /// <summary>The frames for which the version holds.</summary>
    public int ValidityMinutes
    {
        get => Wire.Read16(Bytes, 10);
        set => Wire.Write16(Bytes, 10, value);
    }

    /// <summary>The edition of M.2092 in the upper nibble, and reserved service flags in the lower.</summary>
    public int Capabilities
    {
        get => Bytes[12];
        set => Bytes[12] = (byte)value;
    }

    /// <summary>The number of another channel on which to look for the board.</summary>
    public int BackupChannel
    {
        get => Wire.Read16(Bytes, 13);
        set => Wire.Write16(Bytes, 13, value);
    }

    /// <summary>The largest message that a ship may send, in units of 1,024 bytes.</summary>
    public int MaxUplinkKilobytes
    {
        get => Wire.Read16(Bytes, 15);
        set => Wire.Write16(Bytes, 15, value);
    }

    /// <summary>The first slot of the first whole frame at or after <see cref="StartSeconds"/>.</summary>
    public Slot Start => new((StartSeconds + 59) / 60 * Slot.PerFrame);

    /// <summary>The first slot in which the version no longer holds.</summary>
    public Slot End => Start + ((long)ValidityMinutes * Slot.PerFrame);

    /// <summary>The size that the board states. Ours is <see cref="Length"/>; another maker may count the padding too.</summary>
    internal int TotalSize
    {
        get => Wire.Read16(Bytes, TotalSizeAt);
        set => Wire.Write16(Bytes, TotalSizeAt, value);
    }

    internal bool IsWellFormed
    {
        get
        {
            for (int fragment = 0; fragment < Fragments; fragment++)
            {
                if (Bytes[FragmentOffset(fragment)] != fragment + 1)
                {
                    return false;
                }
            }

            return TotalSize == Length;
        }
    }

    /// <summary>Where a message starts in <see cref="Bytes"/>; fragment 0 is message 1.</summary>
    public static int FragmentOffset(int fragment) => fragment switch
    {
        0 => 0,
        < Fragments - 1 => FirstFragmentLength + (MiddleFragmentLength * (fragment - 1)),
        _ => SignedLength + SignatureFragmentLength,
    };

    /// <summary>The length of a message; fragment 0 is message 1.</summary>
    public static int FragmentLength(int fragment) => fragment switch
    {
        0 => FirstFragmentLength,
        < SignedFragments => MiddleFragmentLength,
        _ => SignatureFragmentLength,
    };

    /// <summary>A board with a copy of 191 bytes.</summary>
    public static BulletinBoard FromBytes(byte[] bytes)
    {
        if (bytes.Length != Length)
        {
            throw new ArgumentException("A bulletin board is 191 bytes.", nameof(bytes));
        }

        BulletinBoard board = new();
        board.CopyFrom(bytes, 0);
        return board;
    }

    /// <summary>A channel pair; 0 is A.</summary>
    public ChannelPair Pair(int pair) => _pairs[pair];

    /// <summary>Replaces the whole board with 191 bytes at an offset.</summary>
    public void CopyFrom(byte[] bytes, int at) => Array.Copy(bytes, at, Bytes, 0, Length);

    /// <summary>Replaces one message with the message of type 1 to 6 that <see cref="MessageReader"/> found at an offset.</summary>
    public void ReadFragment(byte[] bytes, int at) =>
        Array.Copy(bytes, at, Bytes, FragmentOffset(bytes[at] - 1), FragmentLength(bytes[at] - 1));

    /// <summary>Writes one message and returns its length; fragment 0 is message 1.</summary>
    public int WriteFragment(int fragment, byte[] bytes, int at)
    {
        Array.Copy(Bytes, FragmentOffset(fragment), bytes, at, FragmentLength(fragment));
        return FragmentLength(fragment);
    }

    private void AddDefaultPair(int index, int downlink, int uplink, int downlinkKhz)
    {
        ChannelPair pair = new(Bytes, FragmentOffset(1 + (index / 2)) + 1 + (17 * (index % 2)))
        {
            DownlinkChannel = downlink,
            UplinkChannel = uplink,
            DownlinkBandwidthKhz = downlinkKhz,
            UplinkBandwidthKhz = 50,
        };
        pair.Set(0, index < 2 ? SlotFunction.Bbsc : SlotFunction.Empty, 90);
        pair.Set(1, index < 2 ? SlotFunction.Asc : SlotFunction.Empty, 90);
        for (int place = 2; place <= 7; place++)
        {
            pair.Set(place, SlotFunction.Data, place is 2 or 7 ? 30 : 90);
        }

        pair.Set(8, SlotFunction.Dsch, 30);
        pair.Set(9, SlotFunction.Rac, 180);
        pair.Set(10, SlotFunction.Empty, 0);
        pair.Set(11, SlotFunction.Empty, 0);
        _pairs[index] = pair;
    }
}
