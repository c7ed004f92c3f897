namespace VdeSat.Codec;

/// <summary>The figures on which payload and terminal must agree, where the standard gives them or leaves them open.</summary>
internal static class LinkRules
{
    /// <summary>The default subframe, about 20 s: the unit of most timers.</summary>
    public const int SubframeSlots = Slot.PerFrame / 3;

    /// <summary>How far a station's transmitter may run ahead of what its receiver has reported.</summary>
    public const int TurnaroundSlots = 16;

    /// <summary>A mask of type 29 has a bit for each burst in a turn of a DC.</summary>
    public const int MaxDownlinkBursts = 8;

    /// <summary>Short messages bear no number, so an identical one within this time of the last is a repeat.</summary>
    public const int ShortRepeatSlots = 5 * Slot.PerFrame;

    /// <summary>How long a ship keeps part of a raw message. No CRC would show that older fragments are another message's.</summary>
    public const int RawLifetimeSlots = 15 * Slot.PerFrame;

    /// <summary>A transfer fails after this many interruptions in a row without progress.</summary>
    public const int MaxStalls = 8;

    /// <summary>
    /// The access limit of message 10 under a light load. The first release sends 255, so this tells a ship that the payload reads
    /// segments, with no use of a reserved bit (L13).
    /// </summary>
    public const int CurrentAccessLimit = 254;

    /// <summary>
    /// A bundle for several ships comes from one of this many coast addresses, which follow the shore's own. Type 22 names neither
    /// satellite nor message, so the address is what tells the gateway which bundle a ship confirms.
    /// </summary>
    public const int SharedSources = 9999;

    /// <summary>The link of a bundle for several ships, which fills one fragment of it at most.</summary>
    public const int SharedLink = 26;

    /// <summary>The upper nibble marks a datagram, and the lower is the version of its layout.</summary>
    public const byte DatagramType = 0xD1;

    /// <summary>A datagram's bytes beside the content, with the longest name.</summary>
    public const int MaxDatagramOverhead = 278;

    /// <summary>Whether the first four bytes of a message say that it is a datagram of its length.</summary>
    public static bool IsDatagram(byte[] start, int length) => length >= 4 && StatedDatagramLength(start, 0) == length;

    /// <summary>The length that four bytes give, if they open a datagram; otherwise 0.</summary>
    public static int StatedDatagramLength(byte[] bytes, int at) =>
        bytes[at] == DatagramType ? (bytes[at + 1] << 16) + Wire.Read16(bytes, at + 2) : 0;

    /// <summary>Annex 5 §3.14: the five-slot windows in a selection interval, less the one that the guard slot spoils.</summary>
    public static int RacWindows(int selectionInterval) => selectionInterval < 1 ? 1 : (3 * selectionInterval) - 1;

    /// <summary>The data bytes of a fragment that fills a link's burst.</summary>
    public static int FragmentBytes(Waveform waveform) => waveform.PayloadBytes - Fragment.HeaderLength;

    /// <summary>The bursts of a link that a turn of a DC carries.</summary>
    public static int Bursts(Waveform waveform, int slots)
    {
        int most = waveform.Use == LinkUse.Downlink ? MaxDownlinkBursts : UplinkAck.MaskBits;
        return slots / waveform.Slots < most ? slots / waveform.Slots : most;
    }

    /// <summary>The carrier to noise density that a CQI on a link stands for.</summary>
    public static double ToCn0DbHz(int cqi, Waveform waveform) => Cqi.ToSinrDb(cqi) + SymbolRateDbHz(waveform);

    /// <summary>The CQI that a carrier to noise density gives on a link.</summary>
    public static int ToCqi(double cn0DbHz, Waveform waveform) => Cqi.FromSinrDb(cn0DbHz - SymbolRateDbHz(waveform));

    /// <summary>The symbol rate in decibels, from the table, because nanoFramework has no logarithm.</summary>
    public static double SymbolRateDbHz(Waveform waveform) => waveform.ThresholdCn0DbHz - waveform.ThresholdEsN0Db;

    public static int ToDb(PowerControl power) => power switch
    {
        PowerControl.Down10Db => -10,
        PowerControl.Down3Db => -3,
        PowerControl.Up3Db => 3,
        _ => 0,
    };

    public static bool IsSharedSource(StationId source) =>
        source.Value > StationId.Shore.Value && source.Value <= StationId.Shore.Value + SharedSources;
}
