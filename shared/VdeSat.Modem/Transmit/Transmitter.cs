using System.Buffers;
using VdeSat.Codec;

namespace VdeSat.Modem;

/// <summary>Turns payloads into bursts, for every Link ID. Threads may share it.</summary>
/// <param name="signature">Link 20's signature; <see cref="CpmSignature.BuiltIn"/> unless given.</param>
public sealed class Transmitter(CpmSignature? signature = null)
{
    private static readonly Iq[] Points =
        [.. Enumerable.Range(0, Constellation.AllPoints).Select(point => new Iq((float)Constellation.I(point), (float)Constellation.Q(point)))];

    /// <summary>The signature that spreads Link 20.</summary>
    public CpmSignature Signature => signature ?? CpmSignature.BuiltIn;

    /// <summary>The order of padding and the 8-PSK map to send with.</summary>
    public Readings Readings { get; init; }

    /// <summary>Encodes and modulates a payload, filling a short one with zeros.</summary>
    /// <exception cref="ArgumentException">The link has no waveform, or the payload is too long for it.</exception>
    public Burst Modulate(LinkId link, ReadOnlySpan<byte> payload, GoldCode gold = GoldCode.Ss0) => Modulate(link, payload, gold, null);

    /// <summary>Modulates into pooled memory, if that is given.</summary>
    internal Burst Modulate(LinkId link, ReadOnlySpan<byte> payload, GoldCode gold, BurstMemory? memory)
    {
        var encoder = new BurstEncoder(Waveform.For(link)) { Readings = Readings };
        encoder.Encode(payload.ToArray());
        Memory<Iq> symbols = Allocate(encoder.Waveform.Symbols, memory);
        Span<Iq> values = symbols.Span;
        byte[] points = ArrayPool<byte>.Shared.Rent(values.Length);
        encoder.CopySymbols(points);
        for (int n = 0; n < values.Length; n++)
        {
            values[n] = Points[points[n]];
        }

        ArrayPool<byte>.Shared.Return(points);
        return Shape(encoder.Waveform, symbols, gold, memory);
    }

    /// <summary>Spreads and shapes any symbols: soft decisions, say, or the known ones with zeros between.</summary>
    internal Burst FromSymbols(Waveform waveform, ReadOnlySpan<Iq> symbols, GoldCode gold = GoldCode.Ss0, BurstMemory? memory = null)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(symbols.Length, waveform.Symbols);
        Memory<Iq> copy = Allocate(symbols.Length, memory);
        symbols.CopyTo(copy.Span);
        return Shape(waveform, copy, gold, memory);
    }

    private static Memory<Iq> Allocate(int length, BurstMemory? memory) => memory?.Rent<Iq>(length) ?? new Iq[length];

    private static void Spread(Waveform waveform, ReadOnlySpan<Iq> symbols, GoldCode gold, Span<Iq> chips)
    {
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
    }

    private Burst Shape(Waveform waveform, Memory<Iq> symbols, GoldCode gold, BurstMemory? memory)
    {
        if (waveform.Spreading == Spreading.Cpm)
        {
            return new Burst(waveform, symbols, symbols, new CpmSymbols(waveform, symbols.ToArray(), Signature));
        }

        Memory<Iq> chips = symbols;
        if (waveform.Spreading != Spreading.None)
        {
            chips = Allocate(waveform.Chips, memory);
            Spread(waveform, symbols.Span, gold, chips.Span);
        }

        return new Burst(waveform, symbols, chips, new ShapedChips(waveform, chips.Span, memory));
    }
}
