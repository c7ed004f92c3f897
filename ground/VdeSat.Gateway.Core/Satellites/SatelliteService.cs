using Microsoft.EntityFrameworkCore;
using NodaTime;
using VdeSat.Feeder;
using VdeSat.Gateway.Ships;
using VdeSat.Gateway.Storage;
using VdeSat.Orbits;

namespace VdeSat.Gateway.Satellites;

/// <summary>The satellites, as an operator sets them up and watches them.</summary>
public sealed class SatelliteService(Database database, IClock clock)
{
    private const int MaxNameLength = 100;

    internal SafetyService Safety { get; } = new(database, clock);

    /// <summary>Adds a satellite or changes one, and returns its feeder key.</summary>
    public Task<FeederKey> SetAsync(SatelliteSettings settings)
    {
        RefusedException.Unless(settings.Id is >= 0 and <= byte.MaxValue, "a satellite's ID is 0 to 255");
        RefusedException.Unless(settings.StorageBytes is null or >= 0, "on-board storage cannot be negative");
        RefusedException.Unless(
            settings.Name is null || (settings.Name.Length is > 0 and <= MaxNameLength && !settings.Name.Any(char.IsControl)),
            $"a satellite's name has 1 to {MaxNameLength} printable characters");
        settings.Contacts?.Check();
        if (settings.Elements is { } elements)
        {
            // Refuses a deep-space orbit, or one that has decayed by now, by name.
            _ = new Orbit(elements).StateAt(clock.GetCurrentInstant());
        }

        return database.WriteAsync(db =>
        {
            Satellite? satellite = db.Satellites.Find(settings.Id);
            if (satellite is null)
            {
                string name = settings.Elements?.Label ?? $"Satellite {settings.Id}";
                satellite =
                    db.Satellites.Add(new Satellite { Id = settings.Id, Name = name, FeederKeyHex = FeederKey.Generate().ToHex() }).Entity;
            }

            satellite.Name = settings.Name ?? satellite.Name;
            satellite.ElementsJson = settings.Elements?.ToOmmJson() ?? satellite.ElementsJson;
            if (settings.Key is { } key && key.ToHex() != satellite.FeederKeyHex)
            {
                (satellite.FeederKeyHex, satellite.BrokerPassword) = (key.ToHex(), null);

                // Its answer may be from before the payload had this key.
                SafetyService.Waiting(db, settings.Id, OrderKind.RotateKey).ForEach(rotation => rotation.State = OrderState.Cancelled);
            }

            satellite.ContactsJson = settings.Contacts is { IsAlways: true } ? null : settings.Contacts?.ToJson() ?? satellite.ContactsJson;
            satellite.StorageBytes = settings.StorageBytes == 0 ? null : settings.StorageBytes ?? satellite.StorageBytes;
            db.Changes.Add(new Change { Kind = ChangeKind.Satellite, Subject = settings.Id });
            return satellite.ReadKey();
        });
    }

    /// <summary>Removes a satellite and its history. The messages that it held go back in the queue.</summary>
    public Task RemoveAsync(int id) => database.WriteAsync(db =>
    {
        db.Satellites.Remove(Require(db, id));
        db.Links.Where(l => l.SatelliteId == id).ExecuteDelete();
        db.Outbox.Where(c => c.SatelliteId == id).ExecuteDelete();
        db.SafetyOrders.Where(o => o.SatelliteId == id).ExecuteDelete();
        db.ReportPieces.Where(p => p.SatelliteId == id).ExecuteDelete();
        db.Telemetry.Where(t => t.SatelliteId == id).ExecuteDelete();
        db.Events.Where(e => e.SatelliteId == id).ExecuteDelete();
        db.Boards.Where(b => b.SatelliteId == id).ExecuteDelete();
        db.BoardHistory.Where(h => h.SatelliteId == id).ExecuteDelete();
        db.Changes.Add(new Change { Kind = ChangeKind.SatelliteRemoved, Subject = id });
    });

    /// <summary>Tells a satellite to stop transmitting, or to go on. The order waits for its next contact.</summary>
    public Task SetSilenceAsync(int id, bool silent, string who) => database.WriteAsync(db =>
    {
        Satellite satellite = Require(db, id);
        satellite.SilencedBy = silent ? who : null;
        satellite.SilenceOrders++;
        if (silent)
        {
            SafetyService.Waiting(db, id, OrderKind.Resume).ForEach(resume => resume.Cancel($"{who} ordered silence"));
        }

        string text = silent ? $"{who} ordered silence" : $"{who} ordered it to resume";
        db.Events.Add(new SatelliteEvent { SatelliteId = id, Time = clock.GetCurrentInstant(), Text = text });
        db.Changes.Add(new Change { Kind = ChangeKind.Satellite, Subject = id });
    });

    /// <summary>A satellite's feeder key, or null if there is no such satellite.</summary>
    public FeederKey? Key(int id) => database.Read(db => db.Satellites.FirstOrDefault(s => s.Id == id))?.ReadKey();

    internal List<SatelliteStatus> List() => database.Read(db =>
    {
        Dictionary<int, SatelliteLink> links = db.Links.ToDictionary(l => l.SatelliteId);
        return db.Satellites.OrderBy(s => s.Id).ToList().ConvertAll(s => new SatelliteStatus(s.Id, s.Name)
        {
            Elements = s.ReadElements(),
            Contacts = s.ReadContacts() ?? FeederContacts.Always,
            StorageBytes = s.StorageBytes,
            SilencedBy = s.SilencedBy,
            InContact = links.GetValueOrDefault(s.Id)?.InContact ?? false,
            LastHeardAt = links.GetValueOrDefault(s.Id)?.LastHeardAt,
            CommandsWaiting = db.Outbox.Count(c => c.SatelliteId == s.Id),
            Telemetry =
                db.Telemetry.Where(t => t.SatelliteId == s.Id).OrderByDescending(t => t.Time).ThenByDescending(t => t.Id).FirstOrDefault(),
        });
    });

    /// <summary>The latest samples since a time, oldest first.</summary>
    internal List<TelemetrySample> Telemetry(int id, Instant since, int limit = 2000) => database.Read(db => db.Telemetry
        .Where(t => t.SatelliteId == id && t.Time >= since).OrderByDescending(t => t.Time).Take(limit).AsEnumerable().Reverse().ToList());

    /// <summary>The events of one satellite or of all, newest first.</summary>
    internal List<SatelliteEvent> Events(int? id = null, int limit = 100) => database.Read(db =>
        (id is null ? db.Events : db.Events.Where(e => e.SatelliteId == id)).OrderByDescending(e => e.Id).Take(limit).ToList());

    /// <summary>
    /// The passes of the next 24 hours, soonest first: over one ship, or else over the ground stations and the 20 ships whose
    /// positions are freshest.
    /// </summary>
    internal List<UpcomingPass> NextPasses(int limit = 20, uint? mmsi = null)
    {
        Instant now = clock.GetCurrentInstant();
        (List<Satellite> satellites, List<ShipPosition> ships, List<DirectoryEntry> names) = database.Read(db =>
        {
            IQueryable<ShipPosition> chosen = (mmsi is null ? db.Positions : db.Positions.Where(p => p.Mmsi == mmsi))
                .OrderByDescending(p => p.Time).ThenBy(p => p.Mmsi).Take(20);
            IQueryable<DirectoryEntry> named = db.Directory.Where(e => e.SubAddress == 0 && chosen.Any(p => p.Mmsi == e.Mmsi));
            return (db.Satellites.ToList(), chosen.ToList(), named.ToList());
        });
        List<UpcomingPass> passes = [];
        foreach (Satellite satellite in satellites.Where(s => s.ElementsJson is not null))
        {
            var orbit = new Orbit(satellite.ReadElements()!);
            IReadOnlyList<GroundStation> stations = (mmsi is null ? satellite.ReadContacts() : null)?.Stations ?? [];
            IEnumerable<(GroundStation Place, uint? Mmsi)> places = ships
                .Select(p => (new GroundStation(NameOf(p.Mmsi), p.LatitudeDeg, p.LongitudeDeg, MinElevationDeg: 0), (uint?)p.Mmsi))
                .Concat(stations.Select(station => (station, (uint?)null)));
            try
            {
                foreach ((GroundStation place, uint? ship) in places)
                {
                    var position = new GroundPosition(place.LatitudeDeg, place.LongitudeDeg);
                    passes.AddRange(orbit.Passes(position, now, now + Duration.FromDays(1), place.MinElevationDeg).Take(limit)
                        .Select(pass => new UpcomingPass(satellite.Id, place.Name, ship, pass)));
                }
            }
            catch (OrbitException)
            {
                // Elements that have decayed give no passes, and GatewayCore.Warnings says that they are stale.
            }
        }

        return [.. passes.OrderBy(p => p.Pass.Aos).Take(limit)];

        string NameOf(uint ship) => names.Find(entry => entry.Mmsi == ship)?.Name ?? $"{ship:D9}";
    }

    internal static Satellite Require(GatewayDb db, int id) =>
        db.Satellites.Find(id) ?? throw new RefusedException(Refusal.NotFound, $"there is no satellite {id}");
}
