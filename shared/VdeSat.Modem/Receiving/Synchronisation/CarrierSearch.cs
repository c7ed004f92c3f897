using System.Numerics.Tensors;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Receiving;

/// <summary>Searches a whole burst for the most likely phase, frequency and drift of its carrier.</summary>
internal sealed class CarrierSearch(BurstFormat format)
{
    private const int MaxCarriers = 10;

    /// <summary>In natural logarithms of likelihood: a carrier further than this below the best is not worth a try.</summary>
    private const float Margin = 9;

    /// <summary>A longer burst has too many drifts to try them all coherently.</summary>
    private const double MaxCoherentS = 0.5;

    private const double PieceS = 0.08;

    private readonly PhaseEvidence _evidence = new(format);
    private readonly Dictionary<int, Fft> _ffts = [];

    private int Order => _evidence.Order;

    /// <summary>
    /// Corrections to the carrier, best first. Without pilots, a short burst at threshold leaves several likely, and only the
    /// decoder can tell them apart.
    /// </summary>
    /// <param name="symbols">The burst at unit mean power. It is overwritten.</param>
    /// <param name="alignment">What it was extracted with.</param>
    public List<CarrierOffset> Search(Span<Iq> symbols, in Alignment alignment)
    {
        double rateHz = format.Waveform.SymbolRateHz / (1 + alignment.Sync.Stretch);
        double maxDrift = SearchBand.MaxDriftHzPerS(format.Waveform);
        double errorHz = alignment.FrequencyErrorHz + (maxDrift * format.DurationS / 2);
        if (format.DurationS < MaxCoherentS)
        {
            return Coherent(symbols, rateHz, errorHz, maxDrift);
        }

        CarrierOffset rough = Rough(symbols, rateHz, errorHz, maxDrift);
        double firstS = -(symbols.Length - 1) / (2 * rateHz);
        double firstRad = Math.Tau * firstS * (rough.FrequencyHz + (rough.DriftHzPerS * firstS / 2));
        Mixer.Shift(symbols, rateHz, -rough.FrequencyHz - (rough.DriftHzPerS * firstS), -rough.DriftHzPerS, -firstRad);
        return Coherent(symbols, rateHz, 1 / (PieceS * Order), 0.6 / (PieceS * Order))
            .ConvertAll(fine => new CarrierOffset(fine.PhaseRad, fine.FrequencyHz + rough.FrequencyHz, fine.DriftHzPerS + rough.DriftHzPerS));
    }

    /// <summary>The straight line through a spectrogram that holds most power.</summary>
    private CarrierOffset Rough(ReadOnlySpan<Iq> symbols, double rateHz, double errorHz, double maxDrift)
    {
        int cellSymbols = CellSymbols(rateHz, errorHz, maxDrift);
        int cells = ((symbols.Length - 1) / cellSymbols) + 1;
        double cellS = cellSymbols / rateHz;
        using var evidence = new Scratch<Iq>(2 * cells);
        _evidence.Sum(symbols, cellSymbols, evidence.Span[..cells], evidence.Span[cells..]);
        ReadOnlySpan<Iq> tone = Order == 1 ? evidence.Span[..cells] : evidence.Span[cells..];

        int pieceCells = (int)(PieceS / cellS);
        int pieces = cells / pieceCells;
        Fft fft = FftFor(2 * pieceCells);
        int size = fft.Size;
        using var spectrogram = new Scratch<float>(pieces * size);
        for (int piece = 0; piece < pieces; piece++)
        {
            fft.Load(tone.Slice(piece * pieceCells, pieceCells));
            fft.Forward();
            TensorPrimitives.Multiply(fft.Re, fft.Re, fft.Re);
            TensorPrimitives.MultiplyAdd(fft.Im, fft.Im, fft.Re, spectrogram.Span.Slice(piece * size, size));
        }

        double binHz = 1 / (size * cellS * Order);
        double driftStep = 0.7 / (PieceS * format.DurationS * Order);
        int steps = (int)Math.Ceiling(maxDrift / driftStep);
        (float Power, CarrierOffset Offset) best = default;
        for (int step = -steps; step <= steps; step++)
        {
            Span<float> sum = fft.Re;
            sum.Clear();
            for (int piece = 0; piece < pieces; piece++)
            {
                double timeS = ((piece + 0.5) * pieceCells * cellS) - (format.DurationS / 2);
                int shift = (int)Math.Round(step * driftStep * timeS / binHz) & (size - 1);
                ReadOnlySpan<float> row = spectrogram.Span.Slice(piece * size, size);
                TensorPrimitives.Add(sum[..^shift], row[shift..], sum[..^shift]);
                TensorPrimitives.Add(sum[^shift..], row[..shift], sum[^shift..]);
            }

            for (int bin = -(int)(errorHz / binHz); bin <= errorHz / binHz; bin++)
            {
                if (sum[bin & (size - 1)] > best.Power)
                {
                    best = (sum[bin & (size - 1)], new(0, bin * binHz, step * driftStep));
                }
            }
        }

        return best.Offset;
    }

    private List<CarrierOffset> Coherent(ReadOnlySpan<Iq> symbols, double rateHz, double errorHz, double maxDrift)
    {
        int cellSymbols = CellSymbols(rateHz, errorHz, maxDrift);
        int cells = ((symbols.Length - 1) / cellSymbols) + 1;
        double cellS = cellSymbols / rateHz;
        double firstS = (cellSymbols - symbols.Length) / (2 * rateHz);
        using var evidence = new Scratch<Iq>(3 * cells);
        Span<Iq> known = evidence.Span[..cells], data = evidence.Span.Slice(cells, cells), turned = evidence.Span[(2 * cells)..];
        _evidence.Sum(symbols, cellSymbols, known, data);

        Fft fft = FftFor(cells * (format.IsShort ? 8 : 4));
        int mask = fft.Size - 1;
        double binHz = 1 / (fft.Size * cellS);
        int maxBin = Math.Min((int)Math.Ceiling(errorHz / binHz), mask / 2);
        var bins = new (float Likelihood, CarrierOffset Offset)[(2 * maxBin) + 1];
        using var knownSpectrum = new Scratch<Iq>(bins.Length);

        // A drift that is half a step out bends the phase by 0.35 rad or less from the best straight line.
        double driftStep = 1.8 / (Math.Max(Order, format.IsShort ? 4 : 1) * format.DurationS * format.DurationS);
        int steps = (int)Math.Round(maxDrift / driftStep);
        float best = 0;
        for (double drift = -steps * driftStep; drift < (steps + 0.5) * driftStep; drift += driftStep)
        {
            PhaseEvidence.RemoveDrift(known, firstS, cellS, drift, turned);
            fft.Load(turned);
            fft.Forward();
            for (int i = 0; i < bins.Length; i++)
            {
                knownSpectrum.Span[i] = new(fft.Re[(i - maxBin) & mask], fft.Im[(i - maxBin) & mask]);
            }

            if (Order > 1)
            {
                PhaseEvidence.RemoveDrift(data, firstS, cellS, Order * drift, turned);
                fft.Load(turned);
                fft.Forward();
            }

            ReadOnlySpan<float> re = fft.Re, im = fft.Im;
            for (int i = 0; i < bins.Length; i++)
            {
                int index = ((i - maxBin) * Order) & mask;
                Iq fromKnown = knownSpectrum.Span[i], fromData = Order > 1 ? new(re[index], im[index]) : default;
                if (MathF.Sqrt(fromKnown.Power) + MathF.Sqrt(fromData.Power) > Math.Max(best - Margin, bins[i].Likelihood))
                {
                    (float likelihood, float phaseRad) = BestPhase(fromKnown, fromData);
                    double frequencyHz = (i - maxBin) * binHz;
                    best = Math.Max(best, likelihood);
                    var offset = new CarrierOffset(phaseRad - (Math.Tau * frequencyHz * firstS), frequencyHz, drift);
                    if (likelihood > bins[i].Likelihood)
                    {
                        bins[i] = (likelihood, offset);
                    }
                }
            }
        }

        return Distinct(bins.Where(bin => bin.Likelihood > Math.Max(best - Margin, 0))
            .OrderByDescending(bin => bin.Likelihood)
            .Select(bin => bin.Offset));
    }

    /// <summary>Leaves out each carrier that is so near a better one that the decoder would see no difference.</summary>
    private List<CarrierOffset> Distinct(IEnumerable<CarrierOffset> ranked)
    {
        const double MinCyclesApart = 0.12;
        var carriers = new List<CarrierOffset>();
        foreach (CarrierOffset offset in ranked.TakeWhile(_ => carriers.Count < MaxCarriers))
        {
            if (carriers.TrueForAll(other => Math.Abs(other.FrequencyHz - offset.FrequencyHz) * format.DurationS > MinCyclesApart))
            {
                carriers.Add(offset);
            }
        }

        return carriers;
    }

    /// <summary>The phase lies between that of the known symbols and the nearest of the M that the data allow.</summary>
    private (float Likelihood, float PhaseRad) BestPhase(Iq known, Iq data)
    {
        float knownSize = MathF.Sqrt(known.Power);
        float dataSize = MathF.Sqrt(data.Power);
        float apart = MathF.IEEERemainder(data.Phase - (Order * known.Phase), MathF.Tau) / Order;
        float turn = apart * Order * Order * dataSize / (knownSize + (Order * Order * dataSize));
        return ((knownSize * MathF.Cos(turn)) + (dataSize * MathF.Cos(Order * (apart - turn))), known.Phase + turn);
    }

    /// <summary>The longest cell over which the fastest tone of the evidence turns by little.</summary>
    private int CellSymbols(double rateHz, double errorHz, double maxDrift) =>
        (int)Math.Clamp(rateHz / (3 * Order * (errorHz + (maxDrift * format.DurationS / 2))), 1, format.Waveform.Symbols / 32);

    private Fft FftFor(int points)
    {
        int size = Fft.SizeFor(points);
        if (!_ffts.TryGetValue(size, out Fft? fft))
        {
            fft = new Fft(size);
            _ffts[size] = fft;
        }

        return fft;
    }
}
