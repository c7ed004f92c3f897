using VdeSat.Codec;

namespace VdeSat.Modem.Receiving;

/// <summary>
/// The heart of both receivers: successive cancellation. It detects, decodes the strongest first, subtracts what it decoded, and
/// looks again at whatever that may have uncovered.
/// </summary>
internal sealed class BurstSearch
{
    private const int MaxRounds = 200;

    /// <summary>So many Link 20 bursts that will not decode show a crowd at once.</summary>
    private const int SureCrowdFailures = 4;

    /// <summary>So many suggest one, when all else has been tried.</summary>
    private const int LikelyCrowdFailures = 2;

    private const double WorthwhileRefitDb = 6;

    private readonly List<IDetector> _detectors = [];
    private readonly Dictionary<BurstFormat, LinkPipeline> _pipelines = [];
    private readonly List<Candidate> _candidates = [];
    private readonly List<Alignment> _alignments = [];
    private readonly List<Attempt> _attempts = [];
    private readonly CrowdSearch? _crowd;

    // The starts that are being searched through the whitener, if any are.
    private (long From, long To)? _crowded;

    /// <param name="options">The links, all of one chip rate, and how to search for them.</param>
    /// <param name="samplesPerChip">Even, and enough for the largest offset.</param>
    /// <param name="startChips">The range of starts that one call of <see cref="Run"/> covers.</param>
    /// <param name="knowsSlot">Whether that range is a slot's window, and not the next piece of a stream.</param>
    public BurstSearch(ReceiverOptions options, int samplesPerChip, int startChips, bool knowsSlot)
    {
        var transmitter = new Transmitter(options.CpmSignature);
        var readings = new ReadingChoice(options);
        foreach (IGrouping<object, BurstFormat> family in options.Links.Distinct().Select(BurstFormat.For).GroupBy(Appearance))
        {
            double maxOffsetHz = options.OffsetFor(family.First().Waveform);
            Despreader[][] links =
            [
                .. family.OrderBy(format => format.Waveform.Chips)
                    .Select(format => Despreader.For(format.Waveform.Link, transmitter.Signature)),
            ];
            _detectors.Add(family.First().IsCdma
                ? new CodeDetector(links, samplesPerChip, maxOffsetHz, startChips)
                : new SyncwordDetector([.. links.Select(codes => codes[0])], samplesPerChip, maxOffsetHz) { KnowsSlot = knowsSlot });
            if (family.First().Waveform is { Spreading: Spreading.Cpm } cpm)
            {
                double passbandShare = SearchBand.PassbandHz(cpm, maxOffsetHz) / (cpm.ChipRateHz * samplesPerChip);
                _crowd = new(family.First(), _detectors[^1], new Whitener(passbandShare), samplesPerChip);
            }

            foreach (BurstFormat format in family)
            {
                _pipelines[format] = new(format, transmitter, readings, samplesPerChip, maxOffsetHz, options.KeptSymbols);
            }
        }
    }

    private enum Stage
    {
        Unaligned,
        Aligned,
        TriedOnce,
        TriedHarder,
        Gone,
    }

    /// <summary>The bursts decoded, in that order. None is found twice until the caller has it forgotten.</summary>
    public List<DecodedBurst> Decoded { get; } = [];

    /// <summary>
    /// Decodes and cancels the bursts that start from one sample to before another, and any earlier failure that this frees.
    /// </summary>
    public void Run(SampleBuffer samples, long from, long to)
    {
        _crowded = null;
        for (int round = 0; round < MaxRounds; round++)
        {
            bool hasNews = Detect(samples, from, to)
                || StartWhitening(samples, from, to, SureCrowdFailures)
                || TryAll(samples, Stage.TriedHarder)
                || RefitStale(samples)
                || StartWhitening(samples, from, to, LikelyCrowdFailures);
            if (!hasNews)
            {
                return;
            }
        }
    }

    /// <summary>Removes decoded bursts, and returns their memory to the pool.</summary>
    public void Forget(Predicate<DecodedBurst> match)
    {
        foreach (DecodedBurst burst in Decoded)
        {
            if (match(burst))
            {
                burst.Subtracted?.Dispose();
            }
        }

        Decoded.RemoveAll(match);
    }

    /// <summary>Gives up on the bursts that start before a sample, and adds those of them that were surely there.</summary>
    public void GiveUpBefore(double sample, List<(BurstFormat Format, Alignment Alignment)>? failures)
    {
        // Links that share their syncwords fail together, on one burst.
        failures?.AddRange(_attempts
            .Where(attempt => attempt.Alignment.Sync.Start < sample && attempt.Alignment.IsCertain && !attempt.IsSecondGuess)
            .Select(attempt => (attempt.Despreader.Format, attempt.Alignment))
            .OrderBy(failure => failure.Format.Waveform.Link.Value)
            .DistinctBy(failure => (Math.Round(failure.Alignment.Sync.Start), Math.Round(failure.Alignment.Sync.FrequencyHz)))
            .OrderBy(failure => failure.Alignment.Sync.Start));
        _attempts.RemoveAll(attempt => attempt.Alignment.Sync.Start < sample);
    }

    /// <summary>Equal for links that look the same to a detector, and so can share one.</summary>
    private static object Appearance(BurstFormat format)
    {
        if (format.IsCdma)
        {
            return format.Waveform.Spreading;
        }

        if (format.SearchedSymbols > format.Waveform.Layout.SyncwordLength)
        {
            return format;
        }

        return (SearchBand.IsSatellite(format.Waveform), format.SearchedSymbols, format.Syncwords, format.SyncwordDistanceChips);
    }

    /// <summary>Whether two bursts of one link and code are too close in time and frequency for the syncwords to part them.</summary>
    private static bool Coincide(BurstFormat format, in BurstSync a, in BurstSync b) =>
        Math.Abs(a.Start - b.Start) < 1.5 * a.SamplesPerChip
        && Math.Abs(a.FrequencyHz - b.FrequencyHz)
            < (0.5 / format.PreambleS) + (SearchBand.MaxDriftHzPerS(format.Waveform) * format.DurationS);

    /// <summary>Turns to the whitener if the search has stalled in a crowd, and tells whether it did.</summary>
    private bool StartWhitening(SampleBuffer samples, long from, long to, int leastFailures)
    {
        if (_crowded is not null || _attempts.Count(attempt => IsInCrowd(attempt, (from, to))) < leastFailures)
        {
            return false;
        }

        _crowded = (from, to);
        RefreshView(samples);
        foreach (Attempt attempt in _attempts.Where(attempt => IsInCrowd(attempt, (from, to))))
        {
            attempt.Stage = Stage.Unaligned;
        }

        return true;
    }

    private bool IsInCrowd(Attempt attempt, (long From, long To) starts) =>
        attempt.Despreader.Format == _crowd?.Format && attempt.Candidate.Anchor >= starts.From && attempt.Candidate.Anchor <= starts.To;

    private SampleBuffer ViewFor(SampleBuffer samples, Attempt attempt) =>
        _crowded is { } starts && IsInCrowd(attempt, starts) ? _crowd!.Whitener.View : samples;

    private void RefreshView(SampleBuffer samples)
    {
        const int MarginChips = 64;
        if (_crowded is (long from, long to) && _crowd is { SamplesPerChip: int perChip })
        {
            _crowd.Whitener.Refresh(samples, from - (MarginChips * perChip), to + ((_crowd.Format.Waveform.Chips + MarginChips) * perChip));
        }
    }

    /// <summary>Runs the detectors in turn, giving each candidate one try, until one of them leads to a burst.</summary>
    private bool Detect(SampleBuffer samples, long from, long to)
    {
        for (int i = 0; i < _detectors.Count; i++)
        {
            IDetector detector = _detectors[i];
            _candidates.Clear();
            detector.Search(detector == _crowd?.Detector && _crowded is not null ? _crowd.Whitener.View : samples, from, to, _candidates);
            _attempts.AddRange(_candidates.OrderByDescending(candidate => candidate.Strength).Select(candidate => new Attempt(candidate)));
            if (TryAll(samples, Stage.TriedOnce))
            {
                // The next burst is likely to be of the same kind. Finding it first spares the others a second search.
                _detectors.RemoveAt(i);
                _detectors.Insert(0, detector);
                return true;
            }
        }

        return false;
    }

    /// <summary>Brings every attempt up to a stage, and tells whether that decoded anything new.</summary>
    private bool TryAll(SampleBuffer samples, Stage stage)
    {
        bool isProgress = false;
        for (int i = 0; i < _attempts.Count && (stage == Stage.TriedOnce || !isProgress); i++)
        {
            Attempt attempt = _attempts[i];
            if (attempt.Stage == Stage.Unaligned)
            {
                Align(samples, i);
            }

            if (attempt.Stage < stage)
            {
                BurstDemodulator demodulator = _pipelines[attempt.Despreader.Format].Demodulator;
                attempt.Stage = stage;
                DecodedBurst? burst = stage == Stage.TriedOnce
                    ? demodulator.TryOnce(ViewFor(samples, attempt), attempt.Despreader, attempt.Alignment)
                    : demodulator.TryHarder(ViewFor(samples, attempt), attempt.Despreader, attempt.Alignment);
                if (burst is not null)
                {
                    attempt.Stage = Stage.Gone;
                    isProgress |= Accept(burst);
                    RefreshView(samples);
                }
            }
        }

        _attempts.RemoveAll(attempt => attempt.Stage == Stage.Gone);
        return isProgress;
    }

    private void Align(SampleBuffer samples, int index)
    {
        Attempt attempt = _attempts[index];
        BurstFormat format = attempt.Despreader.Format;
        _alignments.Clear();
        _pipelines[format].Aligner.Align(ViewFor(samples, attempt), attempt.Candidate, _alignments);
        attempt.Stage = Stage.Gone;
        for (int rank = 0; rank < _alignments.Count; rank++)
        {
            Alignment alignment = _alignments[rank];
            bool IsSame(Despreader despreader, in BurstSync sync) =>
                despreader == attempt.Despreader && Coincide(format, sync, alignment.Sync);
            if (_attempts.Exists(other => other.IsAligned && IsSame(other.Despreader, other.Alignment.Sync)))
            {
                continue;
            }

            if (Decoded.Exists(burst => burst.MayHaveLeft(format, alignment)))
            {
                continue;
            }

            Attempt aligned = rank == 0 ? attempt : new Attempt(attempt.Candidate);
            (aligned.Alignment, aligned.Stage) = (alignment, Stage.Aligned);
            aligned.IsSecondGuess = rank > 0 || Decoded.Exists(burst => IsSame(burst.Despreader, burst.Sync));
            if (rank > 0)
            {
                _attempts.Insert(index + 1, aligned);
            }
        }
    }

    private bool Accept(DecodedBurst burst)
    {
        if (Decoded.Find(other => other.IsEchoedBy(burst)) is { } original)
        {
            original.Absorb(burst);
            burst.Subtracted?.Dispose();
            return false;
        }

        Forget(burst.IsEchoedBy);
        Uncover(burst);
        Decoded.Add(burst);
        return true;
    }

    /// <summary>
    /// A burst cancelled under interference leaves some of itself behind, and its Es/N0 counts bursts that have since gone. This
    /// mends both, and tells whether it took enough more away to be worth another search.
    /// </summary>
    private bool RefitStale(SampleBuffer samples)
    {
        bool improved = false;
        for (int i = 0; i < Decoded.Count; i++)
        {
            if (Decoded[i] is { IsStale: true, Subtracted: Subtracted subtracted } old)
            {
                DecodedBurst burst = _pipelines[old.Despreader.Format].Demodulator.Refit(samples, old, subtracted);
                if (burst.EsN0Db > old.EsN0Db + WorthwhileRefitDb)
                {
                    improved = true;
                    Uncover(burst);
                }

                Decoded[i] = burst;
            }
        }

        RefreshView(samples);
        return improved;
    }

    /// <summary>Marks whatever overlaps a cancelled burst as worth another look.</summary>
    private void Uncover(DecodedBurst burst)
    {
        foreach (DecodedBurst other in Decoded)
        {
            other.IsStale |= burst.Overlaps(other.Despreader.Format, other.Sync);
        }

        foreach (Attempt attempt in _attempts)
        {
            if (attempt.IsAligned && burst.Overlaps(attempt.Despreader.Format, attempt.Alignment.Sync))
            {
                attempt.Stage = Stage.Unaligned;
            }
        }
    }

    /// <summary>What it takes to search a crowd of Link 20 bursts.</summary>
    private sealed record CrowdSearch(BurstFormat Format, IDetector Detector, Whitener Whitener, int SamplesPerChip);

    /// <summary>A candidate, and how far it has got.</summary>
    private sealed class Attempt(Candidate candidate)
    {
        public Candidate Candidate => candidate;

        public Despreader Despreader => candidate.Despreader;

        public Stage Stage { get; set; }

        public bool IsAligned => Stage is not (Stage.Unaligned or Stage.Gone);

        public Alignment Alignment { get; set; }

        /// <summary>Whether it is only another reading of something already accounted for, and so no failure of its own.</summary>
        public bool IsSecondGuess { get; set; }
    }
}
