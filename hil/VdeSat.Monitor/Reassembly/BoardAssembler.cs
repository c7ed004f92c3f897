using VdeSat.Codec;
using VdeSat.Modem;

namespace VdeSat.Monitor;

/// <summary>
/// Puts bulletin boards together. Only a board's first message names its satellite, so overlapping satellites are told apart
/// by spreading code, Doppler and path delay, each of which changes slowly from burst to burst.
/// </summary>
internal sealed class BoardAssembler
{
    private const double SlotS = 60.0 / Slot.PerFrame;

    // Longer than any BBSC and far shorter than a frame, over which a satellite can no longer be recognised.
    private const double LongestGapS = 10;
    private const int MaxTracks = 256;
    private const int Whole = (1 << BulletinBoard.Fragments) - 1;

    private readonly List<Track> _tracks = [];
    private ReceivedBurst? _previous;
    private double _lastOverlapS = double.NegativeInfinity;

    /// <summary>How many boards were begun and not finished.</summary>
    public int Unfinished { get; private set; }

    /// <summary>Takes the board message at an offset of a burst's payload, and returns the board if that completes it.</summary>
    public BulletinBoard? Add(ReceivedBurst burst, int at)
    {
        if (_previous is not null && !ReferenceEquals(_previous, burst)
            && burst.TimeS - _previous.TimeS < 0.9 * Waveform.For(_previous.Link).DurationS)
        {
            _lastOverlapS = burst.TimeS;
        }

        _previous = burst;
        _tracks.RemoveAll(old => burst.TimeS - old.Last.TimeS > LongestGapS);
        _tracks.RemoveRange(0, Math.Max(0, _tracks.Count - MaxTracks));
        int bit = 1 << (burst.Payload[at] - 1);
        bool crowded = burst.TimeS - _lastOverlapS < LongestGapS;
        Track? track = _tracks.Where(open => (open.Held & bit) == 0 && Distance(open.Last, burst, crowded) < 2)
            .MinBy(open => Distance(open.Last, burst, crowded));
        if (track is null)
        {
            _tracks.Add(track = new Track(burst));
            Unfinished++;
        }

        track.Last = burst;
        track.Held |= bit;
        track.Board.ReadFragment(burst.Payload, at);
        if (track.Held != Whole)
        {
            return null;
        }

        _tracks.Remove(track);
        Unfinished--;
        return track.Board;
    }

    /// <summary>Under 2 where one satellite could have sent both bursts, and the less the likelier.</summary>
    private static double Distance(ReceivedBurst earlier, ReceivedBurst later, bool crowded)
    {
        if (ReferenceEquals(earlier, later))
        {
            return 0;
        }

        double gapS = later.TimeS - earlier.TimeS;
        Waveform waveform = Waveform.For(earlier.Link);
        bool otherCode = waveform.Spreading == Spreading.Gold && later.Link == earlier.Link && later.Gold != earlier.Gold;

        // Doppler moves by up to 60 Hz a second, and delay by 25 µs a second, to which the recorder's clock adds.
        double frequency = Math.Abs(later.FrequencyOffsetHz - earlier.FrequencyOffsetHz) / (30 + (70 * gapS));
        double delay = Math.Abs(Math.IEEERemainder(gapS, SlotS)) / (30e-6 + (150e-6 * gapS));

        // A lone transmitter on a bench need not keep to the slots.
        return otherCode || gapS < 0.9 * waveform.DurationS || frequency >= 1 || (crowded && delay >= 1)
            ? double.PositiveInfinity
            : frequency + Math.Min(delay, 1);
    }

    private sealed class Track(ReceivedBurst first)
    {
        public BulletinBoard Board { get; } = new();

        public ReceivedBurst Last { get; set; } = first;

        /// <summary>One bit for each message that has come.</summary>
        public int Held { get; set; }
    }
}
