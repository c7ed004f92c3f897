using NodaTime;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Satellites;
using VdeSat.Gateway.Ships;
using VdeSat.Gateway.Storage;
using VdeSat.Orbits;

namespace VdeSat.Gateway.Watching;

internal sealed record Period(Instant Start, Instant End);

internal sealed record ShipPass(Instant Start, Instant End, uint Mmsi, string? Ship, double MaxElevationDeg);

/// <summary>A spell on the air. <paramref name="To"/> is null for a multicast.</summary>
internal sealed record AirUse(Instant Start, Instant End, string Message, string Name, string Sender, uint? To);

/// <summary>The messages that the plan delivers within a period.</summary>
internal sealed record PlannedLoad(Instant Start, Instant End, int Messages, long Bytes);

/// <summary>One satellite's part. <paramref name="Contacts"/> is null where its feeder link is taken to be always up.</summary>
internal sealed record SatelliteTimeline(int Id, string Name, List<ShipPass> Passes, List<Period>? Contacts, List<Period> KeepOut, List<AirUse> Air);

/// <summary>What the satellites have done and will do within a period.</summary>
internal sealed record Timeline(Instant Since, Instant Until, List<SatelliteTimeline> Satellites, List<PlannedLoad> Load)
{
    private const int MostShips = 10;
    private const int MostSpells = 2000;
    private const int LoadBins = 72;

    private static readonly Duration LongestPeriod = Duration.FromMinutes(GroundTrack.Horizon);

    /// <summary>The passes are those over the ten ships with the most waiting for them, or else with the freshest positions.</summary>
    public static Timeline Read(GatewayDb db, Instant since, Instant until)
    {
        RefusedException.Unless(since < until && until - since <= LongestPeriod, "'until' must be after 'since', by at most 36 hours");
        RefusedException.Unless(since.InUtc().Year is >= 2001 and < 2200, "'since' must be in the years 2001 to 2199");
        long[] busiest = [.. ShipChart.Waiting(db).OrderByDescending(pair => pair.Value).Take(MostShips).Select(pair => (long)pair.Key)];
        List<(ShipPosition, string?)> ships =
        [
            .. PositionStore.Find(db, busiest).ToList().UnionBy(db.Positions.OrderByDescending(p => p.Time).Take(MostShips), p => p.Mmsi)
                .Take(MostShips).ToList()
                .Select(p => (p, db.Directory.Where(e => e.Mmsi == p.Mmsi && e.SubAddress == 0).Min(e => e.Name))),
        ];
        return new Timeline(
            since, until, db.Satellites.OrderBy(s => s.Id).ToList().ConvertAll(s => Of(db, s, ships, since, until)), ReadLoad(db, since, until));
    }

    private static SatelliteTimeline Of(GatewayDb db, Satellite satellite, List<(ShipPosition, string?)> ships, Instant since, Instant until)
    {
        var line = new SatelliteTimeline(satellite.Id, satellite.Name, [], null, [], ReadAir(db, satellite.Id, since, until));
        try
        {
            Orbit? orbit = satellite.ReadElements() is { } elements ? new Orbit(elements) : null;
            line = line with { Contacts = satellite.ReadContacts()?.Between(orbit, since, until).ConvertAll(c => new Period(c.Start, c.End)) };
            foreach ((ShipPosition ship, string? name) in ships)
            {
                line.Passes.AddRange(
                    (orbit?.Passes(ship.Place, since, until) ?? [])
                    .Select(pass => new ShipPass(pass.Aos, pass.Los, ship.Mmsi, name, Math.Round(pass.MaxElevationDeg, 1))));
            }

            line.KeepOut.AddRange(KeepOutTimes(orbit, satellite.ReadLimits().KeepOut, since, until));
        }
        catch (OrbitException)
        {
            // Elements that have decayed give no passes, and are reported as stale.
        }

        return line;
    }

    private static IEnumerable<Period> KeepOutTimes(Orbit? orbit, Area[] areas, Instant since, Instant until)
    {
        if (areas.Length == 0)
        {
            return [];
        }

        // A satellite whose position is unknown keeps out altogether.
        if (orbit is null)
        {
            return [new Period(since, until)];
        }

        var track = new GroundTrack(orbit);
        track.AdvanceTo(Frames.Of(since));
        return track.Over(areas, Frames.Of(since), Frames.Of(until)).Select(span => new Period(Frames.Start(span.First), Frames.Start(span.End)));
    }

    private static List<AirUse> ReadAir(GatewayDb db, int satellite, Instant since, Instant until) =>
    [
        .. db.AirSpells.Where(s => s.SatelliteId == satellite && s.StartedAt >= since && s.StartedAt < until)
            .Join(db.Messages, s => s.MessageId, m => m.Id, (s, m) => new { s.StartedAt, s.LengthMs, m.Id, m.Name, m.Sender, m.Destination })
            .OrderByDescending(row => row.StartedAt).Take(MostSpells).AsEnumerable()
            .Select(row => new AirUse(
                row.StartedAt,
                row.StartedAt + Duration.FromMilliseconds(row.LengthMs),
                $"{row.Id}",
                row.Name,
                row.Sender,
                row.Destination == 0 ? null : row.Destination)),
    ];

    private static List<PlannedLoad> ReadLoad(GatewayDb db, Instant since, Instant until)
    {
        Duration bin = Duration.Max((until - since) / LoadBins, Duration.FromMinutes(1));
        return
        [
            .. db.Messages.Where(m => m.State < MessageState.Delivered && m.ExpectedAt >= since && m.ExpectedAt < until)
                .Select(m => new { m.ExpectedAt, m.Bytes }).AsEnumerable()
                .GroupBy(m => since + (bin * (long)((m.ExpectedAt!.Value - since) / bin))).OrderBy(group => group.Key)
                .Select(group => new PlannedLoad(group.Key, group.Key + bin, group.Count(), group.Sum(m => (long)m.Bytes))),
        ];
    }
}
