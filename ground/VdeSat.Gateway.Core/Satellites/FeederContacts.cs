using System.Text.Json;
using NodaTime;
using VdeSat.Gateway.Ships;
using VdeSat.Orbits;

namespace VdeSat.Gateway.Satellites;

public sealed record GroundStation(string Name, double LatitudeDeg, double LongitudeDeg, double MinElevationDeg = 5);

/// <summary>When a satellite's feeder link is expected to be up: over its ground stations, and in booked windows.</summary>
public sealed record FeederContacts(IReadOnlyList<GroundStation> Stations, IReadOnlyList<Interval> Windows)
{
    private const int MaxStations = 100;
    private const int MaxWindows = 10_000;

    public static FeederContacts Always { get; } = new([], []);

    public bool IsAlways => Stations.Count + Windows.Count == 0;

    public static FeederContacts Parse(string json)
    {
        Stored stored = JsonSerializer.Deserialize<Stored>(json)!;
        return new FeederContacts(
            stored.Stations,
            [.. stored.UnixMs.Select(w => new Interval(Instant.FromUnixTimeMilliseconds(w[0]), Instant.FromUnixTimeMilliseconds(w[1])))]);
    }

    public string ToJson() => JsonSerializer.Serialize(
        new Stored([.. Stations], [.. Windows.Select(w => new[] { w.Start.ToUnixTimeMilliseconds(), w.End.ToUnixTimeMilliseconds() })]));

    public void Check()
    {
        RefusedException.Unless(Stations.Count <= MaxStations, $"a satellite has at most {MaxStations} ground stations");
        RefusedException.Unless(Windows.Count <= MaxWindows, $"a satellite has at most {MaxWindows} contact windows");
        RefusedException.Unless(Windows.All(w => w.HasStart && w.HasEnd), "a contact window needs a start and an end");
        foreach (GroundStation station in Stations)
        {
            Area.CheckPosition(station.LatitudeDeg, station.LongitudeDeg);
            RefusedException.Unless(
                station.MinElevationDeg is >= 0 and < 90, "a ground station's least elevation must be 0 to under 90 degrees");
        }
    }

    /// <summary>The contacts that touch a period, in order, with those that overlap joined.</summary>
    public List<Interval> Between(Orbit? orbit, Instant start, Instant end)
    {
        IEnumerable<Interval> passes =
            from station in orbit is null ? [] : Stations
            from pass in orbit!.Passes(new GroundPosition(station.LatitudeDeg, station.LongitudeDeg), start, end, station.MinElevationDeg)
            select new Interval(pass.Aos, pass.Los);
        List<Interval> joined = [];
        foreach (Interval contact in Windows.Where(w => w.End > start && w.Start < end).Concat(passes).OrderBy(w => w.Start))
        {
            if (joined.Count > 0 && contact.Start <= joined[^1].End)
            {
                joined[^1] = new Interval(joined[^1].Start, Instant.Max(joined[^1].End, contact.End));
            }
            else
            {
                joined.Add(contact);
            }
        }

        return joined;
    }

    private sealed record Stored(GroundStation[] Stations, long[][] UnixMs);
}
