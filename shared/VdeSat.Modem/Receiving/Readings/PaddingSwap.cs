using VdeSat.Codec;

namespace VdeSat.Modem.Receiving;

/// <summary>
/// Moves the soft values of a burst whose padding comes before each block's tail (D2) to where the decoder expects them, and back.
/// </summary>
internal sealed class PaddingSwap
{
    private readonly int[] _sent;
    private readonly int[] _expected;

    // The scrambler runs on regardless, so a bit that moves may change its sign.
    private readonly float[] _signs;
    private readonly float[] _moving;

    public PaddingSwap(Waveform waveform)
    {
        int padding = waveform.BlockPaddingBits;
        int ending = waveform.Turbo!.TailBits + padding;
        int[] channelIndex = new int[waveform.CodedBits];
        for (int i = 0; i < channelIndex.Length; i++)
        {
            channelIndex[waveform.Interleaver?.Source(i) ?? i] = i;
        }

        byte[] scrambling = new byte[(waveform.CodedBits + 7) / 8];
        Scrambler.Apply(scrambling, scrambling.Length);
        int count = waveform.Blocks * ending;
        (_sent, _expected, _signs, _moving) = (new int[count], new int[count], new float[count], new float[count]);
        for (int i = 0; i < count; i++)
        {
            (int block, int bit) = Math.DivRem(i, ending);
            int start = ((block + 1) * waveform.CodedBlockBits) - ending;
            (int expected, int sent) = (start + bit, start + ((bit + padding) % ending));
            (_expected[i], _sent[i]) = (channelIndex[expected], channelIndex[sent]);
            _signs[i] = PackedBits.Get(scrambling, expected) == PackedBits.Get(scrambling, sent) ? 1 : -1;
        }
    }

    /// <summary>Whether a link has both a tail and padding, so that their order matters.</summary>
    public static bool Concerns(Waveform waveform) => waveform is { Turbo: not null, BlockPaddingBits: > 0 };

    public void ToDecoder(Span<float> llrs) => Move(llrs, _sent, _expected);

    public void ToChannel(Span<float> llrs) => Move(llrs, _expected, _sent);

    /// <summary>ln(P(padding before the tail) / P(after it)), given a burst's soft values and its checked payload.</summary>
    public float Evidence(Waveform waveform, byte[] payload, ReadOnlySpan<float> llrs)
    {
        var encoder = new BurstEncoder(waveform);
        byte[] after = new byte[llrs.Length];
        encoder.Encode(payload);
        encoder.CopyBits(BurstStage.Channel, after);
        float evidence = 0;
        for (int i = 0; i < _sent.Length; i++)
        {
            int before = after[_expected[i]] ^ (_signs[i] < 0 ? 1 : 0);
            evidence += (before - after[_sent[i]]) * llrs[_sent[i]];
        }

        return evidence;
    }

    private void Move(Span<float> llrs, int[] from, int[] to)
    {
        for (int i = 0; i < from.Length; i++)
        {
            _moving[i] = llrs[from[i]] * _signs[i];
        }

        for (int i = 0; i < to.Length; i++)
        {
            llrs[to[i]] = _moving[i];
        }
    }
}
