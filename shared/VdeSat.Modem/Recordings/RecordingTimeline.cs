namespace VdeSat.Modem;

/// <summary>Finds a recording's gaps from the marks on its segments, and so the true time of each sample.</summary>
internal sealed class RecordingTimeline(double rateHz, Action<string> warn)
{
    private const int MaxWarnings = 10;

    // A count of samples is exact, and a host's clock is not. So a time overrules a count only when they are this far apart.
    private const double OverruleS = 1;

    // Times this far apart have different epochs: one of them is a placeholder.
    private const double OtherEpochS = 1e9;

    private readonly List<RecordingGap> _gaps = [];
    private long? _indexLead;
    private (decimal TimeS, double StepS)? _origin;
    private bool _warnedOfOrder;

    public IReadOnlyList<RecordingGap> Gaps => _gaps;

    private double MissingS => _gaps.Count > 0 ? _gaps[^1].TotalS : 0;

    /// <summary>Takes the segments in order, each with the place in the file at which it starts.</summary>
    public void Add(CaptureSegment segment, long sample)
    {
        double? countedS = Counted(segment, sample);
        double lengthS = countedS ?? 0;
        double uncertaintyS = _gaps.Count > 0 ? _gaps[^1].UncertaintyS : 0;
        if (segment.TimeS is decimal timeS)
        {
            double elapsedS = (sample / rateHz) + MissingS;
            if (_origin is null || Math.Abs((double)(timeS - _origin.Value.TimeS)) > OtherEpochS)
            {
                _origin = (timeS - (decimal)(elapsedS + lengthS), segment.TimeStepS < 1 ? segment.TimeStepS : 0);
            }

            // A time on a whole second is taken at its word, since a recorder may be started on one.
            double timedS = (double)(timeS - _origin.Value.TimeS) - elapsedS;
            double roundingS = Math.Max(segment.TimeStepS < 1 ? segment.TimeStepS : 0, 0.5 / rateHz);
            if (timedS > (countedS is null ? roundingS : lengthS + OverruleS))
            {
                (lengthS, uncertaintyS) = (timedS, Math.Max(segment.TimeStepS, _origin.Value.StepS));
            }
            else if (timedS < -OverruleS && segment.TimeStepS > 0 && !_warnedOfOrder)
            {
                _warnedOfOrder = true;
                warn($"its times go back after {elapsedS:0.###} s; the samples are counted instead");
            }
        }

        if (lengthS > 0 && sample > 0)
        {
            Note(new RecordingGap(sample, lengthS, MissingS + lengthS, uncertaintyS));
        }
    }

    /// <summary>The last gap before a place in the file, which is given in seconds of samples.</summary>
    public RecordingGap? GapBefore(double readS)
    {
        (int low, int high) = (0, _gaps.Count);
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = _gaps[middle].Sample <= readS * rateHz ? (middle + 1, high) : (low, middle);
        }

        return low > 0 ? _gaps[low - 1] : null;
    }

    private double? Counted(CaptureSegment segment, long sample)
    {
        if (segment.StreamIndex is not long index)
        {
            return null;
        }

        long before = _indexLead ?? (sample == 0 ? index : 0);
        _indexLead = index - sample;

        // A count that goes back was started afresh, and says nothing of the gap.
        return _indexLead >= before ? (_indexLead - before) / rateHz : null;
    }

    private void Note(RecordingGap gap)
    {
        if (_gaps.Count < MaxWarnings)
        {
            warn($"{gap.LengthS:0.######} s of samples are missing at {(gap.Sample / rateHz) + MissingS:0.###} s; later times allow for the gap");
        }
        else if (_gaps.Count == MaxWarnings)
        {
            warn("more samples are missing further on; those gaps are allowed for, but not listed");
        }

        _gaps.Add(gap);
    }
}
