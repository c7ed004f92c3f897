using System.Globalization;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace VdeSat.Modem;

/// <summary>How one part of a complex sample is stored.</summary>
/// <param name="Kind"><c>f</c>, <c>i</c> or <c>u</c>, as in SigMF.</param>
/// <param name="Bits">The width of I, and of Q.</param>
/// <param name="BigEndian">Whether the most significant byte comes first.</param>
internal sealed partial record SampleFormat(char Kind, int Bits, bool BigEndian = false)
{
    public int BytesPerSample => Bits / 4;

    /// <summary>How many of an integer's bits reach full scale, counted from the lowest.</summary>
    public int UsedBits { get; init; } = Bits;

    /// <summary>The difference between neighbouring values once they are scaled, or zero for floats.</summary>
    public float Step => Kind == 'f' ? 0 : 1f / (1L << (UsedBits - 1));

    public bool IsSupported => Kind == 'f' ? Bits is 32 or 64 : Bits is 8 or 16 or 32 || (Kind, Bits) == ('i', 24);

    /// <summary>Takes the spellings of SigMF (<c>ci16_le</c>), SoapySDR (<c>CS16</c>) and UHD (<c>sc16</c>).</summary>
    public static SampleFormat? Parse(string text)
    {
        Match match = Spelling().Match(text.Trim().ToLowerInvariant());
        if (!match.Success)
        {
            return null;
        }

        char kind = match.Groups["kind"].Value[0];
        var format = new SampleFormat(
            kind == 's' ? 'i' : kind, int.Parse(match.Groups["bits"].ValueSpan, CultureInfo.InvariantCulture), match.Groups["big"].Success);
        return format.IsSupported ? format : null;
    }

    /// <summary>Converts whole samples, with integers scaled to ±1. The bytes are overwritten.</summary>
    public void Convert(Span<byte> bytes, Span<Iq> samples)
    {
        Span<float> parts = MemoryMarshal.Cast<Iq, float>(samples);
        for (int at = 0; BigEndian && at < bytes.Length; at += Bits / 8)
        {
            bytes.Slice(at, Bits / 8).Reverse();
        }

        switch (Kind, Bits)
        {
            case ('f', 32):
                MemoryMarshal.Cast<byte, float>(bytes).CopyTo(parts);
                return;
            case ('f', 64):
                TensorPrimitives.ConvertTruncating<double, float>(MemoryMarshal.Cast<byte, double>(bytes), parts);
                return;
            case ('i', 8):
                TensorPrimitives.ConvertTruncating<sbyte, float>(MemoryMarshal.Cast<byte, sbyte>(bytes), parts);
                break;
            case ('u', 8):
                TensorPrimitives.ConvertTruncating<byte, float>(bytes, parts);
                break;
            case ('i', 16):
                TensorPrimitives.ConvertTruncating<short, float>(MemoryMarshal.Cast<byte, short>(bytes), parts);
                break;
            case ('u', 16):
                TensorPrimitives.ConvertTruncating<ushort, float>(MemoryMarshal.Cast<byte, ushort>(bytes), parts);
                break;
            case ('i', 24):
                for (int i = 0; i < parts.Length; i++)
                {
                    parts[i] = bytes[3 * i] | (bytes[(3 * i) + 1] << 8) | ((sbyte)bytes[(3 * i) + 2] << 16);
                }

                break;
            default:
                // Centred as integers: a float next to 2^31 has no room for a weak signal.
                Span<int> words = MemoryMarshal.Cast<byte, int>(bytes);
                TensorPrimitives.Xor(words, Kind == 'u' ? int.MinValue : 0, words);
                TensorPrimitives.ConvertTruncating<int, float>(words, parts);
                break;
        }

        float fullScale = 1L << (UsedBits - 1);
        if (Kind == 'u' && Bits < 32)
        {
            TensorPrimitives.Subtract(parts, fullScale - 0.5f, parts);
        }

        TensorPrimitives.Multiply(parts, 1 / fullScale, parts);
    }

    public override string ToString()
    {
        string byteOrder = BigEndian ? "_be" : "_le";
        return Bits == 8 ? $"c{Kind}{Bits}" : $"c{Kind}{Bits}{byteOrder}";
    }

    [GeneratedRegex("^(c(?<kind>[fisu])|(?<kind>[fsu])c)(?<bits>[0-9]{1,2})(_le|(?<big>_be))?$")]
    private static partial Regex Spelling();
}
