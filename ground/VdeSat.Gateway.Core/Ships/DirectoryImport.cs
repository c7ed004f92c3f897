using NodaTime;
using VdeSat.Files;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Ships;

/// <summary>Stores what a <see cref="DirectoryFile"/> holds.</summary>
internal static class DirectoryImport
{
    private const int CausesInRefusal = 5;

    public static ImportResult Store(GatewayDb db, DirectoryFile file, bool movesNames, Instant now)
    {
        if (file.HoldsNothing)
        {
            throw new InputException($"no row can be used: {string.Join("; ", file.Warnings.Take(CausesInRefusal))}");
        }

        // A name would also take the mail of a ship whose ASCII spelling it is.
        ILookup<string, DirectoryEntry> holders = file.Entries.Select(row => row.Entry.Key).Chunk(500)
            .SelectMany(keys => db.Directory.Where(e => Enumerable.Contains(keys, e.Key) || Enumerable.Contains(keys, e.AsciiKey)))
            .SelectMany(held => new[] { held.Key, held.AsciiKey! }, (held, key) => (held, key)).ToLookup(row => row.key, row => row.held);
        List<DirectoryEntry> entries = [];
        foreach ((DirectoryEntry entry, int line) in file.Entries)
        {
            DirectoryEntry? holder = holders[entry.Key].OrderBy(held => held.Key != entry.Key).FirstOrDefault();
            if (holder is null || holder.Mmsi == entry.Mmsi || movesNames)
            {
                entries.Add(entry);
            }
            else
            {
                file.PassOver(
                    line,
                    $"the name {InputException.Quote(entry.Name)} is not given to {entry.Mmsi:D9}, since {holder.Mmsi:D9} has it as "
                    + $"{InputException.Quote(holder.Name)}; to move it, import with --move-names");
            }
        }

        DirectoryService.StoreNames(db, entries);
        StoreHeardNames(db, file.HeardNames);
        ShipProfiles.Set(db, file.Profiles);
        int positions = PositionStore.Store(db, file.Positions, now);
        return new ImportResult(entries.Count, positions, file.Profiles.Count, file.Warnings, file.PassedOver);
    }

    public static void StoreHeardNames(GatewayDb db, IReadOnlyDictionary<uint, string> names)
    {
        Dictionary<uint, HeardName> known = names.Keys.Select(mmsi => (long)mmsi).Chunk(500)
            .SelectMany(some => db.HeardNames.Where(n => Enumerable.Contains(some, n.Mmsi))).ToDictionary(n => n.Mmsi);
        foreach ((uint mmsi, string name) in names)
        {
            HeardName row = known.GetValueOrDefault(mmsi) ?? db.HeardNames.Add(new HeardName { Mmsi = mmsi, Name = name }).Entity;
            row.Name = name;
        }
    }
}
