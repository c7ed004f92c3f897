using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Modem.Dsp;
using VdeSat.Monitor;
using VdeSat.Radio.Driver;

namespace VdeSat.Hil.Measuring;

public sealed record MeasureOptions
{
    public RecordingOptions Recording { get; init; } = new();

    /// <summary>What to look for. Its channel is the transmitter's nominal carrier.</summary>
    public DecodeOptions Search { get; init; } = new();

    /// <summary>The time of the first sample, where the metadata lacks it or has it wrong.</summary>
    public DateTimeOffset? Start { get; init; }

    public int MaxBursts { get; init; } = 100;
}

/// <summary>
/// Judges a capture of a transmitter. One pass decodes its bursts, which tells what was meant to be sent; a second holds each
/// against that.
/// </summary>
public sealed class CaptureMeter(string path, MeasureOptions options)
{
    // A faster capture is first brought down to a rate that holds the widest mask.
    private const double FastestHz = 1.2e6;
    private const double ReducedHz = 1e6;
    private const double ReducedSpanHz = 400e3;

    // A transmitter that is far off frequency should fail on that, and not go unfound.
    private const double SearchHz = 4900;

    // The ramps are followed this far beyond a burst.
    private const double RampReachS = 0.001;
    private const double LongestS = 2.5;
    private const double ClippedShare = 0.1;

    private readonly Iq[] _block = new Iq[1 << 15];

    /// <summary>What was seen and what to try, when no burst decodes.</summary>
    public IReadOnlyList<string> Hints { get; private set; } = [];

    /// <summary>What is wrong with the capture itself, when no burst decodes and that may be why.</summary>
    public string? CaptureFault { get; private set; }

    public IReadOnlyList<Measurement> Measure(Action<double>? progress = null, CancellationToken token = default)
    {
        List<ReceivedBurst> bursts = Find(fraction => progress?.Invoke(fraction * 0.7), token);
        using RecordingReader reader = RecordingReader.Open(path, options.Recording with { Warn = null });
        double offsetHz = Tuning.OffsetHz(reader, options.Search.ChannelHz);
        Channeliser? reducer = reader.SampleRateHz > FastestHz
            ? new(reader.SampleRateHz, ReducedHz, offsetHz, 2 * ReducedSpanHz, removeDc: false)
            : null;
        double rateHz = reducer is null ? reader.SampleRateHz : ReducedHz;
        double longestS = bursts.Select(burst => Waveform.For(burst.Link).DurationS).DefaultIfEmpty().Max();
        var ring = new SampleRing((int)((longestS + 0.05) * rateHz) + _block.Length);
        var timing = new SlotTimingMeter(options.Start ?? reader.Start);
        var transmitter = new Transmitter(options.Search.CpmSignature) { Readings = options.Search.Readings };
        double carrierHz = reader.CentreHz + offsetHz is > 1e6 and double nominalHz ? nominalHz : Tuner.DownlinkHz;
        var clipping = new ClipMeter(reader.Step);
        double mostClipped = 0;
        var results = new List<Measurement>();
        foreach ((int index, ReceivedBurst decoded) in bursts.OrderBy(burst => burst.TimeS + Waveform.For(burst.Link).DurationS).Index())
        {
            token.ThrowIfCancellationRequested();
            Burst ideal = transmitter.Modulate(decoded.Link, decoded.Payload, decoded.Gold);
            long first = (long)((decoded.TimeS - ideal.FirstChipS - CapturedBurst.MarginS) * rateHz);
            var samples = new Iq[(int)((ideal.DurationS + (2 * CapturedBurst.MarginS)) * rateHz)];
            Fill(ring, reader, reducer, clipping, first + samples.Length);
            ring.Read(first, samples);
            double startS = decoded.TimeS - ideal.FirstChipS;
            double endS = startS + ideal.DurationS;
            RecordingGap? gap = reader.Timeline.GapBefore(startS - RampReachS);
            var burst = new CapturedBurst
            {
                Samples = samples,
                RateHz = rateHz,
                StartS = first / rateHz,
                Recorded = ((int)Math.Max(0, -first), (int)Math.Min(samples.Length, ring.End - first)),
                ChannelOffsetHz = reducer is null ? offsetHz : 0,
                SpanHz = reducer is null ? rateHz / 2 : ReducedSpanHz,
                Missing = (gap?.TotalS ?? 0, gap?.UncertaintyS ?? 0),
                HasGap = reader.Timeline.GapBefore(endS + RampReachS) != gap,
                ClippedShare = clipping.Share((long)(startS * reader.SampleRateHz), (long)(endS * reader.SampleRateHz)),
                RoundingNoise = reader.Step * reader.Step / 6.0 * rateHz / reader.SampleRateHz,
                Decoded = decoded,
                Ideal = ideal,
            };
            if (Math.Abs(offsetHz) > ideal.Waveform.BandwidthHz / 2.0 && (reducer is null || Math.Abs(offsetHz) < ReducedHz / 2))
            {
                RemoveSpike(samples[burst.Recorded.From..burst.Recorded.To], rateHz, reducer is null ? 0 : -offsetHz)
                    .CopyTo(samples, burst.Recorded.From);
            }

            double timeS = reader.ElapsedS(decoded.TimeS);
            results.AddRange(Measure(burst, carrierHz, timing).Select(one => one with { Link = decoded.Link, TimeS = timeS }));
            mostClipped = Math.Max(mostClipped, burst.ClippedShare);
            progress?.Invoke(0.7 + (0.3 * (index + 1) / bursts.Count));
        }

        if (mostClipped > 0)
        {
            options.Recording.Warn?.Invoke($"{path}: {CaptureFaults.Clipped(mostClipped)}");
        }

        return results;
    }

    private static Measurement[] Measure(CapturedBurst burst, double carrierHz, SlotTimingMeter timing)
    {
        var fit = new BurstFit(burst);
        var modulation = new ModulationMeter(fit, burst.Waveform);
        var envelope = new EnvelopeMeter(burst, fit);

        // A burst whose own time is in doubt must not become the one that others are held against.
        Measurement slot = modulation.IsTrusted && !burst.HasGap
            ? timing.Judge(burst, fit)
            : Measurement.Unknown(Parameter.SlotTiming, Limits.SlotTiming(burst.Waveform), "the burst's start is in doubt");
        Measurement[] all =
        [
            modulation.EvmRms(), modulation.EvmPeak(), SpectrumMeter.Mask(burst, fit, envelope), envelope.RampUp(), envelope.RampDown(),
            modulation.Frequency(carrierHz), modulation.SymbolClock(), modulation.Jitter(), slot,
        ];
        return [.. all.Select(new CaptureFaults(burst, fit, envelope, modulation.IsTrusted).Review)];
    }

    /// <summary>Beside the channel, a steady tone at the capture's centre is the capturing receiver's own.</summary>
    private static Iq[] RemoveSpike(Iq[] samples, double rateHz, double spikeHz)
    {
        Mixer.Shift(samples, rateHz, -spikeHz);
        var spike = new Iq(samples.Average(sample => sample.I), samples.Average(sample => sample.Q));
        samples = [.. samples.Select(sample => sample - spike)];
        Mixer.Shift(samples, rateHz, spikeHz);
        return samples;
    }

    private void Fill(SampleRing ring, RecordingReader reader, Channeliser? reducer, ClipMeter clipping, long end)
    {
        while (ring.End < end && reader.Read(_block) is > 0 and int count)
        {
            Span<Iq> samples = _block.AsSpan(0, count);
            foreach (ref Iq sample in samples)
            {
                if (!float.IsFinite(sample.Power))
                {
                    sample = default;
                }
                else if (options.Search.SwapIq)
                {
                    sample = new Iq(sample.Q, sample.I);
                }
            }

            clipping.Add(samples);
            clipping.Drop(reader.Position - (long)(LongestS * reader.SampleRateHz) - _block.Length);
            ring.Write(reducer is null ? samples : reducer.Process(samples), ring.End);
        }

        if (ring.End < end && reducer is not null)
        {
            ring.Write(reducer.Flush(), ring.End);
        }
    }

    private List<ReceivedBurst> Find(Action<double> progress, CancellationToken token)
    {
        using RecordingReader reader = RecordingReader.Open(path, options.Recording);
        if (reader.IsPipe)
        {
            throw new InvalidDataException($"{path}: a capture is read twice, so it must be a file and not a pipe");
        }

        var finder = new BurstFinder(reader, options.Search with { MaxOffsetHz = options.Search.MaxOffsetHz ?? SearchHz });
        List<ReceivedBurst> bursts =
            [.. finder.Find(samples => progress((double)samples / reader.SampleCount ?? 0), token).Take(options.MaxBursts + 1)];
        token.ThrowIfCancellationRequested();
        Hints = bursts.Count == 0 ? [.. Advice.For(finder.Survey)] : [];
        CaptureFault = bursts.Count == 0 ? Fault(reader, finder.Survey) : null;

        // A burst that the capture's edge cuts says nothing of the transmitter, unless there is no other.
        List<ReceivedBurst> whole = bursts.FindAll(burst => IsWhole(burst, reader.Position / reader.SampleRateHz));
        return [.. (whole.Count > 0 ? whole : bursts).Take(options.MaxBursts)];
    }

    private static string? Fault(RecordingReader reader, Survey survey)
    {
        // Samples in the wrong format pile up too, but then no syncword is found.
        if (survey.Failures.Count > 0 && survey.ClippedShare > ClippedShare)
        {
            return CaptureFaults.Clipped(survey.ClippedShare);
        }

        bool IsCut(FailedBurst burst) =>
            reader.Timeline.GapBefore(burst.TimeS) != reader.Timeline.GapBefore(burst.TimeS + Waveform.For(burst.Link).DurationS);
        return survey.Failures.Exists(IsCut) ? "samples are missing within its bursts" : null;
    }

    private static bool IsWhole(ReceivedBurst burst, double lengthS)
    {
        Waveform waveform = Waveform.For(burst.Link);
        double startS = burst.TimeS - ((waveform.RampChips + 0.5) / waveform.ChipRateHz);
        return startS > -20e-6 && startS + waveform.DurationS < lengthS + 20e-6;
    }
}
