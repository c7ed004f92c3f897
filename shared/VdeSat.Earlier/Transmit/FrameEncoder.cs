using System.Buffers.Binary;
using VdeSat.Codec;
using VdeSat.Modem;

namespace VdeSat.Earlier;

/// <summary>From a payload to the symbols that follow the preamble. A bit is a byte of 0 or 1.</summary>
public static class FrameEncoder
{
    /// <summary>The turbo encoder's output. A short payload is filled with zeros.</summary>
    public static byte[] CodedBits(EarlierWaveform waveform, ReadOnlySpan<byte> payload)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(payload.Length, waveform.PayloadBytes);
        byte[] block = new byte[waveform.Turbo.Bits / 8];
        Mirror(payload).CopyTo(block, 0);
        BinaryPrimitives.WriteInt32BigEndian(block.AsSpan(waveform.PayloadBytes), Crc.Crc32(block, 0, waveform.PayloadBytes));
        byte[] packed = new byte[(waveform.Turbo.CodedBits + 7) / 8];
        waveform.Turbo.Encode(block, 0, packed, 0);
        return [.. Enumerable.Range(0, waveform.Turbo.CodedBits).Select(n => (byte)PackedBits.Get(packed, n))];
    }

    /// <summary>The bits of the data symbols, in the order sent.</summary>
    public static byte[] ChannelBits(EarlierWaveform waveform, ReadOnlySpan<byte> payload)
    {
        byte[] coded = CodedBits(waveform, payload);
        return Array.ConvertAll(waveform.Layout.ChannelSources, source => source < coded.Length ? coded[source] : (byte)0);
    }

    /// <summary>The scrambled symbols, known ones too.</summary>
    internal static Iq[] Symbols(EarlierWaveform waveform, ReadOnlySpan<byte> payload)
    {
        FrameLayout layout = waveform.Layout;
        byte[] bits = ChannelBits(waveform, payload);
        Iq[] symbols = [.. layout.Pilots];
        int next = 0;
        foreach (int place in layout.DataPlaces)
        {
            int value = 0;
            for (int left = waveform.BitsPerSymbol; left > 0; left--)
            {
                value = (value << 1) | bits[next++];
            }

            symbols[place] = waveform.Points[value] * layout.Scrambling[place];
        }

        return symbols;
    }

    /// <summary>Reverses the bits of each byte. These editions send the lowest first, and the codec takes the highest first.</summary>
    internal static byte[] Mirror(ReadOnlySpan<byte> bytes)
    {
        byte[] mirrored = new byte[bytes.Length];
        for (int bit = 0; bit < 8 * bytes.Length; bit++)
        {
            PackedBits.Xor(mirrored, bit, (bytes[bit >> 3] >> (bit & 7)) & 1);
        }

        return mirrored;
    }
}
