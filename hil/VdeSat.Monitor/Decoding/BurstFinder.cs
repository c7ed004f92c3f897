using VdeSat.Codec;
using VdeSat.Modem;

namespace VdeSat.Monitor;

/// <summary>Runs one receiver for each chip rate over a source, and merges their bursts in time order.</summary>
public sealed class BurstFinder
{
    private const double BlockSeconds = 0.25;
    private const int MaxBlockSamples = 1 << 19;
    private const int SymbolsForReport = 300;

    private readonly ISampleSource _source;
    private readonly DecodeOptions _options;
    private readonly Channeliser? _front;
    private readonly Lane[] _lanes;
    private readonly Channeliser? _zoom;
    private readonly InterferenceSummary _interference = new();
    private readonly List<ReceivedBurst> _waiting = [];

    public BurstFinder(ISampleSource source, DecodeOptions options)
    {
        (_source, _options) = (source, options);
        double offsetHz = Tuning.OffsetHz(source, options.ChannelHz);
        IReadOnlyList<LinkId> links = Tuning.Links(options.Links, source.SampleRateHz, offsetHz);
        BurstReceiver[] receivers =
        [
            .. BurstReceiver.Group(links).Select(group => new BurstReceiver(new ReceiverOptions
            {
                Links = group,
                MaxOffsetHz = options.MaxOffsetHz,
                CpmSignature = options.CpmSignature,
                Readings = options.Readings,
                FindsReadings = options.FindsReadings,
                KeptSymbols = options.ForReport ? SymbolsForReport : 0,
            })),
        ];

        // A fast source is brought down once for all the receivers.
        double widestHz = 2 * receivers.Max(receiver => receiver.PassbandHz);
        double rateHz = source.SampleRateHz / Math.Max(1, Math.Floor(source.SampleRateHz / (1.5 * widestHz)));
        _front = rateHz < source.SampleRateHz ? new Channeliser(source.SampleRateHz, rateHz, offsetHz, widestHz) : null;
        Channeliser Cut(double outputRateHz, double widthHz) =>
            new(rateHz, outputRateHz, _front is null ? offsetHz : 0, widthHz, removeDc: _front is null);
        _lanes = [.. receivers.Select(receiver => new Lane(Cut(receiver.SampleRateHz, 2 * receiver.PassbandHz), receiver))];

        double zoomHz = Math.Min(widestHz, source.SampleRateHz - (2 * Math.Abs(offsetHz)));
        _zoom = options.ForReport ? Cut(zoomHz, zoomHz) : null;
        Survey = new Survey(source, options, offsetHz, links) { Channel = options.ForReport ? new Spectrogram(zoomHz, 256) : null };
    }

    /// <summary>What has been seen beside the bursts.</summary>
    public Survey Survey { get; }

    /// <summary>Reads the source to its end, or until cancelled; either way the bursts still in hand are given out.</summary>
    /// <param name="progress">Told how many samples have been searched.</param>
    /// <param name="cancellation">Ends the reading.</param>
    public IEnumerable<ReceivedBurst> Find(Action<long>? progress = null, CancellationToken cancellation = default)
    {
        var block = new Iq[(int)Math.Min(_source.SampleRateHz * BlockSeconds, MaxBlockSamples)];
        for (bool last = false; !last;)
        {
            double left = (_options.Seconds * _source.SampleRateHz) - Survey.Samples ?? block.Length;
            int count = Fill(block.AsSpan(0, (int)Math.Clamp(left, 0, block.Length)), cancellation);
            last = count < block.Length;
            Search(block.AsMemory(0, count), last);
            double completeS = last ? double.PositiveInfinity : _lanes.Min(lane => lane.Receiver.CompleteUntilS);
            ReceivedBurst[] ready = [.. _waiting.Where(burst => burst.TimeS < completeS).OrderBy(burst => burst.TimeS)];
            _waiting.RemoveAll(burst => burst.TimeS < completeS);
            foreach (ReceivedBurst burst in ready)
            {
                yield return burst;
            }

            progress?.Invoke(Survey.Samples);
        }
    }

    private int Fill(Span<Iq> block, CancellationToken cancellation)
    {
        int count = 0;
        for (int read = 1; read > 0 && count < block.Length && !cancellation.IsCancellationRequested; count += read)
        {
            read = _source.Read(block[count..]);
        }

        foreach (ref Iq sample in _options.SwapIq ? block[..count] : [])
        {
            sample = new Iq(sample.Q, sample.I);
        }

        return count;
    }

    private void Search(Memory<Iq> block, bool last)
    {
        Survey.Add(block.Span);
        if (_front is not null)
        {
            // The output is at most half as long, so it fits where the input was.
            ReadOnlySpan<Iq> narrowed = _front.Process(block.Span);
            narrowed.CopyTo(block.Span);
            block = last ? (Iq[])[.. block.Span[..narrowed.Length], .. _front.Flush()] : block[..narrowed.Length];
        }

        Parallel.ForEach(
            _lanes, new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount }, lane => lane.Search(block.Span, last));
        foreach (Lane lane in _lanes)
        {
            _waiting.AddRange(lane.Found);
            lane.Found.ForEach(_interference.Note);
            lane.Found.ForEach(Survey.NoteDecoded);
            lane.Failed.ForEach(Survey.Add);
        }

        if (last)
        {
            Survey.Interference = _interference.Of(_lanes.Select(lane => lane.Receiver));
        }

        Survey.BadSamples = (_front ?? _lanes[0].Channeliser).BadSamples;
        Survey.Channel?.Add(_zoom!.Process(block.Span));
    }

    private sealed class Lane
    {
        public Lane(Channeliser channeliser, BurstReceiver receiver)
        {
            (Channeliser, Receiver) = (channeliser, receiver);
            receiver.Failed += Failed.Add;
        }

        public Channeliser Channeliser { get; }

        public BurstReceiver Receiver { get; }

        public List<ReceivedBurst> Found { get; } = [];

        public List<FailedBurst> Failed { get; } = [];

        public void Search(ReadOnlySpan<Iq> samples, bool last)
        {
            Found.Clear();
            Failed.Clear();
            Found.AddRange(Receiver.Process(Channeliser.Process(samples)));
            if (last)
            {
                Found.AddRange(Receiver.Process(Channeliser.Flush()));
                Found.AddRange(Receiver.Flush());
            }
        }
    }
}
