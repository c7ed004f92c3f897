using VdeSat.Codec;

namespace VdeSat.Modem;

/// <summary>Turns payloads into bursts, for every Link ID. Threads may share it.</summary>
/// <param name="signature">Link 20's signature; <see cref="CpmSignature.BuiltIn"/> unless given.</param>
public sealed class Transmitter(CpmSignature? signature = null)
{
    private static readonly Iq[] Points =
        [.. Enumerable.Range(0, Constellation.Points).Select(point => new Iq((float)Constellation.I(point), (float)Constellation.Q(point)))];

    /// <summary>The signature that spreads Link 20.</summary>
    public CpmSignature Signature => signature ?? CpmSignature.BuiltIn;

    /// <summary>Encodes and modulates a payload, filling a short one with zeros.</summary>
    /// <exception cref="ArgumentException">The link has no waveform, or the payload is too long for it.</exception>
    public Burst Modulate(LinkId link, ReadOnlySpan<byte> payload, GoldCode gold = GoldCode.Ss0)
    {
        var encoder = new BurstEncoder(Waveform.For(link));
        encoder.Encode(payload.ToArray());
        byte[] points = new byte[encoder.Waveform.Symbols];
        encoder.CopySymbols(points);
        var symbols = new Iq[points.Length];
        for (int n = 0; n < points.Length; n++)
        {
            symbols[n] = Points[points[n]];
        }

        return Shape(encoder.Waveform, symbols, gold);
    }

    /// <summary>Spreads and shapes any symbols: soft decisions, say, or the known ones with zeros between.</summary>
    internal Burst FromSymbols(Waveform waveform, ReadOnlySpan<Iq> symbols, GoldCode gold = GoldCode.Ss0)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(symbols.Length, waveform.Symbols);
        return Shape(waveform, symbols.ToArray(), gold);
    }

    private static Iq[] Spread(Waveform waveform, Iq[] symbols, GoldCode gold)
    {
        var chips = new Iq[waveform.Chips];
        byte[] sequence = Spreader.Sequence(waveform, gold);
        (int factor, int period) = (waveform.SpreadingFactor, Spreader.Period(waveform));
        for (int n = 0, chip = 0, index = 0; n < symbols.Length; n++)
        {
            for (int left = factor; left > 0; left--)
            {
                chips[chip++] = symbols[n] * (1 - (2 * PackedBits.Get(sequence, index)));
                index = index + 1 == period ? 0 : index + 1;
            }
        }

        return chips;
    }

    private Burst Shape(Waveform waveform, Iq[] symbols, GoldCode gold)
    {
        if (waveform.Spreading == Spreading.Cpm)
        {
            return new Burst(waveform, symbols, symbols, new CpmSymbols(waveform, symbols, Signature));
        }

        Iq[] chips = waveform.Spreading == Spreading.None ? symbols : Spread(waveform, symbols, gold);
        return new Burst(waveform, symbols, chips, new ShapedChips(waveform, chips));
    }
}
