using System.Runtime.CompilerServices;
using VdeSat.Gateway.Ships;
using VdeSat.Orbits;

namespace VdeSat.Gateway.Planning;

/// <summary>
/// Where a satellite is at the start of each frame that the plan can reach. Finding a pass in it takes a few dot products.
/// </summary>
internal sealed class GroundTrack(Orbit orbit)
{
    /// <summary>How far ahead the plan looks, in frames.</summary>
    public const int Horizon = 36 * Frames.PerHour;

    /// <summary>The elevation from which the spread links have a good margin.</summary>
    public const double StrongDeg = 5;

    // Frames kept behind the present and beyond the horizon, so that a pass which crosses either is whole.
    private const int Margin = 120;
    private const int RingLength = 4096;

    // A whole frame is in view only if the satellite is up at both of its ends.
    private const int FewestSamplesInPass = 2;

    // About 0.6 degrees of elevation from a low orbit.
    private const double AboveHorizonKm = 30;

    // No near-Earth satellite moves further over the turning Earth in a frame.
    private const double MaxKmPerFrame = 600;
    private const double EarthRadiusKm = 6357;

    private readonly Vector3D[] _positionsKm = new Vector3D[RingLength];
    private readonly bool[] _isKeptOut = new bool[RingLength];
    private Circle[] _keepOut = [];
    private int _frame;
    private int _end;

    public Orbit Orbit => orbit;

    /// <summary>From now on no place counts as in view while any of these areas is, since the payload is then silent.</summary>
    public void KeepOutOf(IReadOnlyList<Area> areas)
    {
        _keepOut = Circles(areas);
        for (int frame = _frame - Margin; frame < _end && _keepOut.Length > 0; frame++)
        {
            _isKeptOut[frame % RingLength] = Sees(_keepOut, frame);
        }
    }

    public void AdvanceTo(int frame)
    {
        bool clockWentBack = frame < _frame;
        _end = clockWentBack ? frame - Margin : Math.Max(_end, frame - Margin);
        for (_frame = frame; _end < frame + Horizon + Margin; _end++)
        {
            try
            {
                _positionsKm[_end % RingLength] = orbit.StateAt(Frames.Start(_end)).PositionKm;
            }
            catch (OrbitException)
            {
                // A satellite that has decayed is put at the Earth's centre, where nobody sees it.
                _positionsKm[_end % RingLength] = default;
            }

            _isKeptOut[_end % RingLength] = _keepOut.Length > 0 && Sees(_keepOut, _end);
        }
    }

    /// <summary>
    /// The first pass with a whole frame in view from <paramref name="from"/> on and before <paramref name="until"/>. It starts with
    /// a frame whose bulletin board the place can hear, and its last frame holds the setting.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public FrameSpan? NextPass(in GroundPosition place, int from, int until)
    {
        for (int frame = from; frame < Math.Min(until, _end);)
        {
            double heightKm = HeightKm(place, frame);
            if (heightKm <= AboveHorizonKm)
            {
                frame += 1 + (int)((AboveHorizonKm - heightKm) / MaxKmPerFrame);
                continue;
            }

            int first = frame++;
            while (frame < _end && IsInView(place, frame))
            {
                frame++;
            }

            if (frame - first >= FewestSamplesInPass)
            {
                return new FrameSpan(first, frame);
            }
        }

        return null;
    }

    /// <summary>
    /// The frames of a pass in which a place best hears what is sent once: the earliest strong ones, then the least weak.
    /// </summary>
    public int[] BestFrames(GroundPosition place, FrameSpan pass, int count, double strongDeg = StrongDeg) =>
        [.. Enumerable.Range(pass.First, pass.End - pass.First - 1).OrderByDescending(frame => Quality(place, frame, strongDeg)).Take(count).Order()];

    /// <summary>The frames of a pass in which a transmission of some frames' length may start, and be heard about as well as at any time.</summary>
    public int[] GoodStarts(GroundPosition place, FrameSpan pass, int frames, double strongDeg)
    {
        const double GoodShareOfBest = 0.8;

        // The code makes up for the few shards that are lost while the satellite is nearly overhead.
        const double CodedZenithDeg = 75;
        (int Start, double Worst)[] runs =
        [
            .. from start in Enumerable.Range(pass.First, Math.Max(1, pass.End - pass.First - frames))
               select (start, Enumerable.Range(start, frames).Min(frame => Quality(place, frame, strongDeg, CodedZenithDeg))),
        ];
        double best = runs.Max(run => run.Worst);
        return [.. runs.Where(run => run.Worst >= Math.Min(best, GoodShareOfBest * best)).Select(run => run.Start)];
    }

    /// <summary>The periods in which any part of any area has the satellite above its horizon.</summary>
    public List<FrameSpan> Over(IReadOnlyList<Area> areas, int from, int until)
    {
        Circle[] circles = Circles(areas);
        List<FrameSpan> periods = [];
        for (int frame = from; frame <= until; frame++)
        {
            if (circles.Length > 0 && Sees(circles, frame))
            {
                if (periods.Count > 0 && periods[^1].End >= frame - 1)
                {
                    periods[^1] = periods[^1] with { End = frame + 1 };
                }
                else
                {
                    periods.Add(new FrameSpan(frame - 1, frame + 1));
                }
            }
        }

        return periods;
    }

    public bool IsInView(in GroundPosition place, int frame) => HeightKm(place, frame) > AboveHorizonKm;

    private static Circle[] Circles(IReadOnlyList<Area> areas)
    {
        // Between two samples the footprint's edge can graze an area that neither sample reaches.
        const double MarginRad = 0.01;
        return [.. areas.Select(a => new Circle(new GroundPosition(a.LatitudeDeg, a.LongitudeDeg).Up, (a.RadiusKm / EarthRadiusKm) + MarginRad))];
    }

    private bool Sees(Circle[] circles, int frame)
    {
        Vector3D position = _positionsKm[frame % RingLength];
        double footprintRad = Math.Acos(EarthRadiusKm / position.Length);
        return position == default || circles.Any(c => Math.Acos(position.Dot(c.Up) / position.Length) <= footprintRad + c.RadiusRad);
    }

    // A satellite that keeps out is taken to be on the horizon at best.
    private double HeightKm(in GroundPosition place, int frame)
    {
        double heightKm = (_positionsKm[frame % RingLength] - place.PositionKm).Dot(place.Up);
        return _isKeptOut[frame % RingLength] ? Math.Min(heightKm, 0) : heightKm;
    }

    private double Quality(GroundPosition place, int frame, double strongDeg, double zenithDeg = 55)
    {
        // Both antennas fall off toward the zenith, and a ship that has had one chance at the board may lack it. So such frames
        // rank as if the satellite were this low.
        const double ZenithRanksAsDeg = 1;
        const double FirstFrameRanksAsDeg = 2;
        (double start, double end) = (ElevationDeg(place, frame), ElevationDeg(place, frame + 1));
        if (Math.Max(start, end) > zenithDeg)
        {
            return ZenithRanksAsDeg;
        }

        return Math.Min(IsInView(place, frame - 1) ? strongDeg : FirstFrameRanksAsDeg, Math.Min(start, end));
    }

    private double ElevationDeg(in GroundPosition place, int frame) =>
        double.RadiansToDegrees(
            Math.Asin(Math.Min(1, HeightKm(place, frame) / (_positionsKm[frame % RingLength] - place.PositionKm).Length)));

    private readonly record struct Circle(Vector3D Up, double RadiusRad);
}
