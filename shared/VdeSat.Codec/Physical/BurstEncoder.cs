using System;

namespace VdeSat.Codec;

/// <summary>
/// Turns payloads into bits, symbols and chips. It allocates only when constructed, and then little more than a bit for each
/// bit of a burst. One thread may use it at a time.
/// </summary>
public sealed class BurstEncoder
{
    // Link 27's, the longest.
    private const int MaxBlockBytes = 754;

    private readonly byte[] _block = new byte[MaxBlockBytes];
    private readonly byte[] _scrambled;
    private Waveform _waveform;
    private int _codedBits;
    private GoldCode _gold;
    private int _nextChip;
    private int _nextBit;
    private int _point;

    /// <summary>An encoder for a waveform, with room for its bursts.</summary>
    public BurstEncoder(Waveform waveform)
    {
        _waveform = waveform ?? throw new ArgumentNullException(nameof(waveform));
        _scrambled = new byte[(waveform.CodedBits + 7) / 8];
    }

    /// <summary>The waveform of the next burst. One encoder can serve every link with no more coded bits than its first.</summary>
    /// <exception cref="ArgumentException">The waveform needs more room than the encoder has.</exception>
    public Waveform Waveform
    {
        get => _waveform;
        set => _waveform = value.CodedBits <= 8 * _scrambled.Length
            ? value
            : throw new ArgumentException("The encoder is too small for the link.");
    }

    /// <summary>The order of padding and the 8-PSK map to send with.</summary>
    public Readings Readings { get; init; }

    /// <summary>Encodes a whole array; see <see cref="Encode(byte[], int, int, GoldCode)"/>.</summary>
    public void Encode(byte[] payload, GoldCode gold = GoldCode.Ss0) => Encode(payload, 0, payload.Length, gold);

    /// <summary>Encodes a payload, filling a short one with zeros, and starts <see cref="ReadChips"/> afresh.</summary>
    /// <exception cref="ArgumentException">The payload is longer than the waveform's.</exception>
    public void Encode(byte[] payload, int offset, int count, GoldCode gold)
    {
        Waveform waveform = _waveform;
        if (count > waveform.PayloadBytes)
        {
            throw new ArgumentException("The payload is longer than the link carries.");
        }

        _codedBits = waveform.CodedBits;
        Array.Clear(_scrambled, 0, (_codedBits + 7) / 8);
        for (int block = 0, crc = Crc.Initial32, checkedBytes = 0; block < waveform.Blocks; block++)
        {
            // Link 24's two blocks share a byte, which the CRC must see only once.
            int firstBit = block * waveform.BlockBits;
            int first = firstBit / 8;
            int length = ((firstBit + waveform.BlockBits + 7) / 8) - first;
            Array.Clear(_block, 0, length);
            if (first < count)
            {
                Array.Copy(payload, offset + first, _block, 0, count - first < length ? count - first : length);
            }

            int end = block == waveform.Blocks - 1 ? length - (waveform.CrcBits / 8) : length;
            crc = waveform.CrcBits == 16
                ? Crc.Crc16(_block, 0, end)
                : Crc.Update32(crc, _block, checkedBytes - first, first + end - checkedBytes);
            checkedBytes = first + end;
            for (int i = end; i < length; i++)
            {
                _block[i] = (byte)((crc >> (8 * (length - 1 - i))) & 0xFF);
            }

            if (waveform.Turbo is TurboCode turbo)
            {
                int gapBits = Readings.Padding == PaddingOrder.BeforeTail ? waveform.BlockPaddingBits : 0;
                turbo.Encode(_block, firstBit % 8, _scrambled, block * waveform.CodedBlockBits, gapBits);
            }
            else
            {
                Array.Copy(_block, _scrambled, length);
            }
        }

        Scrambler.Apply(_scrambled, (_codedBits + 7) / 8);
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
        // Calls are dear on an interpreter, so the loop makes none but for each new symbol.
        byte[] sequence = Spreader.Sequence(_waveform, _gold);
        int period = Spreader.Period(_waveform);
        int factor = _waveform.Spreading == Spreading.Cpm ? 1 : _waveform.SpreadingFactor;
        int left = (_waveform.Symbols * factor) - _nextChip;
        int count = left < points.Length ? left : points.Length;
        for (int i = 0, chip = _nextChip; i < count; i++, chip++)
        {
            if (chip % factor == 0)
            {
                _point = Symbol(chip / factor, ref _nextBit);
            }

            // Only BPSK is spread here, and its two points are half a turn apart.
            int index = chip % period;
            points[i] = (byte)(_point ^ (((sequence[index >> 3] << (index & 7)) >> 5) & 4));
        }

        _nextChip += count;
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

        Modulation modulation = _waveform.Modulation;
        return modulation == Modulation.Psk8 ? Readings.Psk8.Point(bits) : Constellation.Point(modulation, bits, position);
    }

    private int ChannelBit(int index)
    {
        ChannelInterleaver? interleaver = Waveform.Interleaver;
        return index >= _codedBits ? 0 : PackedBits.Get(_scrambled, interleaver is null ? index : interleaver.Source(index));
    }
}
