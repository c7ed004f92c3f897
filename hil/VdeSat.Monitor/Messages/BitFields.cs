using System.Text.Json.Nodes;

namespace VdeSat.Monitor;

/// <summary>Reads fields, most significant bit first. Past the end it reads zeros and sets <see cref="Overran"/>.</summary>
internal sealed class BitFields(ReadOnlyMemory<byte> bytes)
{
    public int Position { get; set; }

    public int Remaining => (8 * bytes.Length) - Position;

    public bool Overran => Remaining < 0;

    /// <summary>Adds bytes to a message in hexadecimal, and as text too where they are plain ASCII.</summary>
    public static JsonObject WithData(JsonObject message, ReadOnlySpan<byte> data)
    {
        message["data_hex"] = Convert.ToHexStringLower(data);
        ReadOnlySpan<byte> text = data.TrimEnd((byte)0);
        if (!text.IsEmpty && !text.ContainsAnyExceptInRange((byte)' ', (byte)'~'))
        {
            message["text"] = System.Text.Encoding.ASCII.GetString(text);
        }

        return message;
    }

    public long Read(int bits)
    {
        long value = 0;
        for (int end = Position + bits; Position < end; Position++)
        {
            value = (value << 1) | (Remaining > 0 ? (bytes.Span[Position >> 3] >> (~Position & 7)) & 1L : 0);
        }

        return value;
    }

    /// <summary>Bits as bytes, the last one filled with zeros.</summary>
    public byte[] ReadBytes(int bits)
    {
        byte[] data = new byte[(bits + 7) / 8];
        for (int i = 0; i < data.Length; i++)
        {
            int count = Math.Min(8, bits - (8 * i));
            data[i] = (byte)(Read(count) << (8 - count));
        }

        return data;
    }

    /// <summary>Reads fields in order into a message.</summary>
    public JsonObject Into(JsonObject message, params ReadOnlySpan<(string Name, int Bits)> fields)
    {
        foreach ((string name, int bits) in fields)
        {
            message[name] = Read(bits);
        }

        return message;
    }

    /// <summary>A rectangle by its north-east and south-west corners, in tenths of a minute (Tables 31 and 42).</summary>
    public JsonObject ReadArea() => new()
    {
        ["east_deg"] = Degrees(18),
        ["north_deg"] = Degrees(17),
        ["west_deg"] = Degrees(18),
        ["south_deg"] = Degrees(17),
    };

    private double Degrees(int bits) => Math.Round(((Read(bits) << (64 - bits)) >> (64 - bits)) / 600.0, 5);
}
