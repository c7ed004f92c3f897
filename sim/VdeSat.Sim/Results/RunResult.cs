using VdeSat.Sim.Running;
using VdeSat.Sim.Scenarios;
using VdeSat.Sim.World;

namespace VdeSat.Sim.Results;

/// <summary>All that a run found. Nothing in it depends on real time, so the same scenario and seed give the same result.</summary>
/// <param name="Scenario">What was run.</param>
/// <param name="Space">Its satellites and ships.</param>
/// <param name="All">Every message, in the order of submission.</param>
/// <param name="Spotlight">The ships and passes for which there is detail.</param>
/// <param name="Air">What went on the air.</param>
/// <param name="Frames">The use of the channels in each frame.</param>
/// <param name="UnexpectedArrivals">Files that arrived twice or damaged, which only a fault in the product can cause.</param>
public sealed record RunResult(
    Scenario Scenario, Space Space, Tally All, Spotlight Spotlight, AirLog Air, IReadOnlyList<ChannelUse> Frames, int UnexpectedArrivals)
{
    private const int BandDeg = 5;

    public double DurationS => Scenario.Duration.TotalSeconds;

    public double GoodputBitPerS => 8 * All.DeliveredBytes / DurationS;

    /// <summary>The scenario's traffic entries in order, each with its messages.</summary>
    public List<(TrafficEntry Entry, Tally Tally)> ByEntry()
    {
        ILookup<TrafficEntry, Tracked> messages = All.Messages.ToLookup(message => message.Entry);
        return [.. Scenario.Traffic.Select(entry => (entry, new Tally(messages[entry])))];
    }

    /// <summary>Ships by where they started. A message belongs to the ship that it is for, or else to the one that sent it.</summary>
    internal List<LatitudeBand> ByLatitude()
    {
        ILookup<uint, Tracked> messages = All.Messages.ToLookup(message => message.IsToShore ? message.Source : message.Destination);
        return
        [
            .. from ship in Space.Ships
               group ship by Math.Min(90 - BandDeg, (int)Math.Floor(ship.Spec.Origin.LatitudeDeg / BandDeg) * BandDeg) into band
               orderby band.Key
               select new LatitudeBand(
                   band.Key, band.Key + BandDeg, band.Count(),
                   band.Average(ship => Math.Min(1, Space.VisibilityOf(ship).InViewS / DurationS)),
                   band.Max(ship => Space.VisibilityOf(ship).LongestGapS(DurationS)),
                   new Tally(band.SelectMany(ship => messages[ship.Spec.Mmsi]))),
        ];
    }
}

internal sealed record LatitudeBand(int SouthDeg, int NorthDeg, int Ships, double InViewShare, double LongestGapS, Tally Tally);
