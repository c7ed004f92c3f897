using System.Numerics;
using VdeSat.Codec;
using VdeSat.Modem;

namespace VdeSat.Earlier;

/// <summary>The tables that transmitter and receiver share, for the symbols that follow a waveform's preamble.</summary>
internal sealed class FrameLayout
{
    /// <summary>Every known symbol before scrambling.</summary>
    public static readonly Iq Pilot = new(MathF.Sqrt(0.5f), MathF.Sqrt(0.5f));

    private const int DataBetweenPilots = 9;
    private const int Chunks = 96;

    // A chunk lasts a third of a slot.
    private const int ChunksIn2S = 225;

    private static readonly Iq[] QuarterTurns = [new(1, 0), new(0, 1), new(-1, 0), new(0, -1)];

    public FrameLayout(EarlierWaveform waveform)
    {
        (DataPlaces, Symbols) = waveform.ChunkDataSymbols > 0 ? PlaceInChunks(waveform) : PlaceBetweenPilots(waveform);
        KnownPlaces = [.. Enumerable.Range(0, Symbols).Except(DataPlaces)];
        ChannelSources = Interleave(waveform, DataPlaces.Length * waveform.BitsPerSymbol);
        Scrambling = Scramble(waveform.Header, Symbols);
        Pilots = [.. Scrambling.Select(turn => Pilot * turn)];
        CodeI = CodeQ = [new Iq(1, 0)];
        if (waveform.Chipping == Chipping.ShortCodes)
        {
            (CodeI, CodeQ) = (Preamble.ChipsOf(waveform.ShortCodes.I), Preamble.ChipsOf(waveform.ShortCodes.Q));
        }
        else if (waveform.Chipping == Chipping.Gold)
        {
            CodeI = CodeQ = GoldChips(Symbols * waveform.SpreadingFactor);
        }
        else if (waveform.Chipping == Chipping.Cpm)
        {
            Signature = BuiltInSignature.Create(Symbols * CpmSignature.HalfSymbolSamples);
        }
    }

    public int Symbols { get; }

    public int[] DataPlaces { get; }

    public int[] KnownPlaces { get; }

    /// <summary>For each channel bit, the coded bit that it is. One past the code word's end is a zero of fill.</summary>
    public int[] ChannelSources { get; }

    /// <summary>The turn by which each symbol is multiplied (Annex 5 §2.6.11).</summary>
    public Iq[] Scrambling { get; }

    /// <summary>What a known symbol would be at each place, after scrambling.</summary>
    public Iq[] Pilots { get; }

    /// <summary>One period of the chips that carry the symbols' in-phase parts.</summary>
    public Iq[] CodeI { get; }

    /// <summary>The same for their quadrature parts.</summary>
    public Iq[] CodeQ { get; }

    /// <summary>Null unless the envelope is constant.</summary>
    public CpmSignature? Signature { get; }

    /// <summary>A chip, counted from the end of the preamble, given the symbol that it is part of.</summary>
    public Iq Chip(Iq symbol, int index) => (CodeI[index % CodeI.Length] * symbol.I) + (CodeQ[index % CodeQ.Length] * new Iq(0, symbol.Q));

    private static (int[] Places, int Symbols) PlaceBetweenPilots(EarlierWaveform waveform)
    {
        int count = (waveform.Turbo.CodedBits + waveform.BitsPerSymbol - 1) / waveform.BitsPerSymbol;
        int Place(int n) => waveform.LeadSymbols + n + (n / DataBetweenPilots);
        return ([.. Enumerable.Range(0, count).Select(Place)], Place(count));
    }

    /// <summary>A chunk is no whole number of symbols. Its data are, and pilots fill the rest.</summary>
    private static (int[] Places, int Symbols) PlaceInChunks(EarlierWaveform waveform)
    {
        int Start(int chunk) => chunk * 2 * waveform.SymbolRateHz / ChunksIn2S;
        return ([.. Enumerable.Range(0, Chunks).SelectMany(chunk => Enumerable.Range(Start(chunk), waveform.ChunkDataSymbols))], Start(Chunks));
    }

    /// <summary>Annex 4 §2.6.9: rows in, and columns out in bit-reversed order. Missing columns and spare cells are skipped.</summary>
    private static int[] Interleave(EarlierWaveform waveform, int channelBits)
    {
        (int columns, int rows, int cellBits) = waveform.Interleaver;
        int width = BitOperations.Log2(BitOperations.RoundUpToPowerOf2((uint)columns));
        int Reversed(int index) => Enumerable.Range(0, width).Sum(bit => ((index >> bit) & 1) << (width - 1 - bit));
        return
        [
            .. Enumerable.Range(0, 1 << width).Select(Reversed).Where(column => column < columns)
                .SelectMany(column => Enumerable.Range(0, rows * cellBits)
                    .Select(n => (((n / cellBits * columns) + column) * cellBits) + (n % cellBits)))
                .Where(bit => bit < channelBits),
        ];
    }

    private static Iq[] Scramble(int header, int symbols)
    {
        var turns = new Iq[symbols];
        for (int n = 0, cells = Scrambler.Seed ^ (header << 8); n < symbols; n++)
        {
            cells = Scrambler.Next(Scrambler.Next(cells));
            turns[n] = QuarterTurns[cells & 3];
        }

        return turns;
    }

    /// <summary>3GPP's downlink scrambling code number 0 (TS 25.213 §5.2.2), which Annex 5 §2.6.8 points to.</summary>
    private static Iq[] GoldChips(int count)
    {
        const int Degree = 18;
        const int QuadratureShift = 131_072;
        bool[] x = new bool[QuadratureShift + count];
        bool[] y = new bool[x.Length];
        x[0] = true;
        Array.Fill(y, true, 0, Degree);
        for (int n = 0; n + Degree < x.Length; n++)
        {
            x[n + Degree] = x[n + 7] ^ x[n];
            y[n + Degree] = y[n + 10] ^ y[n + 7] ^ y[n + 5] ^ y[n];
        }

        float Level(int n) => x[n] ^ y[n] ? -Pilot.I : Pilot.I;
        return [.. Enumerable.Range(0, count).Select(n => new Iq(Level(n), Level(n + QuadratureShift)))];
    }
}
