using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Cleaning;

/// <summary>Gathers what the cleaning sees on one channel into a few findings. Its size does not grow with the stream.</summary>
internal sealed class InterferenceLog
{
    private const int MaxTracks = 32;
    private const int MaxNarrowFindings = 6;

    /// <summary>A spur that wanders by less than this stays one finding.</summary>
    private const double SameSpurHz = 700;

    private const double WidestSpurSpreadHz = 400;

    /// <summary>A carrier's width in standard deviations of its frequency.</summary>
    private const double WidthSpreads = 5;

    // Noise now and then passes for a line or an impulse. These many do not come by chance.
    private const int LeastSightings = 3;
    private const double LeastOverDensityHz = 1000;
    private const int LeastPulses = 3;
    private const double LeastImpulsesPerSecond = 2;

    private readonly List<Track> _tracks = [];
    private readonly PulseTally _impulses = new();
    private readonly PulseTally _pulses = new();

    /// <summary>The time listened.</summary>
    public double Seconds { get; private set; }

    /// <summary>Narrow interferers first, the worst leading, and then pulses.</summary>
    public List<InterferenceFinding> Findings()
    {
        List<InterferenceFinding> findings =
        [
            .. _tracks.Where(track => track.IsSure).OrderByDescending(track => track.Weight).Take(MaxNarrowFindings)
                .Select(track => track.ToFinding(Seconds)),
        ];
        if (_impulses.Count >= Math.Max(LeastPulses, LeastImpulsesPerSecond * Math.Sqrt(Seconds)))
        {
            findings.Add(_impulses.ToFinding(InterferenceKind.Impulses, Seconds));
        }

        // Impulses that crowd together make a longer pulse now and then.
        if (_pulses.Count >= Math.Max(LeastPulses, _impulses.Count / 50))
        {
            findings.Add(_pulses.ToFinding(InterferenceKind.Pulses, Seconds));
        }

        return findings;
    }

    /// <summary>Takes what was seen in a block, of which only the samples in <paramref name="counted"/> are new.</summary>
    public void Add(CleaningBand band, Range counted, List<Sighting> sightings, List<Pulse> pulses)
    {
        double blockS = (double)(counted.End.Value - counted.Start.Value) / band.SampleRateHz;
        Seconds += blockS;
        foreach (Sighting sighting in sightings.OrderByDescending(sighting => sighting.OverDensityHz))
        {
            TrackFor(sighting).Add(sighting, band.ChipRateHz, Seconds, blockS);
        }

        foreach (Pulse pulse in pulses)
        {
            if (pulse.First >= counted.Start.Value && pulse.First < counted.End.Value)
            {
                (pulse.Samples == 1 ? _impulses : _pulses).Add(pulse, band.SampleRateHz, Seconds, blockS);
            }
        }
    }

    private Track TrackFor(Sighting sighting)
    {
        Track? track = _tracks.Where(track => track.Covers(sighting)).MaxBy(track => track.Weight);
        if (track is null)
        {
            if (_tracks.Count == MaxTracks)
            {
                _tracks.Remove(_tracks.MinBy(other => other.Weight)!);
            }

            track = new Track();
            _tracks.Add(track);
        }

        return track;
    }

    /// <summary>Counts the time of each block once, however often something is seen in it.</summary>
    private class Presence
    {
        private double _lastEndS;

        protected double HeardS { get; private set; }

        protected void Hear(double blockEndS, double blockS)
        {
            if (blockEndS != _lastEndS)
            {
                (_lastEndS, HeardS) = (blockEndS, HeardS + blockS);
            }
        }
    }

    /// <summary>The sightings at one frequency. Its means are weighted by power, so that faint leftovers beside it have no say.</summary>
    private sealed class Track : Presence
    {
        private double _offset;
        private double _spread;
        private double _level;
        private int _count;
        private bool _isStrong;

        public double Weight { get; private set; }

        public bool IsSure => _isStrong && (_count >= LeastSightings || Weight > 100 * LeastOverDensityHz);

        private double OffsetHz => _offset / Weight;

        private double SpreadHz => _spread / Weight;

        public bool Covers(Sighting sighting) =>
            Math.Abs(sighting.OffsetHz - OffsetHz) < SameSpurHz + (WidthSpreads * Math.Max(SpreadHz, sighting.SpreadHz) * 0.8);

        public void Add(Sighting sighting, double channelHz, double blockEndS, double blockS)
        {
            double weight = sighting.OverDensityHz;
            Weight += weight;
            _offset += weight * sighting.OffsetHz;
            _spread += weight * sighting.SpreadHz;
            _level += weight * weight / channelHz;
            _count++;
            _isStrong |= weight > LeastOverDensityHz;
            Hear(blockEndS, blockS);
        }

        public InterferenceFinding ToFinding(double listenedS)
        {
            bool isSpur = SpreadHz < WidestSpurSpreadHz;
            return new()
            {
                Kind = isSpur ? InterferenceKind.Spur : InterferenceKind.Carrier,
                AboveNoiseDb = Estimates.ToDb(_level / Weight),
                OffsetHz = OffsetHz,
                WidthHz = isSpur ? 0 : WidthSpreads * SpreadHz,
                TimeShare = HeardS / listenedS,
            };
        }
    }

    private sealed class PulseTally : Presence
    {
        private double _decibels;
        private double _lengthS;

        public long Count { get; private set; }

        public void Add(Pulse pulse, double sampleRateHz, double blockEndS, double blockS)
        {
            Count++;
            _decibels += Estimates.ToDb(pulse.OverFloor);
            _lengthS += pulse.Samples / sampleRateHz;
            Hear(blockEndS, blockS);
        }

        public InterferenceFinding ToFinding(InterferenceKind kind, double listenedS) => new()
        {
            Kind = kind,
            AboveNoiseDb = _decibels / Count,
            PerSecond = Count / HeardS,
            LengthS = kind == InterferenceKind.Pulses ? _lengthS / Count : 0,
            TimeShare = HeardS / listenedS,
        };
    }
}
