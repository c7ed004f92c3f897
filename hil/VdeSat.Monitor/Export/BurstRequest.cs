using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Modem;

namespace VdeSat.Monitor.Export;

/// <summary>A burst that a user asked for, which can be written out at any stage of the transmitter.</summary>
public sealed class BurstRequest
{
    private readonly byte[] _payload;
    private readonly GoldCode _gold;

    /// <param name="link">The Link ID.</param>
    /// <param name="payload">Hexadecimal digits, or @ and the path of a file of bytes.</param>
    /// <param name="gold">The code for the links that are spread by one.</param>
    public BurstRequest(int link, string payload, GoldCode gold)
    {
        Waveform[] all = [.. Enumerable.Range(0, Waveform.Count).Select(Waveform.At)];
        Waveform = Array.Find(all, waveform => waveform.Link.Value == link)
            ?? throw new InputException($"--link: {link} has no waveform; the Link IDs are {string.Join(", ", all.Select(w => w.Link))}");
        _payload = ReadPayload(payload);
        _gold = gold;
        if (_payload.Length > Waveform.PayloadBytes)
        {
            throw new InputException($"--payload: {_payload.Length} bytes is too long; Link {link} carries {Waveform.PayloadBytes}");
        }
    }

    public Waveform Waveform { get; }

    public Readings Readings { get; init; }

    /// <summary>The width of the signal, and so the least sample rate that holds it without aliasing.</summary>
    public double OccupiedHz => Waveform.ChipRateHz * (1 + Waveform.RollOff);

    /// <summary>Writes one line of 0 and 1.</summary>
    public void WriteBits(BurstStage stage, TextWriter output)
    {
        var encoder = new BurstEncoder(Waveform) { Readings = Readings };
        encoder.Encode(_payload);
        byte[] bits = new byte[Waveform.ChannelBits];
        output.WriteLine(string.Concat(bits.Take(encoder.CopyBits(stage, bits))));
    }

    /// <summary>Writes I and Q on a line for each chip.</summary>
    public void WriteChips(TextWriter output) =>
        WriteChips(new Transmitter { Readings = Readings }.Modulate(Waveform.Link, _payload, _gold).Chips.ToArray(), output);

    /// <summary>Writes the shaped burst, block by block so that a high rate needs no more memory than a low one.</summary>
    public (string Path, long Samples) WriteRecording(string path, double rateHz, double? centreHz, CpmSignature signature)
    {
        if (rateHz < Waveform.ChipRateHz)
        {
            throw new InputException($"--rate: Link {Waveform.Link} needs at least {Waveform.ChipRateHz} samples a second");
        }

        Burst burst = new Transmitter(signature) { Readings = Readings }.Modulate(Waveform.Link, _payload, _gold);
        using var writer = new SigMfWriter(path, rateHz, centreHz, $"One burst of {Waveform}");
        var block = new Iq[1 << 16];
        for (long total = (long)Math.Ceiling(burst.DurationS * rateHz) + 1; writer.SampleCount < total;)
        {
            Span<Iq> part = block.AsSpan(0, (int)Math.Min(block.Length, total - writer.SampleCount));
            part.Clear();
            burst.AddTo(part, new BurstPlacement(rateHz, -writer.SampleCount / rateHz));
            writer.Write(part);
        }

        return (writer.MetaPath, writer.SampleCount);
    }

    internal static void WriteChips(IEnumerable<Iq> chips, TextWriter output)
    {
        foreach (Iq chip in chips)
        {
            // Adding zero turns −0 into 0.
            output.WriteLine(FormattableString.Invariant($"{chip.I + 0f:0.######} {chip.Q + 0f:0.######}"));
        }
    }

    internal static byte[] ReadPayload(string text) => text.StartsWith('@') ? UserText.ReadBytes(text[1..], 1 << 20) : ParseHex(text);

    private static byte[] ParseHex(string text)
    {
        string digits = string.Concat(text
            .Split([' ', '\t', '\r', '\n', ':', '-', ',', '_'], StringSplitOptions.RemoveEmptyEntries)
            .Select(word => word.StartsWith("0x", StringComparison.OrdinalIgnoreCase) ? word[2..] : word));
        if (!digits.All(char.IsAsciiHexDigit))
        {
            throw new InputException($"--payload: {InputException.Quote(text)} is not hexadecimal; for a file, write @ before its name");
        }

        if (digits.Length % 2 == 1)
        {
            throw new InputException($"--payload: {digits.Length} hexadecimal digits do not make whole bytes");
        }

        return Convert.FromHexString(digits);
    }
}
