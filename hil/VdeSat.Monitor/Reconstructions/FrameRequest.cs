using VdeSat.Codec;
using VdeSat.Earlier;
using VdeSat.Files;
using VdeSat.Modem;
using VdeSat.Monitor.Export;

namespace VdeSat.Monitor.Reconstructions;

/// <summary>Bursts of an earlier edition that a user asked for, which can be written out at any stage of the transmitter.</summary>
public sealed class FrameRequest
{
    // Annex 4 §4.1 sends files of up to 100 kB.
    private const int MaxDatagramBytes = 100 * 1024;

    private readonly EarlierWaveform _waveform;
    private readonly byte[][] _payloads;

    private FrameRequest(EarlierWaveform waveform, byte[][] payloads) => (_waveform, _payloads) = (waveform, payloads);

    public int Bursts => _payloads.Length;

    /// <summary>One burst, of hexadecimal digits or of @ and the path of a file of bytes.</summary>
    public static FrameRequest OfPayload(EarlierWaveform waveform, string payload)
    {
        byte[] bytes = BurstRequest.ReadPayload(payload);
        return bytes.Length <= waveform.PayloadBytes
            ? new(waveform, [bytes])
            : throw new InputException($"--payload: {bytes.Length} bytes is too long; {waveform.Name} carries {waveform.PayloadBytes}");
    }

    /// <summary>As many bursts as a file takes as a datagram.</summary>
    public static FrameRequest OfDatagram(EarlierWaveform waveform, string path) => DatagramSegment.RoomIn(waveform) > 0
        ? new(waveform, [.. DatagramSegment.Payloads(waveform, UserText.ReadBytes(path, MaxDatagramBytes))])
        : throw new InputException($"--datagram: {waveform.Name} is too short for a datagram's fields; on the uplink use m0-44 or m0-45");

    /// <summary>Writes a line of 0 and 1 for each burst. These editions scramble symbols, so the scrambled bits are the coded ones.</summary>
    public void WriteBits(BurstStage stage, TextWriter output)
    {
        foreach (byte[] payload in _payloads)
        {
            output.WriteLine(string.Concat(
                stage == BurstStage.Channel ? FrameEncoder.ChannelBits(_waveform, payload) : FrameEncoder.CodedBits(_waveform, payload)));
        }
    }

    public void WriteChips(TextWriter output) =>
        BurstRequest.WriteChips(_payloads.SelectMany(payload => new EarlierBurst(_waveform, payload).Chips), output);

    /// <summary>Writes the shaped bursts in consecutive slots, block by block.</summary>
    public (string Path, long Samples) WriteRecording(string path, double rateHz, double? centreHz)
    {
        if (rateHz < _waveform.ChipRateHz)
        {
            throw new InputException($"--rate: {_waveform.Name} needs at least {_waveform.ChipRateHz} samples a second");
        }

        using var writer = new SigMfWriter(path, rateHz, centreHz, $"{Bursts} burst(s) of {_waveform.Name}, which is {EarlierWaveform.Caveat}");
        var block = new Iq[1 << 16];
        foreach ((int index, byte[] payload) in _payloads.Index())
        {
            var burst = new EarlierBurst(_waveform, payload);
            double startS = index * _waveform.SlotsS;
            long end = (long)Math.Ceiling((startS + (index == Bursts - 1 ? _waveform.DurationS : _waveform.SlotsS)) * rateHz);
            while (writer.SampleCount < end)
            {
                Span<Iq> part = block.AsSpan(0, (int)Math.Min(block.Length, end - writer.SampleCount));
                part.Clear();
                burst.AddTo(part, new BurstPlacement(rateHz, startS - (writer.SampleCount / rateHz)));
                writer.Write(part);
            }
        }

        return (writer.MetaPath, writer.SampleCount);
    }
}
