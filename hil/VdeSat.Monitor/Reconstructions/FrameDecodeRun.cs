using System.Text.Json.Nodes;
using VdeSat.Earlier;
using VdeSat.Files;
using VdeSat.Modem;
using VdeSat.Reports;

namespace VdeSat.Monitor.Reconstructions;

/// <summary>All of <c>vdesat decode --waveform</c> between opening the source and printing.</summary>
/// <param name="run">The channel, the folder, the report and the warnings, as for the Link IDs.</param>
/// <param name="waveforms">What to search for.</param>
/// <param name="onFrame">Given each burst, in order of time.</param>
public sealed class FrameDecodeRun(DecodeRun run, IReadOnlyList<EarlierWaveform> waveforms, Action<DecodedFrame> onFrame)
{
    private const int MaxReportedBursts = 2000;

    /// <summary>Decodes until the source ends or the run is cancelled, and returns the closing words.</summary>
    public IReadOnlyList<string> Decode(
        ISampleSource source, string sourceName, Action<long>? progress = null, CancellationToken cancellation = default)
    {
        if (run.ReportPath is not null)
        {
            ReportFile.Prepare(run.ReportPath);
        }

        SessionExtractor? extractor = run.ExtractFolder is null ? null : new SessionExtractor(run.ExtractFolder);
        var assembler = new DatagramAssembler(run.OnWarning);
        var reported = new List<DecodedFrame>();
        (long samples, int bursts, int datagrams) = (0, 0, 0);
        foreach (ReceivedFrame frame in Find(source, count => { samples = count; progress?.Invoke(count); }, cancellation))
        {
            double elapsedS = (source as RecordingReader)?.ElapsedS(frame.TimeS) ?? frame.TimeS;
            DecodedFrame decoded = Interpret(frame with { TimeS = elapsedS }, assembler, extractor);
            datagrams += decoded.Datagrams.Count;
            if (++bursts <= MaxReportedBursts && run.ReportPath is not null)
            {
                reported.Add(decoded);
            }

            onFrame(decoded);
        }

        assembler.Finish();
        string names = string.Join(", ", waveforms.Select(waveform => waveform.Name));
        string tally = $"{bursts} burst(s) of {names} and {datagrams} datagram(s) in {samples / source.SampleRateHz:0.###} s";
        string caveat = $"Each earlier waveform is {EarlierWaveform.Caveat}.";
        if (run.ReportPath is not null)
        {
            Report(new HtmlReport(sourceName, tally).Warning(caveat), reported).Save(run.ReportPath);
        }

        return bursts > 0 ? [tally, caveat] : [tally, "Check --waveform, --channel and --rate, or try --swap-iq or --max-offset.", caveat];
    }

    private static DecodedFrame Interpret(ReceivedFrame frame, DatagramAssembler assembler, SessionExtractor? extractor)
    {
        var decoded = new DecodedFrame(frame);
        foreach ((JsonObject fields, DatagramSegment? segment) in PacketReader.Read(frame.Waveform, frame.Payload))
        {
            decoded.Messages.Add(fields);
            if (segment is not null && assembler.Add(segment) is { } content)
            {
                var datagram = new JsonObject { ["transaction_id"] = segment.Key.TransactionId, ["bytes"] = content.Length };
                if (extractor is not null)
                {
                    datagram["file"] = extractor.Write($"datagram-{segment.Key.SourceId}-{segment.Key.TransactionId}.bin", content);
                }

                decoded.Datagrams.Add(datagram);
            }
        }

        return decoded;
    }

    private static HtmlReport Report(HtmlReport page, List<DecodedFrame> frames)
    {
        page.Section("Constellations", "The first burst of each waveform.");
        foreach (ReceivedFrame frame in frames.Select(decoded => decoded.Frame).DistinctBy(frame => frame.Waveform))
        {
            var chart = new Chart("I", "Q");
            (chart.X.Minimum, chart.X.Maximum, chart.Y.Minimum, chart.Y.Maximum) = (-2, 2, -2, 2);
            chart.Points(null, frame.Symbols.Select(symbol => ((double)symbol.I, (double)symbol.Q)));
            page.Plot(chart, frame.Waveform.Name, 330, 320);
        }

        return page.Section("Bursts", $"At most {MaxReportedBursts} are listed.").Table(
            ["Time (s)", "Waveform", "Offset (Hz)", "Es/N0 (dB)", "Packets"],
            frames.Select(decoded => new TableCell[]
            {
                $"{decoded.Frame.TimeS:0.000000}", decoded.Frame.Waveform.Name, $"{decoded.Frame.FrequencyOffsetHz:0}",
                $"{decoded.Frame.EsN0Db:0.0}", string.Join("; ", decoded.Messages.Select(DecodedBurst.Summary)),
            }));
    }

    private (Channeliser Channeliser, EarlierReceiver Receiver)[] Tune(ISampleSource source, bool removeDc)
    {
        double offsetHz = Tuning.OffsetHz(source, run.Options.ChannelHz);
        double roomHz = source.SampleRateHz - (2 * Math.Abs(offsetHz));
        double maxOffsetHz = run.Options.MaxOffsetHz ?? EarlierReceiver.DefaultOffsetHz;
        if (maxOffsetHz > EarlierReceiver.OffsetLimitHz)
        {
            throw new InputException($"--max-offset: with --waveform it is at most {EarlierReceiver.OffsetLimitHz}");
        }

        if (waveforms.FirstOrDefault(waveform => waveform.ChipRateHz > roomHz) is { } wide)
        {
            throw new InputException($"--waveform {wide.Name}: the signal is {wide.OccupiedHz / 1000:0.#} kHz wide, but the recording " +
                $"holds {roomHz / 1000:0.#} kHz around the channel; check --rate and --channel");
        }

        return
        [
            .. from edition in waveforms.GroupBy(waveform => waveform.Edition)
               let receiver = new EarlierReceiver([.. edition], maxOffsetHz)
               select (new Channeliser(source.SampleRateHz, receiver.SampleRateHz, offsetHz, receiver.BandwidthHz, removeDc), receiver),
        ];
    }

    private IEnumerable<ReceivedFrame> Find(ISampleSource source, Action<long> progress, CancellationToken cancellation)
    {
        SlowSpikeRemover? spike = waveforms.Any(waveform => waveform.IsUplink) ? new(source.SampleRateHz) : null;
        (Channeliser Channeliser, EarlierReceiver Receiver)[] lanes = Tune(source, removeDc: spike is null);
        var block = new Iq[1 << 16];
        var waiting = new List<ReceivedFrame>();
        long samples = 0;
        for (bool last = false; !last;)
        {
            double left = (run.Options.Seconds * source.SampleRateHz) - samples ?? block.Length;
            int count = left < 1 || cancellation.IsCancellationRequested ? 0 : source.Read(block.AsSpan(0, (int)Math.Min(left, block.Length)));
            (samples, last) = (samples + count, count == 0);
            for (int n = 0; run.Options.SwapIq && n < count; n++)
            {
                block[n] = new Iq(block[n].Q, block[n].I);
            }

            spike?.Apply(block.AsSpan(0, count));
            foreach ((Channeliser channeliser, EarlierReceiver receiver) in lanes)
            {
                waiting.AddRange(receiver.Process(last ? channeliser.Flush() : channeliser.Process(block.AsSpan(0, count))));
                waiting.AddRange(last ? receiver.Flush() : []);
            }

            double completeS = last ? double.PositiveInfinity : lanes.Min(lane => lane.Receiver.CompleteUntilS);
            foreach (ReceivedFrame frame in waiting.Where(frame => frame.TimeS < completeS).OrderBy(frame => frame.TimeS))
            {
                yield return frame;
            }

            waiting.RemoveAll(frame => frame.TimeS < completeS);
            progress(samples);
        }

        if (lanes[0].Channeliser.BadSamples > 0)
        {
            run.OnWarning($"{lanes[0].Channeliser.BadSamples} sample(s) were NaN or out of all range, and were taken as silence");
        }
    }
}
