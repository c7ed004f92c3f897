using NodaTime;
using VdeSat.Files;
using VdeSat.Nmea;

namespace VdeSat.Gateway.Ships;

/// <summary>What a user can say about an import.</summary>
/// <param name="Encoding">The file's encoding, where it cannot be detected.</param>
/// <param name="Dates">The order of day and month, where the file does not show it.</param>
/// <param name="MovesNames">Whether a name that another ship has may be taken from it.</param>
internal sealed record ImportOptions(string? Encoding = null, DateOrder? Dates = null, bool MovesNames = false);

/// <summary>The names and positions in a fleet list or an AIS export: CSV, JSON or NMEA. A bad row is listed and passed over.</summary>
internal sealed class DirectoryFile
{
    public const int MaxRows = 200_000;

    private const int MaxListed = 100;
    private const int LinesToKnowNmea = 20;

    private static readonly CsvColumn[] Columns =
    [
        new("mmsi", true, "mmsi number", "mmsi no", "ssvid", "user id"),
        new("name", false, "ship", "ship name", "vessel", "vessel name"),
        new("sub_address", false, "sub"),
        new("lat", false, "latitude", "lat deg", "latitude deg"),
        new("lon", false, "longitude", "long", "lng", "lon deg", "longitude deg"),
        new(
            "time", false, "timestamp", "timestamp utc", "position time", "position at", "time utc", "date time", "date time utc",
            "base date time", "msgtime", "updated", "last seen"),
        new("date", false, "date utc"),
        new("speed", false, "sog", "speed over ground", "speed knots"),
        new("course", false, "cog", "course over ground", "course deg"),
        new("terminal_profile", false),
        new("type of mobile", false),
    ];

    private readonly string _source;
    private readonly Instant _now;
    private readonly Dictionary<string, (DirectoryEntry Entry, int Line)> _named = [];
    private readonly List<string> _warnings = [];
    private readonly HashSet<(uint Mmsi, string Name)> _faultyNames = [];
    private int _untimed;

    public DirectoryFile(string source, byte[] bytes, ImportOptions options, Instant now)
    {
        (_source, _now) = (source, now);
        if (bytes.Length > CsvFile.MaxBytes)
        {
            throw new InputException(source, 0, $"the file is larger than {CsvFile.MaxBytes >> 20} MB");
        }

        string text = UserText.DecodeSurely(bytes, source, options.Encoding, _warnings.Add);
        if (text.Split('\n', LinesToKnowNmea + 1).Take(LinesToKnowNmea).Any(line => Sentence.Parse(line) is not null))
        {
            ReadSentences(text);
        }
        else
        {
            ReadRows(JsonRows.IsJson(text) ? JsonRows.Parse(text, source, Columns) : CsvFile.Parse(text, source, Columns, PassOver), options);
        }

        if (HoldsNothing && PassedOver == 0)
        {
            throw new InputException(
                source, 0, "no row has a name or a position; the columns are mmsi, name, sub_address, lat, lon, time and terminal_profile");
        }

        if (_untimed > 0)
        {
            _warnings.Add($"{source}: positions with no time were taken to be of now: {_untimed}. To date them, add a column headed 'time'");
        }
    }

    public IReadOnlyCollection<(DirectoryEntry Entry, int Line)> Entries => _named.Values;

    public List<ShipPosition> Positions { get; } = [];

    public Dictionary<uint, string> HeardNames { get; } = [];

    public Dictionary<uint, ProfileChoice> Profiles { get; } = [];

    public bool HoldsNothing => _named.Count + Positions.Count + HeardNames.Count + Profiles.Count == 0;

    /// <summary>How many rows, or names in them, could not be used.</summary>
    public int PassedOver { get; private set; }

    public IReadOnlyList<string> Warnings =>
        PassedOver > MaxListed ? [.. _warnings, $"{_source}: and {PassedOver - MaxListed} more were passed over"] : _warnings;

    public void PassOver(int line, string cause) => PassOver(new InputException(_source, line, cause));

    private static string? TimeOf(CsvRow row) => (row["date"]?.AsText(), row["time"]?.AsText()) switch
    {
        // A time of day in a column of its own.
        ({ } date, { } time) when time.IndexOf(':', StringComparison.Ordinal) is 1 or 2 => $"{date} {time}",
        var (date, time) => time ?? date,
    };

    // A position is worth having without these, so what cannot be read is "not available".
    private static double? Motion(UserValue? cell, double notAvailable)
    {
        try
        {
            return cell?.AsNumber() is >= 0 and var value && value < notAvailable ? value : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static bool IsNotAvailable(UserValue? cell, string degrees) =>
        cell?.AsText().Split('.', ',') is [string whole, .. var rest] && whole == degrees && rest.All(digits => digits.All(c => c == '0'));

    private void PassOver(InputException error)
    {
        if (++PassedOver <= MaxListed)
        {
            _warnings.Add($"{error.Message} (passed over)");
        }
    }

    private void ReadSentences(string text)
    {
        var reader = new AisReader();
        foreach ((int index, string line) in text.Split('\n').Index())
        {
            long bad = reader.BadLines;
            if (reader.Read(line) is { } report && ShipAddress.WhyNoShip(report.Mmsi) is null)
            {
                if (report.Name is not null)
                {
                    HeardNames[report.Mmsi] = report.Name;
                }

                if (ShipPosition.Of(report, _now) is { } position)
                {
                    Try(index + 1, () => Add(position, isTimed: report.Time is not null));
                }
            }
            else if (reader.BadLines > bad)
            {
                PassOver(index + 1, "this is not a whole AIS sentence with a right checksum");
            }
        }
    }

    private void ReadRows(IEnumerable<CsvRow> all, ImportOptions options)
    {
        List<CsvRow> rows = [.. all.Take(MaxRows + 1)];
        if (rows.Count > MaxRows)
        {
            throw rows[^1].Error($"the file has more than {MaxRows} rows; split it");
        }

        // "Type of mobile" marks the Danish Maritime Authority's exports, which put the day first.
        DateOrder? order = options.Dates ?? ImportTimes.OrderOf(rows.Select(TimeOf).OfType<string>())
            ?? (rows.Exists(row => row.Has("type of mobile")) ? DateOrder.DayFirst : null);
        if (order is null && rows.Find(row => ImportTimes.NeedsOrder(TimeOf(row) ?? "")) is { } unsure)
        {
            throw unsure.Error(
                $"{InputException.Quote(TimeOf(unsure)!)} could be day or month first; say which, with --dates day-first or month-first");
        }

        int empty = 0;
        foreach (CsvRow row in rows)
        {
            Try(row.Line, () =>
            {
                uint mmsi = ReadMmsi(row);
                bool placed = ReadPosition(row, mmsi, order);
                bool profiled = ReadProfile(row, mmsi);
                empty += ReadName(row, mmsi) || placed || profiled ? 0 : 1;
            });
        }

        if (empty > 0)
        {
            _warnings.Add($"{_source}: rows with neither a name nor a position were passed over: {empty}");
        }
    }

    private void Try(int line, Action read)
    {
        try
        {
            read();
        }
        catch (InputException e)
        {
            PassOver(e);
        }
        catch (Exception e) when (e is RefusedException or FormatException)
        {
            PassOver(line, e.Message);
        }
    }

    private static uint ReadMmsi(CsvRow row)
    {
        UserValue cell = row.Required("mmsi");
        uint mmsi = (uint)cell.AsLong(1, ShipAddress.MaxMmsi);

        // A group of ships has an MMSI that starts with one zero, which a list may name if it writes that zero.
        bool isGroup = mmsi >= ShipAddress.MinGroupMmsi && cell.AsText().StartsWith('0');
        return !isGroup && ShipAddress.WhyNoShip(mmsi) is { } cause ? throw row.Error(cause) : mmsi;
    }

    private bool ReadName(CsvRow row, uint mmsi)
    {
        // AIS pads a name with '@'.
        if (row["name"]?.AsText().TrimEnd('@', ' ') is not { Length: > 0 } name || (uint.TryParse(name, out uint number) && number == mmsi))
        {
            return false;
        }

        // A track repeats its ship's name in every row, and a fault in it is listed once.
        if (!_faultyNames.Add((mmsi, name)))
        {
            return true;
        }

        int subAddress = row["sub_address"]?.AsInteger(0, ushort.MaxValue) ?? 0;
        DirectoryEntry entry = DirectoryService.Entry(name, new ShipAddress(mmsi, subAddress));
        if (!_named.TryAdd(entry.Key, (entry, row.Line))
            && _named[entry.Key] is var (first, line) && (first.Mmsi, first.SubAddress) != (mmsi, subAddress))
        {
            throw row.Error($"the name {InputException.Quote(name)} is not given to {mmsi:D9}, since line {line} gives it another address");
        }

        _faultyNames.Remove((mmsi, name));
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

    private bool ReadPosition(CsvRow row, uint mmsi, DateOrder? order)
    {
        // AIS writes latitude 91 and longitude 181 for a position that is not available, and some exports keep only one of them.
        if ((row["lat"] is null && row["lon"] is null) || IsNotAvailable(row["lat"], "91") || IsNotAvailable(row["lon"], "181"))
        {
            return false;
        }

        string? time = TimeOf(row);
        var position = new ShipPosition
        {
            Mmsi = mmsi,
            LatitudeDeg = row.Required("lat").AsLatitude(),
            LongitudeDeg = row.Required("lon").AsLongitude(),
            Time = time is null ? _now : ImportTimes.Parse(time, order),
            SpeedKnots = Motion(row["speed"], AisReport.NoSpeedKnots),
            CourseDeg = Motion(row["course"], AisReport.NoCourseDeg),
        };
        Add(position, isTimed: time is not null);
        return true;
    }

    private void Add(ShipPosition position, bool isTimed)
    {
        DirectoryService.Check(position, _now);
        Positions.Add(position);
        _untimed += isTimed ? 0 : 1;
    }
}
