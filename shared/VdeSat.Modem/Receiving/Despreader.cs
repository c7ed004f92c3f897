using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using VdeSat.Codec;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Receiving;

/// <summary>Turns samples into symbols: carrier off, matched filter, and the sum over a symbol's chips against their code.</summary>
internal sealed class Despreader
{
    private const int ChunkTaps = 2048;

    /// <summary>Link 20 has no pulse shape, so its filter only interpolates, and is this much wider than a matched one.</summary>
    private const double CpmFilterWidth = 1.5;

    private static readonly ConditionalWeakTable<CpmSignature, ConcurrentDictionary<(LinkId, GoldCode), Despreader>> Despreaders = [];

    private readonly Iq[] _code;
    private readonly int _tapsPerChip;
    private readonly int _tapsPerSymbol;

    private Despreader(BurstFormat format, GoldCode gold, CpmSignature signature)
    {
        Format = format;
        Gold = gold;
        Waveform waveform = format.Waveform;
        _tapsPerChip = waveform.Spreading == Spreading.Cpm ? 2 : 1;
        _tapsPerSymbol = _tapsPerChip * waveform.SpreadingFactor;
        _code = new Iq[waveform.Symbols * _tapsPerSymbol];
        for (int tap = 0; tap < _code.Length; tap++)
        {
            _code[tap] = waveform.Spreading == Spreading.Cpm
                ? MeanSignature(signature, tap * CpmSignature.SamplesPerChip / _tapsPerChip, waveform.SpreadingFactor)
                : format.Turn(tap / _tapsPerSymbol) * (1 - (2 * Spreader.Chip(waveform, gold, tap)));
        }

        Gain = IqVector.Energy(_code) / _code.Length;
    }

    public BurstFormat Format { get; }

    public GoldCode Gold { get; }

    /// <summary>The share of a symbol's energy that despreading collects: below one for Link 20, whose edges depend on the data.</summary>
    public float Gain { get; }

    /// <summary>One for each code that the link may use.</summary>
    public static Despreader[] For(LinkId link, CpmSignature signature)
    {
        GoldCode[] codes = Waveform.For(link).Spreading == Spreading.Gold ? [GoldCode.Ss0, GoldCode.Ss1] : [GoldCode.Ss0];
        ConcurrentDictionary<(LinkId, GoldCode), Despreader> made = Despreaders.GetOrCreateValue(signature);
        return [.. codes.Select(gold => made.GetOrAdd((link, gold), _ => new Despreader(BurstFormat.For(link), gold, signature)))];
    }

    /// <summary>Fills <paramref name="output"/> with a filter's values from a chip onward, so many to a chip.</summary>
    public static void Filter(SampleBuffer samples, in BurstSync sync, MatchedFilter filter, double firstChip, int perChip, Span<Iq> output)
    {
        double position = sync.SampleAt(firstChip);
        double step = sync.Step / perChip;
        long first = (long)Math.Floor(position) - filter.Reach - 1;
        using var mixed = new Scratch<Iq>((int)(output.Length * step) + (2 * filter.Reach) + 4);
        samples.Read(first, mixed.Span);
        sync.RemoveCarrier(mixed.Span, first);
        filter.Apply(mixed.Span, position - first, step, output);
    }

    /// <summary>What multiplies a symbol at the centre of a chip.</summary>
    public Iq CodeAt(int chip) => _code[((chip + 1) * _tapsPerChip) - 1];

    /// <summary>Fills <paramref name="taps"/> with the filtered samples that despreading would add up, from a symbol onward.</summary>
    public void ReadTaps(SampleBuffer samples, in BurstSync sync, int firstSymbol, Span<Iq> taps)
    {
        Waveform waveform = Format.Waveform;
        bool isCpm = waveform.Spreading == Spreading.Cpm;
        MatchedFilter filter = MatchedFilter.For(sync.SamplesPerChip / (isCpm ? CpmFilterWidth : 1), waveform.RollOff);
        Filter(samples, sync, filter, (firstSymbol * waveform.SpreadingFactor) - (isCpm ? 0.5 : 0), _tapsPerChip, taps);
    }

    /// <summary>Fills <paramref name="symbols"/> from a position onward. A burst of unit power gives symbols of unit power.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Extract(SampleBuffer samples, in BurstSync sync, int firstSymbol, Span<Iq> symbols)
    {
        using var chunk = new Scratch<Iq>(ChunkTaps);
        float scale = 1 / (Gain * _tapsPerSymbol);
        while (!symbols.IsEmpty)
        {
            int count = Math.Min(symbols.Length, ChunkTaps / _tapsPerSymbol);
            Span<Iq> taps = chunk.Span[..(count * _tapsPerSymbol)];
            ReadTaps(samples, sync, firstSymbol, taps);
            IqVector.MultiplyConjugate(taps, _code.AsSpan(firstSymbol * _tapsPerSymbol));
            Span<Vector2> pairs = MemoryMarshal.Cast<Iq, Vector2>(taps), sums = MemoryMarshal.Cast<Iq, Vector2>(symbols[..count]);
            for (int n = 0, tap = 0; n < sums.Length; n++)
            {
                Vector2 sum = pairs[tap++];
                for (int left = _tapsPerSymbol; left > 1; left--)
                {
                    sum += pairs[tap++];
                }

                sums[n] = sum * scale;
            }

            symbols = symbols[count..];
            firstSymbol += count;
        }
    }

    /// <summary>The signature averaged over the four changes of symbol, which the receiver does not know (Annex 5 §2.5.1).</summary>
    private static Iq MeanSignature(CpmSignature signature, int sample, int spreadingFactor)
    {
        int half = spreadingFactor * CpmSignature.SamplesPerChip / 2;
        int row = (sample / (2 * half) * half) + (sample % half);
        Iq sum = default;
        for (int change = 0; change < 4; change++)
        {
            sum += sample / half % 2 == 0 ? signature.First(change)[row] : signature.Second(change)[row];
        }

        return sum * 0.25f;
    }
}
