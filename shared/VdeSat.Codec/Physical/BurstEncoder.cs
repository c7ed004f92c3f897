using System;

namespace VdeSat.Codec;

/// <summary>
/// Turns payloads into the bits, symbols and chips of one waveform. It allocates only when constructed, and then little more
/// than a bit for each bit of a burst. One thread may use it at a time.
/// </summary>
public sealed class BurstEncoder
{
    private readonly byte[] _data;
    private readonly byte[] _scrambled;
    private readonly int _codedBits;
    private GoldCode _gold;
    private int _nextChip;
    private int _nextBit;
    private int _point;

    /// <summary>An encoder for one waveform.</summary>
    public BurstEncoder(Waveform waveform)
    {
        Waveform = waveform ?? throw new ArgumentNullException(nameof(waveform));
        _codedBits = waveform.CodedBits;
        _data = new byte[waveform.Blocks * waveform.BlockBits / 8];
        _scrambled = new byte[(_codedBits + 7) / 8];
    }

    /// <summary>The waveform that it encodes.</summary>
    public Waveform Waveform { get; }

    /// <summary>Encodes a whole array; see <see cref="Encode(byte[], int, int, GoldCode)"/>.</summary>
    public void Encode(byte[] payload, GoldCode gold = GoldCode.Ss0) => Encode(payload, 0, payload.Length, gold);

    /// <summary>Encodes a payload, filling a short one with zeros, and starts <see cref="ReadChips"/> afresh.</summary>
    /// <exception cref="ArgumentException">The payload is longer than the waveform's.</exception>
    public void Encode(byte[] payload, int offset, int count, GoldCode gold = GoldCode.Ss0)
    {
        int payloadBytes = Waveform.PayloadBytes;
        if (count > payloadBytes)
        {
            throw new ArgumentException("The payload is longer than the link carries.");
        }

        Array.Copy(payload, offset, _data, 0, count);
        Array.Clear(_data, count, payloadBytes - count);
        int crc = Crc.Of(Waveform.CrcBits, _data, payloadBytes);
        for (int i = _data.Length - 1; i >= payloadBytes; i--, crc >>= 8)
        {
            _data[i] = (byte)(crc & 0xFF);
        }

        Array.Clear(_scrambled, 0, _scrambled.Length);
        if (Waveform.Turbo is TurboCode turbo)
        {
            for (int block = 0; block < Waveform.Blocks; block++)
            {
                turbo.Encode(_data, block * turbo.Bits, _scrambled, block * Waveform.CodedBlockBits);
            }
        }
        else
        {
            Array.Copy(_data, _scrambled, _data.Length);
        }

        Scrambler.Apply(_scrambled);
        _gold = gold;
        _nextChip = 0;
        _nextBit = 0;
    }

    /// <summary>Writes the burst's bits at a stage, one to a byte, and gives their number.</summary>
    public int CopyBits(BurstStage stage, byte[] bits)
    {
        int count = stage == BurstStage.Channel ? Waveform.ChannelBits : _codedBits;
        int cells = stage == BurstStage.Coded ? Scrambler.Seed : 0;
        for (int i = 0; i < count; i++)
        {
            cells = Scrambler.Next(cells);
            bits[i] = (byte)(stage == BurstStage.Channel ? ChannelBit(i) : PackedBits.Get(_scrambled, i) ^ (cells & 1));
        }

        return count;
    }

    /// <summary>Writes the burst's symbols before spreading, known ones too, as <see cref="Constellation"/> points.</summary>
    public void CopySymbols(byte[] points)
    {
        int nextBit = 0;
        for (int position = 0; position < Waveform.Symbols; position++)
        {
            points[position] = (byte)Symbol(position, ref nextBit);
        }
    }

    /// <summary>
    /// Fills a buffer of any size with the burst's next chips, as <see cref="Constellation"/> points, and gives their number:
    /// 0 after the last. There are no ramps. Link 20 yields its symbols, because its spreading works on samples.
    /// </summary>
    public int ReadChips(byte[] points)
    {
        Waveform waveform = Waveform;
        int factor = waveform.Spreading == Spreading.Cpm ? 1 : waveform.SpreadingFactor;
        int left = (waveform.Symbols * factor) - _nextChip;
        int count = left < points.Length ? left : points.Length;
        for (int i = 0; i < count; i++, _nextChip++)
        {
            if (_nextChip % factor == 0)
            {
                _point = Symbol(_nextChip / factor, ref _nextBit);
            }

            // Only BPSK is spread here, and its two points are half a turn apart.
            points[i] = (byte)(_point ^ (Spreader.Chip(waveform, _gold, _nextChip) << 2));
        }

        return count;
    }

    private int Symbol(int position, ref int nextBit)
    {
        int known = Waveform.Layout.KnownPoint(position);
        if (known >= 0)
        {
            return known;
        }

        int bits = 0;
        for (int left = Waveform.BitsPerSymbol; left > 0; left--)
        {
            bits = (bits << 1) | ChannelBit(nextBit++);
        }

        return Constellation.Point(Waveform.Modulation, bits, position);
    }

    private int ChannelBit(int index)
    {
        ChannelInterleaver? interleaver = Waveform.Interleaver;
        return index >= _codedBits ? 0 : PackedBits.Get(_scrambled, interleaver is null ? index : interleaver.Source(index));
    }
}
