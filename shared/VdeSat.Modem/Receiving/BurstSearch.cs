using VdeSat.Codec;

namespace VdeSat.Modem.Receiving;

/// <summary>
/// The heart of both receivers: successive cancellation. It detects, decodes the strongest first, subtracts what it decoded, and
/// looks again at whatever that may have uncovered.
/// </summary>
internal sealed class BurstSearch
{
    private const int MaxRounds = 40;

    private readonly List<IDetector> _detectors = [];
    private readonly Dictionary<BurstFormat, LinkPipeline> _pipelines = [];
    private readonly List<Candidate> _candidates = [];
    private readonly List<Alignment> _alignments = [];
    private readonly List<Attempt> _attempts = [];

    /// <param name="options">The links, all of one chip rate, and how to search for them.</param>
    /// <param name="samplesPerChip">Even, and enough for the largest offset.</param>
    /// <param name="startChips">The range of starts that one call of <see cref="Run"/> covers.</param>
    /// <param name="knowsSlot">Whether that range is a slot's window, and not the next piece of a stream.</param>
    public BurstSearch(ReceiverOptions options, int samplesPerChip, int startChips, bool knowsSlot)
    {
        var transmitter = new Transmitter(options.CpmSignature);
        foreach (IGrouping<Spreading, Waveform> family in options.Links.Distinct().Select(Waveform.For).GroupBy(waveform => waveform.Spreading))
        {
            Despreader[][] links = [.. family.OrderBy(waveform => waveform.Chips).Select(waveform => Despreader.For(waveform.Link, transmitter.Signature))];
            foreach (Despreader[] codes in links)
            {
                BurstFormat format = codes[0].Format;
                double maxOffsetHz = options.OffsetFor(format.Waveform);
                _pipelines[format] = new(format, transmitter, samplesPerChip, maxOffsetHz, options.KeptSymbols);
                if (!format.IsCdma)
                {
                    _detectors.Add(new SyncwordDetector(codes[0], samplesPerChip, maxOffsetHz) { KnowsSlot = knowsSlot });
                }
                else if (codes == links[0])
                {
                    _detectors.Add(new CodeDetector(links, samplesPerChip, maxOffsetHz, startChips));
                }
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

    /// <summary>The bursts decoded, in that order. The caller removes them when it likes; until then none is found twice.</summary>
    public List<DecodedBurst> Decoded { get; } = [];

    /// <summary>Decodes and cancels the bursts that start from one sample to before another, and any earlier failure that this frees.</summary>
    public void Run(SampleBuffer samples, long from, long to)
    {
        for (int round = 0; round < MaxRounds; round++)
        {
            _candidates.Clear();
            foreach (IDetector detector in _detectors)
            {
                detector.Search(samples, from, to, _candidates);
            }

            _attempts.AddRange(_candidates.OrderByDescending(candidate => candidate.Strength).Select(candidate => new Attempt(candidate)));
            if (!TryAll(samples, Stage.TriedOnce) && !TryAll(samples, Stage.TriedHarder))
            {
                return;
            }
        }
    }

    /// <summary>Gives up on the bursts that start before a sample, and adds those of them that were surely there.</summary>
    public void GiveUpBefore(double sample, List<(BurstFormat Format, Alignment Alignment)>? failures)
    {
        foreach (Attempt attempt in _attempts.Where(attempt => attempt.Alignment.Sync.Start < sample).OrderBy(attempt => attempt.Alignment.Sync.Start))
        {
            if (attempt.Alignment.IsCertain && !attempt.IsSecondGuess)
            {
                failures?.Add((attempt.Despreader.Format, attempt.Alignment));
            }
        }

        _attempts.RemoveAll(attempt => attempt.Alignment.Sync.Start < sample);
    }

    /// <summary>Whether two bursts of one link and code are too close in time and frequency for the syncwords to part them.</summary>
    private static bool Coincide(BurstFormat format, in BurstSync a, in BurstSync b) =>
        Math.Abs(a.Start - b.Start) < 1.5 * a.SamplesPerChip
        && Math.Abs(a.FrequencyHz - b.FrequencyHz) < (0.5 / format.PreambleS) + (SearchBand.MaxDriftHzPerS(format.Waveform) * format.DurationS);

    /// <summary>Brings every attempt up to a stage, and tells whether that decoded anything new.</summary>
    private bool TryAll(SampleBuffer samples, Stage stage)
    {
        int before = Decoded.Count;
        for (int i = 0; i < _attempts.Count && (stage == Stage.TriedOnce || Decoded.Count == before); i++)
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
                    ? demodulator.TryOnce(samples, attempt.Despreader, attempt.Alignment)
                    : demodulator.TryHarder(samples, attempt.Despreader, attempt.Alignment);
                if (burst is not null)
                {
                    attempt.Stage = Stage.Gone;
                    Accept(burst);
                }
            }
        }

        _attempts.RemoveAll(attempt => attempt.Stage == Stage.Gone);
        return Decoded.Count > before;
    }

    private void Align(SampleBuffer samples, int index)
    {
        Attempt attempt = _attempts[index];
        BurstFormat format = attempt.Despreader.Format;
        _alignments.Clear();
        _pipelines[format].Aligner.Align(samples, attempt.Candidate, _alignments);
        attempt.Stage = Stage.Gone;
        for (int rank = 0; rank < _alignments.Count; rank++)
        {
            Alignment alignment = _alignments[rank];
            bool IsSame(Despreader despreader, in BurstSync sync) => despreader == attempt.Despreader && Coincide(format, sync, alignment.Sync);
            if (_attempts.Exists(other => other.Stage is not (Stage.Unaligned or Stage.Gone) && IsSame(other.Despreader, other.Alignment.Sync)))
            {
                continue;
            }

            // What cancellation leaves of a very strong burst still looks like it.
            bool isResidue = Decoded.Exists(burst => IsSame(burst.Despreader, burst.Sync));
            Attempt aligned = rank == 0 ? attempt : new Attempt(attempt.Candidate);
            (aligned.Alignment, aligned.Stage, aligned.IsSecondGuess) = (alignment, Stage.Aligned, rank > 0 || isResidue);
            if (rank > 0)
            {
                _attempts.Insert(index + 1, aligned);
            }
        }
    }

    private void Accept(DecodedBurst burst)
    {
        BurstFormat format = burst.Despreader.Format;
        bool isResidue = Decoded.Exists(other =>
            other.Despreader == burst.Despreader && Math.Abs(other.Sync.Start - burst.Sync.Start) < 4 * burst.Sync.SamplesPerChip
            && Math.Abs(other.Sync.FrequencyHz - burst.Sync.FrequencyHz) < 1 / format.PreambleS && other.Payload.AsSpan().SequenceEqual(burst.Payload));
        if (isResidue)
        {
            return;
        }

        Decoded.Add(burst);
        foreach (Attempt attempt in _attempts.Where(attempt => attempt.Stage is not (Stage.Unaligned or Stage.Gone)))
        {
            BurstSync sync = attempt.Alignment.Sync;
            if (sync.Start < burst.Sync.SampleAt(format.Waveform.Chips) && burst.Sync.Start < sync.SampleAt(attempt.Despreader.Format.Waveform.Chips))
            {
                attempt.Stage = Stage.Unaligned;
            }
        }
    }

    /// <summary>A candidate, and how far it has got.</summary>
    private sealed class Attempt(Candidate candidate)
    {
        public Candidate Candidate => candidate;

        public Despreader Despreader => candidate.Despreader;

        public Stage Stage { get; set; }

        public Alignment Alignment { get; set; }

        /// <summary>Whether it is only another reading of something already accounted for, and so no failure of its own.</summary>
        public bool IsSecondGuess { get; set; }
    }
}
