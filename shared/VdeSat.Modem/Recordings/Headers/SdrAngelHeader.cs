using static System.Buffers.Binary.BinaryPrimitives;

namespace VdeSat.Modem;

/// <summary>
/// The 32 bytes before the samples of an SDRangel <c>.sdriq</c> file: rate, centre, time, sample size, a filler and a CRC. The time is
/// the host's when the first buffer arrived, which is too rough to judge slots by, so it is not used.
/// </summary>
internal static class SdrAngelHeader
{
    public const string Extension = ".sdriq";

    private const int Bytes = 32;
    private const int CentreAt = 4;
    private const int BitsAt = 20;
    private const int CrcAt = 28;

    /// <summary>The format has no signature, but its CRC serves as one.</summary>
    public static bool IsAt(ReadOnlySpan<byte> start) => start.Length >= Bytes
        && ReadUInt32LittleEndian(start[BitsAt..]) is 16 or 24 && ReadUInt32LittleEndian(start[CrcAt..]) == Crc32(start[..CrcAt]);

    public static RecordingLayout Read(ByteSource bytes)
    {
        ReadOnlySpan<byte> header = bytes.Peek(Bytes);
        ulong centreHz = ReadUInt64LittleEndian(header[CentreAt..]);
        var layout = new RecordingLayout
        {
            SampleRateHz = ReadUInt32LittleEndian(header),
            CentreHz = centreHz > 0 ? centreHz : null,
            Format = header[BitsAt] == 16 ? new SampleFormat('i', 16) : new SampleFormat('i', 32) { UsedBits = 24 },
        };
        bytes.Skip(Bytes);
        return layout;
    }

    // The reflected CRC of zlib, which is not the standard's.
    private static uint Crc32(ReadOnlySpan<byte> bytes)
    {
        const uint Polynomial = 0xEDB88320;
        uint crc = uint.MaxValue;
        foreach (byte value in bytes)
        {
            crc ^= value;
            for (int bit = 0; bit < 8; bit++)
            {
                crc = (crc >> 1) ^ ((crc & 1) * Polynomial);
            }
        }

        return ~crc;
    }
}
