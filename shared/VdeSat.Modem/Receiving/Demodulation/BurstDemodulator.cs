using VdeSat.Codec;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Receiving;

/// <summary>Takes an aligned burst of one link through carrier search, tracking and the decoder, and cancels it if it passes.</summary>
internal sealed class BurstDemodulator(
    BurstFormat format, Transmitter transmitter, ReadingChoice readings, double maxStretch, int keptSymbols)
{
    private const int TrackingPasses = 3;

    /// <summary>
    /// Rounds of feedback from the decoder for the likeliest reading of a burst. Only that one has its timing refined too.
    /// </summary>
    private const int FullRounds = 3;

    /// <summary>Link 20's one syncword leaves its timing and carrier in doubt, and a round costs little, so every carrier gets these.</summary>
    private const int CpmRounds = 7;

    /// <summary>A burst further below the threshold than this would fail under the right reading too.</summary>
    private const double WellReceivedWithinDb = 0.5;

    /// <summary>The same under interference, where each round also wins back some of what the cleaning took from the burst.</summary>
    private const int CleaningRounds = 6;

    /// <summary>How far below its threshold the cleaning may leave a burst that those rounds then save.</summary>
    private const double CleaningLossDb = 4;

    private readonly CarrierSearch _carriers = new(format);
    private readonly SymbolChannel _channel = new(format);
    private readonly ReplicaFit _replica = new(format, maxStretch);

    private ReadingDecoder Decoder => field ??= new(format, _channel);

    private CpmDemapper CpmDemapper => field ??= new(format, transmitter.Signature);

    private Scatter LikeliestScatter => format.IsShort ? Scatter.None : Scatter.Rice;

    /// <summary>Makes one try, which is enough for all but bursts at the edge of what can be decoded.</summary>
    public DecodedBurst? TryOnce(SampleBuffer samples, Despreader despreader, in Alignment alignment)
    {
        if (FindCarriers(samples, despreader, alignment) is not [BurstSync sync, ..])
        {
            return null;
        }

        Decoder.Use(readings.First);
        Track(samples, despreader, sync, alignment.Snr, LikeliestScatter);
        return IsWithin(3) && Decoder.Decode() ? Accept(samples, despreader, sync) : null;
    }

    /// <summary>Tries all that may help a burst at the edge, and then other readings if the receiver looks for them.</summary>
    public DecodedBurst? TryHarder(SampleBuffer samples, Despreader despreader, in Alignment alignment)
    {
        List<BurstSync> carriers = FindCarriers(samples, despreader, alignment);
        if (carriers.Count == 0)
        {
            return null;
        }

        Decoder.Use(readings.First);
        DecodedBurst? burst = TryChannels(samples, despreader, alignment, carriers);
        if (burst is null && readings.IsOpen && Decoder.HasOtherReadings)
        {
            burst = TryOtherReadings(samples, despreader, alignment, carriers);
        }

        return burst;
    }

    /// <summary>Cancels and measures a burst afresh, now that others that overlap it are gone.</summary>
    public DecodedBurst Refit(SampleBuffer samples, DecodedBurst burst, Subtracted subtracted)
    {
        samples.Add(subtracted.First, subtracted.Signal, 1);
        subtracted.Dispose();
        Track(samples, burst.Despreader, burst.Sync, Estimates.FromDb(burst.EsN0Db), Scatter.Rice);
        return Finish(samples, burst.Despreader, burst.Sync, burst.Payload);
    }

    private DecodedBurst? TryOtherReadings(SampleBuffer samples, Despreader despreader, in Alignment alignment, List<BurstSync> carriers)
    {
        Track(samples, despreader, carriers[0], alignment.Snr, LikeliestScatter);
        if (!IsWithin(WellReceivedWithinDb))
        {
            return null;
        }

        foreach (Readings alternative in Decoder.Alternatives())
        {
            Decoder.Use(alternative);
            if (TryChannels(samples, despreader, alignment, carriers) is { } burst)
            {
                return burst;
            }
        }

        return null;
    }

    /// <summary>Tries other channels and other carriers, each time feeding what the decoder believes back into the estimates.</summary>
    private DecodedBurst? TryChannels(SampleBuffer samples, Despreader despreader, in Alignment alignment, List<BurstSync> carriers)
    {
        Scatter[] channels = format.IsShort ? [Scatter.None, Scatter.Rice] : [Scatter.Rice, Scatter.None, Scatter.Rough];
        if (HasInterference(samples, carriers[0]) && TryUnderInterference(samples, despreader, carriers[0], alignment.Snr) is { } burst)
        {
            return burst;
        }

        // A crowd has other bursts to try, and no time to dwell on one.
        bool isLoneCpm = format.Waveform.Spreading == Spreading.Cpm && samples.Source == samples;
        (int likeliestRounds, int otherCarrierRounds) = isLoneCpm ? (CpmRounds, CpmRounds) : (FullRounds, 2);
        bool hopeful = false;
        foreach (Scatter scatter in channels)
        {
            BurstSync sync = carriers[0];
            Track(samples, despreader, sync, alignment.Snr, scatter);
            hopeful |= IsWithin(2);
            if (IsWithin(2) && Iterate(samples, despreader, ref sync, scatter == channels[0] ? likeliestRounds : 1))
            {
                return Accept(samples, despreader, sync);
            }
        }

        // Tracking would only climb back to the first carrier, so the decoder meets the others as they are.
        for (int rank = 1; rank < carriers.Count && hopeful && format.DurationS < 1; rank++)
        {
            BurstSync sync = carriers[rank];
            _channel.Load(samples, despreader, sync, alignment.Snr);
            _channel.Scatter = channels[0];
            if (Iterate(samples, despreader, ref sync, otherCarrierRounds))
            {
                return Accept(samples, despreader, sync);
            }
        }

        return null;
    }

    private bool HasInterference(SampleBuffer samples, in BurstSync sync) =>
        samples.HasInterference(sync.Start, sync.SampleAt(format.Waveform.Chips));

    /// <summary>Takes turns at decoding, and at estimating the interference with what the decoder believes out of the way.</summary>
    private DecodedBurst? TryUnderInterference(SampleBuffer samples, Despreader despreader, BurstSync sync, double snr)
    {
        Track(samples, despreader, sync, snr, LikeliestScatter);
        if (!IsWithin(CleaningLossDb))
        {
            return null;
        }

        // A wrong guess at a burst must leave no trace, since the true one may lie in the same samples.
        int marginChips = format.Waveform.RampChips + (4 * CleaningRounds);
        long first = (long)sync.SampleAt(-marginChips);
        using var before = new Scratch<Iq>((int)(sync.SampleAt(format.Waveform.Chips + marginChips) - first));
        samples.ReadUncleaned(first, before.Span);
        for (int round = 0; !DecodeExactly(samples, despreader, sync); round++)
        {
            if (round == CleaningRounds)
            {
                samples.Rewind(first, before.Span);
                return null;
            }

            Decoder.FeedBack();
            using var memory = new BurstMemory();
            Burst believed = transmitter.FromSymbols(format.Waveform, _channel.Believed(), despreader.Gold, memory);
            sync = _replica.CleanUnder(samples, believed, sync, _channel);
            _channel.Load(samples, despreader, sync, _channel.Snr);
            _channel.TrackOnAll();
        }

        return Accept(samples, despreader, sync);
    }

    private List<BurstSync> FindCarriers(SampleBuffer samples, Despreader despreader, in Alignment alignment)
    {
        BurstSync sync = alignment.Sync;
        double middleS = (format.Waveform.Chips - 1) / 2.0 * sync.Step / sync.SampleRateHz;
        _channel.Load(samples, despreader, sync, alignment.Snr);
        return _carriers.Search(_channel.Symbols, alignment).ConvertAll(offset => sync.Retuned(offset, middleS));
    }

    private void Track(SampleBuffer samples, Despreader despreader, in BurstSync sync, double snr, Scatter scatter)
    {
        _channel.Load(samples, despreader, sync, snr);
        _channel.Scatter = scatter;
        if (format.Waveform.Layout.PilotDistance > 0)
        {
            _channel.TrackOnKnown();
        }

        for (int pass = 0; pass < TrackingPasses && format.TracksOnData; pass++)
        {
            _channel.Demap(Decoder.Llrs);
            _channel.Believe(Decoder.Llrs);
            _channel.TrackOnAll();
        }
    }

    /// <summary>Whether Es/N0 may be within so many decibels of the threshold. A short burst's estimate is rough.</summary>
    private bool IsWithin(double db) => Estimates.ToDb(_channel.Snr) > format.Waveform.ThresholdEsN0Db - db - (format.IsShort ? 1.5 : 0);

    /// <summary>Decodes with the best demapper that the link has, which the first try does without.</summary>
    private bool DecodeExactly(SampleBuffer samples, Despreader despreader, in BurstSync sync)
    {
        if (format.Waveform.Spreading != Spreading.Cpm)
        {
            return Decoder.Decode();
        }

        CpmDemapper.Demap(samples, despreader, sync, _channel, Decoder.Llrs);
        return Decoder.DecodeLlrs();
    }

    private bool Iterate(SampleBuffer samples, Despreader despreader, ref BurstSync sync, int rounds)
    {
        for (int round = 0; !DecodeExactly(samples, despreader, sync); round++)
        {
            if (round == rounds)
            {
                return false;
            }

            Decoder.FeedBack();
            if (rounds >= FullRounds && round < rounds - 1)
            {
                using var memory = new BurstMemory();
                Burst believed = transmitter.FromSymbols(format.Waveform, _channel.Believed(), despreader.Gold, memory);
                sync = _replica.Retime(samples.Source, believed, sync, _channel);
                _channel.Load(samples, despreader, sync, _channel.Snr);
            }

            _channel.TrackOnAll();
        }

        return true;
    }

    /// <summary>Finishes the burst that has just passed its check, and learns from it which readings to try first.</summary>
    private DecodedBurst Accept(SampleBuffer samples, Despreader despreader, BurstSync sync)
    {
        if (!readings.IsOpen)
        {
            return Finish(samples, despreader, sync, [.. Decoder.Payload]);
        }

        PaddingOrder? padding = Decoder.ShownPadding();
        Decoder.Use(Decoder.Readings with { Padding = padding ?? Decoder.Readings.Padding });
        readings.First = Decoder.Readings;
        return Finish(samples, despreader, sync, [.. Decoder.Payload]) with { ShownPadding = padding, ShownMap = Decoder.Map };
    }

    private DecodedBurst Finish(SampleBuffer samples, Despreader despreader, BurstSync sync, byte[] payload)
    {
        samples = samples.Source;
        Iq[] symbols = _channel.Equalised(keptSymbols);
        using var memory = new BurstMemory();
        var sender = new Transmitter(transmitter.Signature) { Readings = Decoder.Readings };
        Burst sent = sender.Modulate(format.Waveform.Link, payload, despreader.Gold, memory);
        if (HasInterference(samples, sync))
        {
            sync = _replica.CleanUnder(samples, sent, sync, _channel);
        }

        sync = _replica.Cancel(samples, sent, sync, _channel, out Subtracted? subtracted);
        double snr = _replica.Power / (MeasureNoise(samples, despreader, sync) + (1e-9 * _replica.Power));

        // Ramps cannot be cancelled, because their modulation is free. Where they stand above the noise, it is better to lose them.
        if (snr > 4 * format.Waveform.SpreadingFactor)
        {
            const int TailChips = 3;
            int ramp = format.Waveform.RampChips;
            samples.Blank(sync.SampleAt(-ramp - TailChips), sync.SampleAt(TailChips));
            samples.Blank(sync.SampleAt(format.Waveform.Chips - TailChips), sync.SampleAt(format.Waveform.Chips + ramp + TailChips));
        }

        return new(despreader, payload, sync, _replica.Power, Estimates.ToDb(snr), symbols) { Subtracted = subtracted };
    }

    /// <summary>The power in a symbol of what is left after cancellation.</summary>
    private double MeasureNoise(SampleBuffer samples, Despreader despreader, in BurstSync sync)
    {
        // Link 20 has few symbols, but despreading a whole symbol rate off the carrier gives independent ones.
        int reach = format.IsShort && format.IsCdma ? 2 : 0;
        int edge = 1 + (5 / format.Waveform.SpreadingFactor);
        int factor = format.Waveform.SpreadingFactor;
        Span<Iq> residual = _channel.Symbols;
        (double energy, double count) = (0, 0);
        for (int offset = -reach; offset <= reach; offset++)
        {
            despreader.Extract(samples, sync with { FrequencyHz = sync.FrequencyHz + (offset * format.Waveform.SymbolRateHz) }, 0, residual);
            foreach (int block in Enumerable.Range(0, format.Blocks).Where(_channel.IsClean))
            {
                int from = Math.Max(format.BlockStart(block), edge), to = Math.Min(format.BlockStart(block + 1), residual.Length - edge);
                energy += IqVector.Energy(residual[from..to]);

                // Where other bursts' ramps were blanked, there is no noise either.
                count += (to - from) * (format.IsCdma ? samples.LiveShare(sync.SampleAt(from * factor), sync.SampleAt(to * factor)) : 1);
            }
        }

        return energy * despreader.Gain / Math.Max(count, 1);
    }
}
