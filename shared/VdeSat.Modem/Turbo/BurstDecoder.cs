using VdeSat.Codec;
using VdeSat.Modem.Turbo;

namespace VdeSat.Modem;

/// <summary>
/// From the soft values of a burst's channel bits to its checked payload. It allocates only when constructed, and one thread
/// may use it at a time. A soft value is ln(P(1)/P(0)), so 0 erases a bit; their scale matters as much as their sign.
/// </summary>
internal sealed class BurstDecoder
{
    public const int DefaultIterations = 16;

    // No decision changed, and the weakest is this sure: more iterations are unlikely to alter the block.
    private const int SettledMargin = 3 * Constituent.Unit;

    // Up to this length a block often passes through the right answer without resting there, and a check costs little.
    private const int ShortBlockBits = 1100;

    // On an uncoded link, every combination of this many of the weakest bits is tried against the CRC.
    private const int DoubtfulBits = 3;

    private readonly ChannelMap _map;
    private readonly TurboDecoder? _turbo;
    private readonly short[] _uncoded;
    private readonly byte[] _data;
    private bool _parityRenewed;

    /// <param name="waveform">The link.</param>
    /// <param name="widestLanes">8, 16 or 32 to limit the width of the vectors; by default the processor's.</param>
    public BurstDecoder(Waveform waveform, int widestLanes = 0)
    {
        Waveform = waveform;
        if (widestLanes == 0)
        {
            widestLanes = TurboLayout.WidestLanes;
        }

        _map = ChannelMap.For(waveform, waveform.Turbo is null ? 0 : TurboLayout.LanesFor(waveform.Turbo, widestLanes));
        _turbo = _map.Layout is null ? null : new TurboDecoder(_map.Layout, waveform.Blocks);
        _uncoded = _turbo is null ? new short[waveform.BlockBits + 1] : [];
        _data = new byte[waveform.Blocks * waveform.BlockBits / 8];
    }

    public Waveform Waveform { get; }

    /// <summary>The iterations that the slowest block of the last burst took.</summary>
    public int Iterations { get; private set; }

    /// <summary>Decodes a burst, stopping as soon as it can. The payload receives the best guess even if the check fails.</summary>
    /// <param name="llrs">A soft value for each channel bit, in the order sent.</param>
    /// <param name="payload">Room for the link's payload.</param>
    /// <param name="maxIterations">The most that a block may take.</param>
    public bool TryDecode(ReadOnlySpan<float> llrs, Span<byte> payload, int maxIterations = DefaultIterations)
    {
        Load(llrs);
        bool passed = _turbo switch
        {
            null => DecodeUncoded(),
            _ when Waveform.Blocks == 1 => DecodeOne(_turbo, 2 * maxIterations),
            _ => DecodeSeveral(_turbo, 2 * maxIterations),
        };
        _data.AsSpan(0, Waveform.PayloadBytes).CopyTo(payload);
        return passed;
    }

    /// <summary>Decodes a coded burst with no early stop and no check, as a benchmark must.</summary>
    public ReadOnlySpan<byte> DecodeFixed(ReadOnlySpan<float> llrs, int iterations)
    {
        TurboDecoder turbo = _turbo ?? throw new InvalidOperationException($"{Waveform} has no turbo code.");
        Load(llrs);
        for (int block = 0; block < Waveform.Blocks; block++)
        {
            Iterate(turbo, block, 2 * iterations, int.MaxValue);
        }

        turbo.Decide(_data);
        return _data.AsSpan(0, Waveform.PayloadBytes);
    }

    /// <summary>What the decoder now believes of each channel bit of the last burst, whether or not that passed its check.</summary>
    public void GetPosteriors(Span<float> llrs)
    {
        if (_turbo is not null && !_parityRenewed)
        {
            for (int block = 0; block < Waveform.Blocks; block++)
            {
                _turbo.HalfIteration(block, renewParity: true);
                _turbo.HalfIteration(block, renewParity: true);
                _turbo.GatherPosteriors(block);
            }

            _parityRenewed = true;
        }

        _map.Read(_turbo is null ? _uncoded : _turbo.Memory, llrs);
    }

    private void Load(ReadOnlySpan<float> llrs)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(llrs.Length, Waveform.ChannelBits);
        Iterations = 0;
        _parityRenewed = false;
        _turbo?.Reset();
        Array.Clear(_uncoded);
        _map.Load(llrs, _turbo is null ? _uncoded : _turbo.Memory);
    }

    private bool DecodeOne(TurboDecoder turbo, int maxHalves)
    {
        // Noise would pass 16 bits of CRC once in a few thousand bursts if every guess were tried. It seldom settles, though.
        bool weakCrc = Waveform.CrcBits < 32;
        for (int half = 1; half <= maxHalves; half++)
        {
            int margin = turbo.HalfIteration(0);
            Iterations = (half + 1) / 2;
            bool worthChecking = weakCrc ? margin > 0 : margin >= 0 || half == maxHalves || Waveform.BlockBits <= ShortBlockBits;
            if (worthChecking && Check(turbo))
            {
                return true;
            }
        }

        turbo.Decide(_data);
        return false;
    }

    private bool DecodeSeveral(TurboDecoder turbo, int maxHalves)
    {
        // There is one CRC for all the blocks (D1), so each stops when it looks settled.
        int unsettled = 0;
        for (int block = 0; block < Waveform.Blocks; block++)
        {
            unsettled += Iterate(turbo, block, maxHalves, SettledMargin) ? 0 : 1;
        }

        bool passed = Check(turbo);
        if (passed || unsettled > 0)
        {
            return passed;
        }

        for (int block = 0; block < Waveform.Blocks; block++)
        {
            Iterate(turbo, block, maxHalves, int.MaxValue);
        }

        return Check(turbo);
    }

    private bool Iterate(TurboDecoder turbo, int block, int maxHalves, int enoughMargin)
    {
        bool settled = false;
        while (!settled && turbo.Halves(block) < maxHalves)
        {
            settled = turbo.HalfIteration(block) >= enoughMargin;
        }

        Iterations = Math.Max(Iterations, (turbo.Halves(block) + 1) / 2);
        return settled;
    }

    private bool Check(TurboDecoder turbo)
    {
        turbo.Decide(_data);
        return Crc.Of(Waveform.CrcBits, _data, _data.Length) == 0;
    }

    private bool DecodeUncoded()
    {
        Span<int> weakest = stackalloc int[DoubtfulBits + 1];
        Array.Clear(_data);
        for (int bit = 0; bit < Waveform.BlockBits; bit++)
        {
            PackedBits.Xor(_data, bit, _uncoded[bit] > 0 ? 1 : 0);
            int rank = Math.Min(bit, DoubtfulBits);
            for (; rank > 0 && Math.Abs(_uncoded[weakest[rank - 1]]) > Math.Abs(_uncoded[bit]); rank--)
            {
                weakest[rank] = weakest[rank - 1];
            }

            weakest[rank] = bit;
        }

        // A Gray code visits every combination by one flip each, and its last flip restores the plain decisions.
        for (int trial = 1; trial <= 1 << DoubtfulBits; trial++)
        {
            if (Crc.Crc32(_data, 0, _data.Length) == 0)
            {
                return true;
            }

            PackedBits.Xor(_data, weakest[Math.Min(int.TrailingZeroCount(trial), DoubtfulBits - 1)], 1);
        }

        return false;
    }
}
