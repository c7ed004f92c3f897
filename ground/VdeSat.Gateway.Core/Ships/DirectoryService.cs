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
        bool endsInNumbers = parts.Length > 1 && subAddress is not null;
        if (mmsi is null && !endsInNumbers)
        {
            return FindByAscii(name);
        }

        mmsi ??= Find(parts[0])?.Mmsi ?? FindByAscii(parts[0])?.Mmsi;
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
        Dictionary<uint, string> heard = db.HeardNames.ToDictionary(n => n.Mmsi, n => n.Name);
        List<DirectoryEntry> entries = [.. db.Directory];
        DirectoryListing Row(string name, uint mmsi, int subAddress) =>
            new(name, mmsi, subAddress, positions.GetValueOrDefault(mmsi), profiles.GetValueOrDefault(mmsi), heard.GetValueOrDefault(mmsi));
        return entries.Select(e => Row(e.Name, e.Mmsi, e.SubAddress))
            .Concat(positions.Keys.Union(profiles.Keys).Union(heard.Keys).Except(entries.Select(e => e.Mmsi))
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
            removed += db.HeardNames.Where(n => n.Mmsi == mmsi).ExecuteDelete();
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

    public Task SetPositionAsync(uint mmsi, double latitudeDeg, double longitudeDeg, Instant? time = null)
    {
        Instant now = clock.GetCurrentInstant();
        return SetPositionsAsync([new() { Mmsi = mmsi, LatitudeDeg = latitudeDeg, LongitudeDeg = longitudeDeg, Time = time ?? now }], now);
    }

    /// <summary>Records positions, and returns how many were taken: one older than the ship's last is passed over.</summary>
    public Task<int> SetPositionsAsync(IReadOnlyCollection<ShipPosition> positions) => SetPositionsAsync(positions, clock.GetCurrentInstant());

    /// <summary>Adds and updates names and positions from a fleet list or an AIS export. What it passes over is in the warnings.</summary>
    internal Task<ImportResult> ImportAsync(string source, byte[] bytes, ImportOptions? options = null)
    {
        Instant now = clock.GetCurrentInstant();
        var file = new DirectoryFile(source, bytes, options ?? new(), now);
        return database.WriteAsync(db =>
        {
            database.RequireRoom(bytes.Length);
            return DirectoryImport.Store(db, file, options?.MovesNames == true, now);
        });
    }

    internal static void Check(ShipPosition position, Instant now)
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

    internal static void StoreNames(GatewayDb db, IReadOnlyCollection<DirectoryEntry> entries)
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

    private Task<int> SetPositionsAsync(IReadOnlyCollection<ShipPosition> positions, Instant now)
    {
        foreach (ShipPosition position in positions)
        {
            Check(position, now);
        }

        return database.WriteAsync(db => PositionStore.Store(db, positions, now));
    }

    /// <summary>The address of the names that are spelt so in ASCII, unless they are of several ships.</summary>
    private ShipAddress? FindByAscii(string name)
    {
        string key = AsciiName.KeyOf(name);
        List<DirectoryEntry> entries = database.Read(db => db.Directory.Where(e => e.AsciiKey == key).ToList());
        return entries.Select(e => new ShipAddress(e.Mmsi, e.SubAddress)).Distinct().ToList() is [var only] ? only : null;
    }

    private DirectoryEntry? Find(string name)
    {
        string key = KeyOf(name);
        return database.Read(db => db.Directory.FirstOrDefault(e => e.Key == key));
    }
}
