using System.Globalization;
using System.Text;
using Microsoft.EntityFrameworkCore;
using NodaTime;
using VdeSat.Files;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Ships;

/// <summary>Names for ships and their devices, and where each ship was last known to be.</summary>
public sealed class DirectoryService(Database database, IClock clock)
{
    private const int MaxNameLength = 128;

    /// <summary>The form in which <c>Polar Star.Bridge</c> and <c>polar-star.bridge</c> are one name.</summary>
    public static string KeyOf(string name)
    {
        // Normalising throws on these, and folding would drop them anyway.
        string text = string.Concat(name.Where(c => !char.IsSurrogate(c) && c != '\uFFFE'));
        return string.Join('.', text.Normalize(NormalizationForm.FormC).Split('.').Select(Names.Fold)).Trim('.');
    }

    /// <summary>Checks a name and its address, and makes its row.</summary>
    internal static DirectoryEntry Entry(string name, ShipAddress address)
    {
        name = string.Join(' ', name.Split(default(char[]), StringSplitOptions.RemoveEmptyEntries));
        RefusedException.Unless(name.Length <= MaxNameLength, $"a name has at most {MaxNameLength} characters");
        RefusedException.Unless(!name.Any(char.IsControl), "the name holds a control character");
        string key = KeyOf(name);
        RefusedException.Unless(key.Any(char.IsLetter), $"the name {InputException.Quote(name)} needs a letter, to tell it from an MMSI");
        RefusedException.Unless(key != "all", "the name 'all' is kept for every ship");
        CheckMmsi(address.Mmsi);
        RefusedException.Unless(address.SubAddress is >= 0 and <= ushort.MaxValue, "the sub-address must be 0 to 65535");
        return new DirectoryEntry
        {
            Key = key,
            AsciiKey = AsciiName.KeyOf(name),
            Name = name,
            Mmsi = address.Mmsi,
            SubAddress = address.SubAddress,
        };
    }

    /// <summary>
    /// The address that a name or an MMSI stands for, or null. Either may be followed by numbers: <c>.sub-address</c>, or
    /// <c>.gateway.device</c> for its upper 4 and lower 12 bits.
    /// </summary>
    public ShipAddress? Resolve(string name)
    {
        if (name.Length > MaxNameLength)
        {
            return null;
        }

        string[] parts = name.Trim().Split('.');
        uint? mmsi = Number(parts[0], ShipAddress.MaxMmsi) is > 0 and var number ? number : null;
        if (mmsi is null && Find(name) is { } entry)
        {
            return new ShipAddress(entry.Mmsi, entry.SubAddress);
        }

        uint? subAddress = parts switch
        {
            [_] => 0,
            [_, string whole] => Number(whole, ushort.MaxValue),
            [_, string gateway, string device] => (Number(gateway, 0xF) << 12) | Number(device, 0xFFF),
            _ => null,
        };
        mmsi ??= parts.Length > 1 && subAddress is not null ? Find(parts[0])?.Mmsi : null;
        return mmsi is null || subAddress is null ? null : new ShipAddress(mmsi.Value, (int)subAddress);
    }

    /// <summary>The name of an address, or else of its ship.</summary>
    public string? NameOf(uint mmsi, int subAddress = 0) => database.Read(db => db.Directory
        .Where(e => e.Mmsi == mmsi && (e.SubAddress == subAddress || e.SubAddress == 0))
        .OrderByDescending(e => e.SubAddress).ThenBy(e => e.Key).Select(e => e.Name).FirstOrDefault());

    public ShipPosition? Position(uint mmsi) => database.Read(db => db.Positions.FirstOrDefault(p => p.Mmsi == mmsi));

    /// <summary>The whole directory, by MMSI and sub-address.</summary>
    internal List<DirectoryListing> List() => database.Read(db =>
    {
        Dictionary<uint, ShipPosition> positions = db.Positions.ToDictionary(p => p.Mmsi);
        Dictionary<uint, ShipProfile> profiles = db.Profiles.ToDictionary(p => p.Mmsi);
        List<DirectoryEntry> entries = [.. db.Directory];
        DirectoryListing Row(string name, uint mmsi, int subAddress) =>
            new(name, mmsi, subAddress, positions.GetValueOrDefault(mmsi), profiles.GetValueOrDefault(mmsi));
        return entries.Select(e => Row(e.Name, e.Mmsi, e.SubAddress))
            .Concat(positions.Keys.Union(profiles.Keys).Except(entries.Select(e => e.Mmsi))
                .Select(mmsi => Row(mmsi.ToString("D9", CultureInfo.InvariantCulture), mmsi, 0)))
            .OrderBy(row => row.Mmsi).ThenBy(row => row.SubAddress).ThenBy(row => row.Name, StringComparer.Ordinal).ToList();
    });

    /// <summary>Adds a name, or points it at another address.</summary>
    public Task SetNameAsync(string name, ShipAddress address)
    {
        DirectoryEntry entry = Entry(name, address);
        return database.WriteAsync(db => StoreNames(db, [entry]));
    }

    /// <summary>Says what a ship's terminal can read. It holds for messages that are handed to a satellite from now on.</summary>
    public Task SetProfileAsync(uint mmsi, ProfileChoice choice)
    {
        CheckMmsi(mmsi);
        RefusedException.Unless(Enum.IsDefined(choice), "the terminal profile is unknown");
        return database.WriteAsync(db => ShipProfiles.Set(db, new Dictionary<uint, ProfileChoice> { [mmsi] = choice }));
    }

    /// <summary>Removes a name. Given an MMSI, it removes the ship's position, its profile and all its names.</summary>
    public Task RemoveAsync(string name) => database.WriteAsync(db =>
    {
        int removed;
        if (Number(name.Trim(), ShipAddress.MaxMmsi) is { } mmsi)
        {
            removed = db.Directory.Where(e => e.Mmsi == mmsi).ExecuteDelete() + db.Positions.Where(p => p.Mmsi == mmsi).ExecuteDelete()
                + db.Profiles.Where(p => p.Mmsi == mmsi).ExecuteDelete();
            db.Changes.Add(new Change { Kind = ChangeKind.Position, Subject = mmsi });
        }
        else
        {
            string key = KeyOf(name);
            removed = db.Directory.Where(e => e.Key == key).ExecuteDelete();
        }

        if (removed == 0)
        {
            throw new RefusedException(Refusal.NotFound, $"the directory has no {InputException.Quote(name)}");
        }
    });

    public Task SetPositionAsync(uint mmsi, double latitudeDeg, double longitudeDeg, Instant? time = null) => SetPositionsAsync(
        [new() { Mmsi = mmsi, LatitudeDeg = latitudeDeg, LongitudeDeg = longitudeDeg, Time = time ?? clock.GetCurrentInstant() }]);

    /// <summary>Records positions, and returns how many were taken: one older than the ship's last is passed over.</summary>
    public Task<int> SetPositionsAsync(IReadOnlyCollection<ShipPosition> positions)
    {
        Instant now = clock.GetCurrentInstant();
        foreach (ShipPosition position in positions)
        {
            Check(position, now);
        }

        return database.WriteAsync(db => StorePositions(db, positions));
    }

    /// <summary>Adds and updates names, positions and profiles from CSV. One bad row refuses the whole file, by its line.</summary>
    internal Task<ImportResult> ImportCsvAsync(string source, byte[] bytes)
    {
        DirectoryCsv file = DirectoryCsv.Parse(source, bytes, clock.GetCurrentInstant());
        return database.WriteAsync(db =>
        {
            database.RequireRoom(bytes.Length);
            StoreNames(db, file.Entries);
            ShipProfiles.Set(db, file.Profiles);
            return new ImportResult(file.Entries.Count, StorePositions(db, file.Positions), file.Profiles.Count, file.Warnings);
        });
    }

    public static void Check(ShipPosition position, Instant now)
    {
        CheckMmsi(position.Mmsi);
        Area.CheckPosition(position.LatitudeDeg, position.LongitudeDeg);

        // A position from the future would shut out every true one until then.
        RefusedException.Unless(position.Time <= now + Duration.FromDays(1), "the position's time is more than a day in the future");
    }

    private static void CheckMmsi(uint mmsi) =>
        RefusedException.Unless(mmsi is > 0 and <= ShipAddress.MaxMmsi, "an MMSI is 1 to 999999999");

    private static uint? Number(string text, uint max) =>
        uint.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out uint value) && value <= max ? value : null;

    private static void StoreNames(GatewayDb db, IReadOnlyCollection<DirectoryEntry> entries)
    {
        string[] keys = [.. entries.Select(e => e.Key)];
        Dictionary<string, DirectoryEntry> known = keys.Chunk(500)
            .SelectMany(some => db.Directory.Where(e => Enumerable.Contains(some, e.Key))).ToDictionary(e => e.Key);
        foreach (DirectoryEntry entry in entries)
        {
            if (known.TryGetValue(entry.Key, out DirectoryEntry? row))
            {
                (row.Name, row.Mmsi, row.SubAddress) = (entry.Name, entry.Mmsi, entry.SubAddress);
            }
            else
            {
                db.Directory.Add(entry);
            }
        }
    }

    private static int StorePositions(GatewayDb db, IReadOnlyCollection<ShipPosition> positions)
    {
        ShipPosition[] latest = [.. positions.GroupBy(p => p.Mmsi).Select(ship => ship.OrderBy(p => p.Time).Last())];
        Dictionary<uint, ShipPosition> known = latest.Select(p => (long)p.Mmsi).Chunk(500)
            .SelectMany(some => db.Positions.Where(p => Enumerable.Contains(some, p.Mmsi))).ToDictionary(p => p.Mmsi);
        int taken = 0;
        foreach (ShipPosition position in latest)
        {
            if (!known.TryGetValue(position.Mmsi, out ShipPosition? row))
            {
                row = db.Positions.Add(new ShipPosition { Mmsi = position.Mmsi, Time = position.Time }).Entity;
            }

            if (position.Time >= row.Time)
            {
                (row.LatitudeDeg, row.LongitudeDeg, row.Time) = (position.LatitudeDeg, position.LongitudeDeg, position.Time);
                taken++;
            }
        }

        if (taken > 0)
        {
            db.Changes.Add(new Change { Kind = ChangeKind.Position, Subject = latest.Length == 1 ? latest[0].Mmsi : 0 });
        }

        return taken;
    }

    private DirectoryEntry? Find(string name)
    {
        string key = KeyOf(name);
        return database.Read(db => db.Directory.FirstOrDefault(e => e.Key == key));
    }
}
