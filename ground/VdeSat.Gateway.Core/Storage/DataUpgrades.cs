using VdeSat.Gateway.Ships;

namespace VdeSat.Gateway.Storage;

/// <summary>
/// Fills in what a generated migration cannot work out. The steps run whenever a database is opened, so each must find its own work,
/// quickly, and do no harm when there is none.
/// </summary>
internal static class DataUpgrades
{
    public static void Run(Database database)
    {
        if (database.Read(db => db.Directory.Any(entry => entry.AsciiKey == null)))
        {
            database.Write(AddAsciiKeys);
        }
    }

    private static int AddAsciiKeys(GatewayDb db)
    {
        List<DirectoryEntry> entries = [.. db.Directory.Where(entry => entry.AsciiKey == null)];
        entries.ForEach(entry => entry.AsciiKey = AsciiName.KeyOf(entry.Name));
        return entries.Count;
    }
}
