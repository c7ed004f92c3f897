using System.Globalization;
using VdeSat.Codec;
using VdeSat.Modem;

namespace VdeSat.Monitor.Tests;

/// <summary>Builds payloads field by field from the standard's tables, without the codec.</summary>
internal static class Bursts
{
    public static ReceivedBurst Of(int link, byte[] start, double timeS = 0, double offsetHz = 0, GoldCode gold = GoldCode.Ss0)
    {
        byte[] payload = new byte[Waveform.For(new LinkId(link)).PayloadBytes];
        start.CopyTo(payload, 0);
        return new ReceivedBurst { Link = new LinkId(link), Payload = payload, TimeS = timeS, FrequencyOffsetHz = offsetHz, Gold = gold };
    }

    /// <summary>Packs <c>value:bits</c> fields.</summary>
    public static byte[] Pack(string fields)
    {
        string bits = string.Concat(fields.Split(' ').Select(field => field.Split(':')).Select(field => Convert
            .ToString(long.Parse(field[0], CultureInfo.InvariantCulture), 2)
                .PadLeft(256, '0')[^int.Parse(field[1], CultureInfo.InvariantCulture)..]));
        return [.. bits.Chunk(8).Select(chunk => Convert.ToByte(new string(chunk).PadRight(8, '0'), 2))];
    }

    /// <summary>A message of type 30 to 32 from the shore to ship 257000001.</summary>
    public static byte[] Fragment(int type, int number, ReadOnlySpan<byte> data, int session = 9) =>
        [.. Pack($"{type}:8 {12 + data.Length}:16 2570000:32 1:8 {session}:8 257000001:32 {number}:16"), .. data];

    public static byte[] RandomBytes(int count, int seed = 1)
    {
        byte[] bytes = new byte[count];
        new Random(seed).NextBytes(bytes);
        return bytes;
    }
}
