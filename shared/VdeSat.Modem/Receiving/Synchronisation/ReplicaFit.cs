using System.Numerics.Tensors;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Receiving;

/// <summary>
/// Fits a burst, as the transmitter would make it, to the samples. With a decoded burst, the fit is what cancellation subtracts;
/// with the decoder's best guess, it is a better timing for the next try.
/// </summary>
internal sealed class ReplicaFit(BurstFormat format, double maxStretch)
{
    /// <summary>The ramps' modulation is free, and its pulses reach this far into the burst.</summary>
    private const int EdgeChips = 5;

    private const int DerivativeReach = 3;
    private const int MaxPasses = 3;

    // The central difference of sixth order.
    private static readonly float[] DerivativeTaps = [45 / 60f, -9 / 60f, 1 / 60f];

    private readonly ChannelFit _channel = new(format);

    /// <summary>The mean received power of the last burst fitted.</summary>
    public double Power { get; private set; }

    /// <summary>Improves the timing, and leaves the carrier and the samples as they are.</summary>
    public BurstSync Retime(SampleBuffer samples, Burst burst, in BurstSync sync, SymbolChannel symbols)
    {
        (long first, int count) = Extent(sync);
        using var replica = new Scratch<Iq>(count);
        (double lateChips, double stretch) = Fit(samples, burst, sync, symbols, first, replica.Span);
        return sync.Retimed(lateChips, stretch);
    }

    /// <summary>
    /// Cleans the burst's samples again with the burst out of the way, so that less of it is taken for interference. It gives a better
    /// timing too.
    /// </summary>
    public BurstSync CleanUnder(SampleBuffer samples, Burst burst, in BurstSync sync, SymbolChannel symbols)
    {
        (long first, int count) = Extent(sync);
        using var replica = new Scratch<Iq>(count);
        (double lateChips, double stretch) = Fit(samples, burst, sync, symbols, first, replica.Span);
        sync.AddCarrier(replica.Span, first);
        samples.Add(first, replica.Span, -1);
        samples.Clean(first, first + count);
        samples.Add(first, replica.Span, 1);
        return sync.Retimed(lateChips, stretch);
    }

    /// <summary>Subtracts a decoded burst from the samples, and gives its timing and carrier as finally measured.</summary>
    public BurstSync Cancel(SampleBuffer samples, Burst burst, BurstSync sync, SymbolChannel symbols, out Subtracted? subtracted)
    {
        for (int pass = 1; ; pass++)
        {
            (long first, int count) = Extent(sync);
            using var replica = new Scratch<Iq>(count);
            (double lateChips, double stretch) = Fit(samples, burst, sync, symbols, first, replica.Span);
            BurstSync better = sync.Retuned(_channel.Carrier, format.DurationS / 2).Retimed(lateChips, stretch);

            // The fit has moved the replica to first order. Only a strong burst shows what that leaves.
            double worstChips = Math.Max(Math.Abs(lateChips), Math.Abs(lateChips + (stretch * format.Waveform.Chips)));
            if (pass == MaxPasses || worstChips * worstChips * symbols.Snr < 0.02)
            {
                sync.AddCarrier(replica.Span, first);
                samples.Add(first, replica.Span, -1);
                subtracted = format.IsCdma ? new(first, replica.Span) : null;
                return better;
            }

            sync = better;
        }
    }

    private static void Differentiate(ReadOnlySpan<Iq> signal, Range range, Span<Iq> derivative)
    {
        (int first, int count) = range.GetOffsetAndLength(signal.Length);
        Span<float> result = IqVector.Floats(derivative[..count]);
        result.Clear();
        for (int distance = 1; distance <= DerivativeReach; distance++)
        {
            float tap = DerivativeTaps[distance - 1];
            TensorPrimitives.MultiplyAdd(IqVector.Floats(signal.Slice(first + distance, count)), tap, result, result);
            TensorPrimitives.MultiplyAdd(IqVector.Floats(signal.Slice(first - distance, count)), -tap, result, result);
        }
    }

    private (long First, int Count) Extent(in BurstSync sync)
    {
        long first = (long)sync.SampleAt(-format.Waveform.RampChips - 1) - DerivativeReach;
        return (first, (int)((long)sync.SampleAt(format.Waveform.Chips + format.Waveform.RampChips) + DerivativeReach + 1 - first));
    }

    /// <summary>The samples of a block, without the edges of the burst.</summary>
    private Range Block(in BurstSync sync, long first, int block)
    {
        int factor = format.Waveform.SpreadingFactor;
        int from = Math.Max(format.BlockStart(block) * factor, EdgeChips);
        int to = Math.Min(format.BlockStart(block + 1) * factor, format.Waveform.Chips - EdgeChips);
        return (int)(sync.SampleAt(from) - first)..(int)(sync.SampleAt(to) - first);
    }

    /// <summary>Fills <paramref name="replica"/> with the burst as received but for its carrier, and gives the error in timing.</summary>
    private (double LateChips, double Stretch) Fit(
        SampleBuffer samples, Burst burst, in BurstSync sync, SymbolChannel symbols, long first, Span<Iq> replica)
    {
        using var received = new Scratch<Iq>(replica.Length);
        using var derivative = new Scratch<Iq>((int)(2 * format.BlockSymbols * format.Waveform.SpreadingFactor * sync.Step) + 2);
        samples.Read(first, received.Span);
        sync.RemoveCarrier(received.Span, first);
        replica.Clear();
        double startS = ((sync.Start - first) / sync.SampleRateHz) - (burst.FirstChipS * (1 + sync.Stretch));
        burst.AddTo(replica, new BurstPlacement(sync.SampleRateHz, startS) { Stretch = sync.Stretch });
        IqVector.ZeroWhereZero(replica, received.Span);
        double snr = symbols.Snr / (format.Waveform.SpreadingFactor * sync.SamplesPerChip);
        ApplyChannel(received.Span, replica, sync, first, snr, symbols);

        var line = default(LineFit);
        for (int block = 0; block < format.Blocks; block++)
        {
            Range range = Block(sync, first, block);
            Differentiate(replica, range, derivative.Span);
            Span<float> error = IqVector.Floats(received.Span[range]);
            ReadOnlySpan<float> slope = IqVector.Floats(derivative.Span)[..error.Length];
            TensorPrimitives.Subtract(error, IqVector.Floats(replica[range]), error);
            if (symbols.IsClean(block))
            {
                line.Add(ChipAt(block), -TensorPrimitives.Dot(error, slope) / sync.Step, TensorPrimitives.SumOfSquares(slope));
            }

            // The block's samples have served, and a long burst is too large to hold a third time.
            slope.CopyTo(error);
        }

        // Stretch is spread evenly over its range; a short, weak burst says too little of it to overrule that.
        line.ExpectSlope(-sync.Stretch, Power / (2 * snr * sync.Step * sync.Step) * 3 / (maxStretch * maxStretch));
        (double lateChips, double stretch) = line.Solve();
        for (int block = 0; block < format.Blocks; block++)
        {
            Range range = Block(sync, first, block);
            Span<float> part = IqVector.Floats(replica[range]);
            float lateSamples = (float)((lateChips + (stretch * ChipAt(block))) * sync.Step);
            TensorPrimitives.MultiplyAdd(IqVector.Floats(received.Span[range]), -lateSamples, part, part);
        }

        return (Math.Clamp(lateChips, -1, 1), Math.Clamp(stretch, -2 * maxStretch, 2 * maxStretch));
    }

    private double ChipAt(int block) => (format.BlockPlace(block) + 1) * format.Waveform.Chips / 2;

    private void ApplyChannel(ReadOnlySpan<Iq> received, Span<Iq> replica, in BurstSync sync, long first, double snr, SymbolChannel symbols)
    {
        for (int block = 0; block < format.Blocks; block++)
        {
            Range range = Block(sync, first, block);
            _channel.Sums[block] = symbols.IsClean(block) ? IqVector.Correlate(received[range], replica[range]) : default;
            _channel.Weights[block] = symbols.IsClean(block) ? IqVector.Energy(replica[range]) : 0;
        }

        _channel.Fit(snr, symbols.Scatter == Scatter.Rough ? Scatter.Rough : Scatter.Rice, sync.DriftHzPerS);
        Iq[] gains = _channel.Gains;
        Power = Enumerable.Range(0, gains.Length).Where(symbols.IsClean)
            .Select(block => (double)gains[block].Power).DefaultIfEmpty().Average();

        // Straight lines join the middles of the blocks, and the first and last go on to the ends.
        for (int block = 0, from = 0; block < gains.Length - 1; block++)
        {
            double middle = sync.SampleAt(ChipAt(block)) - first;
            double next = sync.SampleAt(ChipAt(block + 1)) - first;
            int to = block == gains.Length - 2 ? replica.Length : (int)next;
            Iq slope = (gains[block + 1] - gains[block]) * (float)(1 / (next - middle));
            IqVector.Scale(replica[from..to], gains[block] + (slope * (float)(from - middle)), slope);
            from = to;
        }
    }
}
