using VdeSat.Files;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Ships;

/// <summary>Groups of ships, whose names are addresses.</summary>
internal sealed class GroupService(Database database, DirectoryService directory)
{
    public const int MaxShips = 1000;

    public List<ShipGroup> List() => database.Read(db => db.Groups.OrderBy(g => g.Key).ToList());

    public ShipGroup? Find(string name)
    {
        string key = DirectoryService.KeyOf(name);
        return key.Any(char.IsLetter) ? database.Read(db => db.Groups.FirstOrDefault(g => g.Key == key)) : null;
    }

    /// <summary>Adds a group, or replaces its members.</summary>
    public Task<ShipGroup> SetAsync(string name, IReadOnlyCollection<uint> ships)
    {
        RefusedException.Unless(ships.Count is > 0 and <= MaxShips, $"a group has 1 to {MaxShips} ships");
        DirectoryEntry named = DirectoryService.Entry(name, new ShipAddress(ships.First(), 0));
        if (directory.Resolve(name) is not null)
        {
            throw new RefusedException(Refusal.Conflict, $"{InputException.Quote(name)} is a ship's name already");
        }

        return database.WriteAsync(db =>
        {
            ShipGroup group = db.Groups.Find(named.Key) ?? db.Groups.Add(new ShipGroup { Key = named.Key, Name = "", Ships = [] }).Entity;
            (group.Name, group.Ships) = (named.Name, [.. ships.Distinct().Select(mmsi => (long)mmsi)]);
            return group;
        });
    }

    public Task RemoveAsync(string name) => database.WriteAsync(db => db.Groups.Remove(
        db.Groups.Find(DirectoryService.KeyOf(name))
            ?? throw new RefusedException(Refusal.NotFound, $"there is no group {InputException.Quote(name)}")));
}
