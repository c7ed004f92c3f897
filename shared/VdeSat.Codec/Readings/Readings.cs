using System;

namespace VdeSat.Codec;

/// <summary>
/// The answers to the questions that the standard leaves open, and that another maker may have answered otherwise. The default
/// value holds VdeSat's own.
/// </summary>
public readonly struct Readings
{
    private const int DownlinkMasks = 3;

    /// <summary>Where a block's padding stands (D2).</summary>
    public PaddingOrder Padding { get; init; }

    /// <summary>Which bits each point of 8-PSK carries (D4).</summary>
    public Psk8Map Psk8 { get; init; }

    /// <summary>The bytes that a bulletin board's signature covers (D7).</summary>
    public SignatureCoverage BoardSignature { get; init; }

    /// <summary>The fields of type 22 (D9).</summary>
    public NotificationLayout Notification { get; init; }

    /// <summary>The mask of type 13 (L2).</summary>
    public MaskReading UplinkMask { get; init; }

    /// <summary>The three masks of type 29.</summary>
    public MaskReading DownlinkMask { get; init; }

    /// <summary>
    /// Converts the masks in a VDE-SAT burst's payload between these readings and the form that <see cref="UplinkAck"/> and
    /// <see cref="DownlinkAck"/> read and write. The conversion is its own inverse, so it serves for sending and for receiving.
    /// </summary>
    /// <returns>A copy, or the payload itself if it needs no change. The payload is never written to.</returns>
    public byte[] WithMasksConverted(byte[] payload)
    {
        if (UplinkMask.IsDefault && DownlinkMask.IsDefault)
        {
            return payload;
        }

        byte[] converted = new byte[payload.Length];
        Array.Copy(payload, converted, payload.Length);
        var reader = new MessageReader(payload);
        while (reader.Next())
        {
            int end = reader.Offset + reader.Length;
            if (reader.Type == MessageType.UplinkAck)
            {
                UplinkMask.Convert(payload, converted, end - (UplinkAck.MaskBits / 8), UplinkAck.MaskBits / 8);
            }
            else if (reader.Type == MessageType.DownlinkAck)
            {
                for (int at = end - DownlinkMasks; at < end; at++)
                {
                    DownlinkMask.Convert(payload, converted, at, 1);
                }
            }
        }

        return converted;
    }
}
