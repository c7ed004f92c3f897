using VdeSat.Codec;
using VdeSat.Modem.Cleaning;
using VdeSat.Modem.Dsp;
using VdeSat.Modem.Receiving;

namespace VdeSat.Modem;

/// <summary>
/// Finds and decodes bursts in a stream of samples, knowing nothing of their timing, carrier or level. It takes out spurs, narrow
/// carriers and short pulses first. It holds a few of its longest bursts' worth of samples, however long the stream.
/// One thread may use it at a time.
/// </summary>
public sealed class BurstReceiver
{
    /// <summary>The starts searched at a time: with a Link 20 burst after the last, they fill a transform of 16,384 points.</summary>
    private const int SearchChips = 12_000;

    /// <summary>
    /// Searches overlap by more than the spread of path delays, so that the bursts of one slot always meet in one of them.
    /// </summary>
    private const int OverlapChips = 512;

    private readonly SampleBuffer _samples;
    private readonly BurstSearch _search;
    private readonly int _samplesPerChip;
    private readonly long _lookBack;
    private readonly long _lookAhead;
    private readonly List<(BurstFormat Format, Alignment Alignment)> _failures = [];
    private readonly InterferenceLog _interference = new();
    private readonly int _cleaningMargin;
    private long _nextStart;
    private long _cleanedEnd;
    private bool _isFlushed;

    /// <summary>A receiver for links of one chip rate.</summary>
    /// <exception cref="ArgumentException">There is no link, the links' chip rates differ, or an option is out of range.</exception>
    public BurstReceiver(ReceiverOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        if (Group(options.Links).Count != 1)
        {
            throw new ArgumentException("A receiver takes one or more links of the same chip rate; see BurstReceiver.Group.", nameof(options));
        }

        if (options.MaxOffsetHz is not (null or (>= 0 and <= ReceiverOptions.OffsetLimitHz)) || options.KeptSymbols < 0)
        {
            throw new ArgumentException(
                $"MaxOffsetHz is 0 to {ReceiverOptions.OffsetLimitHz}, and KeptSymbols is not negative.", nameof(options));
        }

        BurstFormat[] formats = [.. options.Links.Select(BurstFormat.For)];
        _samplesPerChip = formats.Max(format => SearchBand.SamplesPerChip(format.Waveform, options.OffsetFor(format.Waveform)));
        SampleRateHz = formats[0].Waveform.ChipRateHz * _samplesPerChip;
        PassbandHz = formats.Max(format => SearchBand.PassbandHz(format.Waveform, options.OffsetFor(format.Waveform)));
        _search = new BurstSearch(options, _samplesPerChip, SearchChips, knowsSlot: false);

        // A burst with many syncwords may be noticed by its last ones, or a few syncwords before it starts.
        _lookBack = (formats.Max(format => format.Waveform.Chips) + OverlapChips) * _samplesPerChip;
        _lookAhead = _lookBack + (formats.Max(format => format.IsCdma ? 0 : 4 * format.SyncwordDistanceChips) * _samplesPerChip);
        var cleaner = new InterferenceCleaner(new(SampleRateHz, formats[0].Waveform.ChipRateHz, PassbandHz));
        _cleaningMargin = cleaner.Margin;
        _lookAhead += _cleaningMargin;
        _samples = new((int)(_lookBack + _lookAhead) + (2 * SearchSamples)) { Cleaner = cleaner };
        _nextStart = -OverlapChips * _samplesPerChip;
    }

    /// <summary>Raised, from within <see cref="Process"/> and <see cref="Flush"/>, for each burst that was found and not decoded.</summary>
    public event Action<FailedBurst>? Failed;

    /// <summary>The rate at which it takes samples, with the channel at 0 Hz.</summary>
    public int SampleRateHz { get; }

    /// <summary>How far either side of 0 Hz a filter before the receiver must be flat: at most 0.4 of the sample rate.</summary>
    public double PassbandHz { get; }

    /// <summary>
    /// Every burst that starts before this time has been given out. It serves to merge several receivers' bursts in order.
    /// </summary>
    public double CompleteUntilS { get; private set; } = double.NegativeInfinity;

    /// <summary>The interference that it has taken out so far: spurs and carriers first, the worst leading, and then pulses.</summary>
    public IReadOnlyList<InterferenceFinding> Interference => _interference.Findings();

    private int SearchSamples => SearchChips * _samplesPerChip;

    /// <summary>Sorts links into the sets that one receiver can search for.</summary>
    /// <exception cref="ArgumentException">A link has no waveform.</exception>
    public static IReadOnlyList<IReadOnlyList<LinkId>> Group(IEnumerable<LinkId> links) =>
        [.. links.Distinct().GroupBy(link => Waveform.For(link).ChipRateHz).Select(group => group.ToArray())];

    /// <summary>
    /// Takes the next samples, any number at any scale, and gives the bursts that are now complete, in time order. A burst comes out
    /// about twice the length of the longest link's burst after its start.
    /// </summary>
    /// <exception cref="InvalidOperationException">The stream has been ended.</exception>
    public IReadOnlyList<ReceivedBurst> Process(ReadOnlySpan<Iq> samples)
    {
        if (_isFlushed)
        {
            throw new InvalidOperationException("The stream has ended; a new one needs a new receiver.");
        }

        var bursts = new List<ReceivedBurst>();
        while (!samples.IsEmpty)
        {
            long needed = _nextStart + SearchSamples + _lookAhead - _samples.End;
            int count = (int)Math.Min(samples.Length, needed);
            _samples.Append(samples[..count]);
            samples = samples[count..];
            if (count == needed)
            {
                CleanBefore(_samples.End - _cleaningMargin);
                SearchNext(bursts);
            }
        }

        return bursts;
    }

    /// <summary>Leaves the interference in, to measure what the cleaning gains and costs.</summary>
    internal void StopCleaning() => _samples.Cleaner = null;

    /// <summary>Ends the stream and gives the remaining bursts.</summary>
    public IReadOnlyList<ReceivedBurst> Flush()
    {
        var bursts = new List<ReceivedBurst>();
        CleanBefore(_samples.End);
        while (_nextStart < _samples.End)
        {
            SearchNext(bursts);
        }

        _isFlushed = true;
        Release(double.PositiveInfinity, bursts);
        return bursts;
    }

    private void CleanBefore(long end)
    {
        _samples.Clean(_cleanedEnd, end, _interference);
        _cleanedEnd = end;
    }

    private void SearchNext(List<ReceivedBurst> bursts)
    {
        _search.Run(_samples, _nextStart, _nextStart + SearchSamples);
        _nextStart += (SearchChips - OverlapChips) * _samplesPerChip;
        Release(_nextStart - _lookBack, bursts);
        _samples.DropBefore(_nextStart - _lookBack - (OverlapChips * _samplesPerChip));
    }

    private void Release(double before, List<ReceivedBurst> bursts)
    {
        IEnumerable<DecodedBurst> ready = _search.Decoded.Where(burst => burst.Sync.Start < before);
        bursts.AddRange(ready.OrderBy(burst => burst.Sync.Start).Select(burst => new ReceivedBurst
        {
            TimeS = burst.Sync.Start / SampleRateHz,
            Link = burst.Despreader.Format.Waveform.Link,
            Payload = burst.Payload,
            Gold = burst.Despreader.Gold,
            FrequencyOffsetHz = burst.Sync.FrequencyHz,
            DriftHzPerS = burst.Sync.DriftHzPerS,
            EsN0Db = burst.EsN0Db,
            Symbols = burst.Symbols,
            Padding = burst.ShownPadding,
            Psk8Map = burst.ShownMap,
        }));
        _search.Forget(burst => burst.Sync.Start < before);
        CompleteUntilS = before / SampleRateHz;

        _failures.Clear();
        _search.GiveUpBefore(before, _failures);
        foreach ((BurstFormat format, Alignment alignment) in _failures)
        {
            BurstSync sync = alignment.Sync;
            Failed?.Invoke(new(sync.Start / SampleRateHz, format.Waveform.Link, sync.FrequencyHz, Estimates.ToDb(alignment.Snr)));
        }
    }
}
