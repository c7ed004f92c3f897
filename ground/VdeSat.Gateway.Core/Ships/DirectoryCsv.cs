using NodaTime;
using VdeSat.Files;

namespace VdeSat.Gateway.Ships;

/// <summary>The names, positions and terminal profiles in a CSV file. Only the MMSI column is needed.</summary>
internal sealed class DirectoryCsv
{
    public const int MaxRows = 200_000;

    private static readonly CsvColumn[] Columns =
    [
        new("mmsi", true, "mmsi number", "mmsi no"),
        new("name", false, "ship", "ship name", "vessel", "vessel name"),
        new("sub_address", false, "sub"),
        new("lat", false, "latitude", "lat deg", "latitude deg"),
        new("lon", false, "longitude", "long", "lng", "lon deg", "longitude deg"),
        new("time", false, "timestamp", "position time", "time utc", "date time", "base date time", "updated", "last seen", "date"),
        new("terminal_profile", false),
    ];

    private readonly Dictionary<string, (DirectoryEntry Entry, int Line)> _named = [];

    public List<DirectoryEntry> Entries { get; } = [];

    public List<ShipPosition> Positions { get; } = [];

    public Dictionary<uint, ProfileChoice> Profiles { get; } = [];

    public List<string> Warnings { get; } = [];

    public static DirectoryCsv Parse(string source, byte[] bytes, Instant now)
    {
        if (bytes.Length > CsvFile.MaxBytes)
        {
            throw new InputException(source, 0, $"the file is larger than {CsvFile.MaxBytes >> 20} MB");
        }

        var file = new DirectoryCsv();
        int empty = 0;
        foreach ((int index, CsvRow row) in CsvFile.Parse(UserText.Decode(bytes, source, file.Warnings.Add), source, Columns).Index())
        {
            try
            {
                RefusedException.Unless(index < MaxRows, $"the file has more than {MaxRows} rows; split it");
                uint mmsi = (uint)row.Required("mmsi").AsLong(1, ShipAddress.MaxMmsi);
                bool named = file.ReadName(row, mmsi);
                bool placed = file.ReadPosition(row, mmsi, now);
                bool profiled = file.ReadProfile(row, mmsi);
                empty += named || placed || profiled ? 0 : 1;
            }
            catch (RefusedException e)
            {
                throw row.Error(e.Message);
            }
        }

        if (file.Entries.Count + file.Positions.Count + file.Profiles.Count == 0)
        {
            throw new InputException(
                source, 0, "no row has a name or a position; the columns are mmsi, name, sub_address, lat, lon, time and terminal_profile");
        }

        if (empty > 0)
        {
            file.Warnings.Add($"{source}: rows with neither a name nor a position were passed over: {empty}");
        }

        return file;
    }

    private bool ReadName(CsvRow row, uint mmsi)
    {
        int subAddress = row["sub_address"]?.AsInteger(0, ushort.MaxValue) ?? 0;
        if (row["name"]?.AsText() is not { } name
            || (name.All(char.IsAsciiDigit) && uint.TryParse(name, out uint number) && number == mmsi))
        {
            return false;
        }

        DirectoryEntry entry = DirectoryService.Entry(name, new ShipAddress(mmsi, subAddress));
        if (_named.TryAdd(entry.Key, (entry, row.Line)))
        {
            Entries.Add(entry);
        }
        else if (_named[entry.Key] is var (first, line) && (first.Mmsi, first.SubAddress) != (mmsi, subAddress))
        {
            throw row.Error($"line {line} gives the name {InputException.Quote(name)} another address; make the names differ");
        }

        return true;
    }

    private bool ReadProfile(CsvRow row, uint mmsi)
    {
        if (row["terminal_profile"]?.AsChoice<ProfileChoice>() is not { } choice)
        {
            return false;
        }

        RefusedException.Unless(
            Profiles.GetValueOrDefault(mmsi, choice) == choice, $"an earlier line gives ship {mmsi:D9} another terminal profile");
        Profiles[mmsi] = choice;
        return true;
    }

    private bool ReadPosition(CsvRow row, uint mmsi, Instant now)
    {
        // AIS writes latitude 91 and longitude 181 for a position that is not available.
        if ((row["lat"] is null && row["lon"] is null)
            || (row["lat"]?.AsText() is "91" or "91.0" && row["lon"]?.AsText() is "181" or "181.0"))
        {
            return false;
        }

        var position = new ShipPosition
        {
            Mmsi = mmsi,
            LatitudeDeg = row.Required("lat").AsLatitude(),
            LongitudeDeg = row.Required("lon").AsLongitude(),
            Time = row["time"]?.AsInstant() ?? now,
        };
        DirectoryService.Check(position, now);
        Positions.Add(position);
        return true;
    }
}
