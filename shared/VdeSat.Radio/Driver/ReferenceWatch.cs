namespace VdeSat.Radio.Driver;

/// <summary>What is known of the reference that steers the host's clock.</summary>
public enum TimeReference
{
    /// <summary>The kernel has never shown one. The clock is taken at its word, as on a bench.</summary>
    NoEvidence,

    Followed,

    /// <summary>The host had one, and no longer follows it.</summary>
    Lost,
}

/// <summary>Judges the host's time reference by the kernel's <c>maxerror</c> and <c>status</c>.</summary>
/// <remarks>
/// The kernel adds 0.5 ms a second to its bound on the error, and a time service sets it back at each correction. The kernel's own flag
/// comes only at 16 s, after nine hours, and chrony without <c>rtcsync</c> never clears it. So a reference is lost once the bound is well
/// past where its service used to set it back.
/// </remarks>
internal sealed class ReferenceWatch
{
    private const double NoBoundS = 16;

    // The first is 200 s without a correction. The second is twice the slowest poll of any time service.
    private const double LeastLimitS = 0.1;
    private const double MostLimitS = 2.2;

    // A service may double its interval from one poll to the next, and miss one.
    private const double Patience = 4;

    // Long enough for the bound to have grown, if nothing set it back.
    private const long ComparingNs = 2 * UtcClock.Second;

    private (long AtNs, double MaxErrorS)? _earlier;
    private double _limitS = MostLimitS;
    private bool _wasFlagged;

    public TimeReference State { get; private set; }

    public static string Describe(TimeReference state) => state switch
    {
        TimeReference.Followed => "The host's clock follows a time reference.",
        TimeReference.Lost => "The host's clock has lost its time reference. Nothing is sent until it is back.",
        _ => "The host gives no evidence of a time reference, so its clock is taken at its word. That does for a cable, but not on the air.",
    };

    public void Add(TimeStatus status, long nowNs)
    {
        if (status.MaxErrorS is double maxErrorS && !(nowNs - _earlier?.AtNs < ComparingNs))
        {
            if (_earlier is { MaxErrorS: < NoBoundS } earlier && WasSetBack(earlier.MaxErrorS, maxErrorS))
            {
                _limitS = Math.Clamp(Patience * earlier.MaxErrorS, LeastLimitS, MostLimitS);
            }

            _earlier = (nowNs, maxErrorS);
        }

        _wasFlagged |= status.IsSynchronised;
        if (State != TimeReference.NoEvidence || status.IsSynchronised || status.MaxErrorS < NoBoundS)
        {
            bool lost = (_wasFlagged && !status.IsSynchronised) || status.MaxErrorS > _limitS;
            State = lost ? TimeReference.Lost : TimeReference.Followed;
        }
    }

    // A bound that stands still is being set back every second, unless it stands past the limit.
    private bool WasSetBack(double beforeS, double nowS) => nowS < beforeS || (nowS == beforeS && nowS <= _limitS);
}
