using System.Buffers.Binary;
using System.IO.Compression;
using OxyPlot;

namespace VdeSat.Reports;

/// <summary>
/// Writes a picture of up to 256 colours as a compressed PNG. OxyPlot stores four bytes a pixel with no compression, and a page with
/// such pictures takes tens of megabytes to build.
/// </summary>
public static class PalettePng
{
    private const byte BitsPerPixel = 8;
    private const byte IndexedColour = 3;
    private const byte NoFilter = 0;
    private const uint CrcPolynomial = 0xEDB88320;

    /// <param name="width">The pixels in a row.</param>
    /// <param name="pixels">Indexes into the palette, row by row from the top.</param>
    /// <param name="palette">The colours.</param>
    public static byte[] Encode(int width, byte[] pixels, IList<OxyColor> palette)
    {
        using var rows = new MemoryStream();
        using (var packer = new ZLibStream(rows, CompressionLevel.Optimal, leaveOpen: true))
        {
            for (int start = 0; start < pixels.Length; start += width)
            {
                packer.WriteByte(NoFilter);
                packer.Write(pixels, start, width);
            }
        }

        using var png = new MemoryStream();
        png.Write([0x89, .. "PNG\r\n\u001A\n"u8]);
        WriteChunk(png, "IHDR"u8, [.. BigEndian((uint)width), .. BigEndian((uint)(pixels.Length / width)), BitsPerPixel, IndexedColour, 0, 0, 0]);
        WriteChunk(png, "PLTE"u8, [.. palette.SelectMany(colour => new[] { colour.R, colour.G, colour.B })]);
        WriteChunk(png, "IDAT"u8, rows.GetBuffer().AsSpan(0, (int)rows.Length));
        WriteChunk(png, "IEND"u8, []);
        return png.ToArray();
    }

    private static void WriteChunk(Stream png, ReadOnlySpan<byte> type, ReadOnlySpan<byte> data)
    {
        png.Write(BigEndian((uint)data.Length));
        png.Write(type);
        png.Write(data);
        png.Write(BigEndian(~UpdateCrc(UpdateCrc(uint.MaxValue, type), data)));
    }

    private static uint UpdateCrc(uint crc, ReadOnlySpan<byte> bytes)
    {
        foreach (byte value in bytes)
        {
            crc ^= value;
            for (int bit = 0; bit < 8; bit++)
            {
                crc = (crc >> 1) ^ ((crc & 1) * CrcPolynomial);
            }
        }

        return crc;
    }

    private static byte[] BigEndian(uint value)
    {
        byte[] bytes = new byte[sizeof(uint)];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, value);
        return bytes;
    }
}
