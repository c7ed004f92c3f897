using System.Buffers.Binary;

namespace VdeSat.Containers;

/// <summary>A container's fields: big-endian words, and counts in LEB128.</summary>
internal static class Fields
{
    public static void WriteWord(this BinaryWriter writer, uint value) => writer.Write(BinaryPrimitives.ReverseEndianness(value));

    public static uint ReadWord(this BinaryReader reader) => BinaryPrimitives.ReverseEndianness(reader.ReadUInt32());

    public static long Remaining(this BinaryReader reader) => reader.BaseStream.Length - reader.BaseStream.Position;

    public static int ReadCount(this BinaryReader reader, int most)
    {
        try
        {
            int count = reader.Read7BitEncodedInt();
            return count >= 0 && count <= most ? count : throw new InvalidDataException($"a field says {(uint)count}, and its limit is {most}");
        }
        catch (FormatException)
        {
            throw new InvalidDataException("a count is longer than 32 bits");
        }
    }

    public static byte[] ReadAll(this BinaryReader reader, int count) =>
        count <= reader.Remaining() ? reader.ReadBytes(count) : throw new EndOfStreamException();
}
