using System.Buffers.Binary;

namespace VdeSat.Gateway.Mail;

/// <summary>Tells a chart that was pasted into a mail from a logo, an icon or a banner.</summary>
internal static class Pictures
{
    private const int MinChartWidthPixels = 400;
    private const int MinChartHeightPixels = 300;

    public static bool LooksLikeChart(byte[] picture, ShownPicture? shown) =>
        shown is not ({ IsLink: true } or { WidthPixels: < MinChartWidthPixels })
        && Size(picture) is ( >= MinChartWidthPixels, >= MinChartHeightPixels);

    /// <summary>The size of a PNG, GIF or JPEG picture, and zeros for any other.</summary>
    private static (int Width, int Height) Size(ReadOnlySpan<byte> file) => file switch
    {
        [0x89, (byte)'P', (byte)'N', (byte)'G', ..] when file.Length >= 24 =>
            (BinaryPrimitives.ReadInt32BigEndian(file[16..]), BinaryPrimitives.ReadInt32BigEndian(file[20..])),
        [(byte)'G', (byte)'I', (byte)'F', ..] when file.Length >= 10 =>
            (BinaryPrimitives.ReadUInt16LittleEndian(file[6..]), BinaryPrimitives.ReadUInt16LittleEndian(file[8..])),
        [0xFF, 0xD8, .. var segments] => JpegSize(segments),
        _ => default,
    };

    private static (int Width, int Height) JpegSize(ReadOnlySpan<byte> segments)
    {
        while (segments is [0xFF, byte marker, _, _, _, _, _, _, _, ..])
        {
            // The baseline, extended and progressive frame headers.
            if (marker is 0xC0 or 0xC1 or 0xC2)
            {
                return (BinaryPrimitives.ReadUInt16BigEndian(segments[7..]), BinaryPrimitives.ReadUInt16BigEndian(segments[5..]));
            }

            segments = segments[Math.Min(segments.Length, 2 + BinaryPrimitives.ReadUInt16BigEndian(segments[2..]))..];
        }

        return default;
    }
}
