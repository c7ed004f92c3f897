using System.CommandLine;
using NodaTime;
using NodaTime.Text;
using VdeSat.CommandLine;
using VdeSat.Files;
using VdeSat.Orbits;

namespace VdeSat.Cli;

internal sealed class PassesCommand
{
    private static readonly InstantPattern Milliseconds = InstantPattern.CreateWithInvariantCulture("uuuu-MM-dd'T'HH:mm:ss.fff'Z'");

    private readonly Option<string> _elements = new("--elements")
    {
        HelpName = "FILE",
        Description = "A TLE file, or an OMM in JSON, CSV, XML or KVN.",
        Required = true,
    };

    private readonly Option<string?> _satellite =
        new("--satellite") { HelpName = "NAME|NUMBER", Description = "Which satellite of a catalogue." };
    private readonly NumberOption _latitude = new("--lat", "DEG", Quantity.ParseLatitude, "Degrees north.") { Required = true };
    private readonly NumberOption _longitude = new("--lon", "DEG", Quantity.ParseLongitude, "Degrees east.") { Required = true };
    private readonly NumberOption _height = new("--height", "METRES", -500, 10_000, "Height above the ellipsoid. Default: 0.");
    private readonly Option<string?> _start = new("--start") { HelpName = "TIME", Description = "When to start, in UTC. Default: now." };
    private readonly NumberOption _hours = new("--hours", "H", 0.001, 366 * 24, "How long to look ahead. Default: 24.");
    private readonly NumberOption _horizon = new("--horizon", "DEG", -10, 89, "The elevation at which a pass begins and ends. Default: 0.");
    private readonly NumberOption _frequency = new("--frequency", "HZ", 1e6, 100e9, "The carrier, for Doppler. Default: 161912500.");
    private readonly Option<bool> _json = new("--json") { Description = "Print one JSON object for each pass." };

    public static Command Create()
    {
        var self = new PassesCommand();
        var command = new Command(
            "passes",
            "Predict a satellite's passes over a place.\n"
            + "Example: vdesat passes --elements sim/examples/norsat-2.tle --lat 72 --lon 20 --start 2026-08-22T00:00:00Z --hours 24")
        {
            self._elements, self._satellite, self._latitude, self._longitude, self._height, self._start, self._hours, self._horizon,
            self._frequency, self._json,
        };
        command.SetAction(self.Run);
        return command;
    }

    private static Instant ParseStart(string? text)
    {
        try
        {
            if (text is null or "now")
            {
                return SystemClock.Instance.GetCurrentInstant();
            }

            Instant start = TimeText.ParseInstant(text);
            if (start.InUtc().Year is < 1957 or >= 3000)
            {
                throw new FormatException($"{InputException.Quote(text)} is outside the years 1957 to 2999");
            }

            return start;
        }
        catch (FormatException e)
        {
            throw new InputException($"--start: {e.Message}");
        }
    }

    private static void PrintTable(IEnumerable<Row> rows) => Output.Table(
        ["Rises (UTC)", "Sets", "Length", "Highest", "Bearing", "Doppler"],
        rows.Select(row => new[]
        {
            InstantPattern.General.Format(row.Pass.Aos + Duration.FromMilliseconds(500)),
            $"{(row.Pass.Los + Duration.FromMilliseconds(500)).InUtc().TimeOfDay:HH:mm:ss}",
            $"{row.Pass.Duration.TotalMinutes,4:0.0} min",
            $"{row.Pass.MaxElevationDeg,5:0.0}°",
            $"{row.Rise.AzimuthDeg,3:0}→{row.Set.AzimuthDeg:0}°",
            $"{(int)Math.Round(row.AosDopplerHz):+0;-0} Hz",
        }));

    private static void PrintJson(Row row) => Output.Json(new
    {
        Aos = Milliseconds.Format(row.Pass.Aos),
        Los = Milliseconds.Format(row.Pass.Los),
        MaxElevationDeg = Math.Round(row.Pass.MaxElevationDeg, 3),
        AosDopplerHz = Math.Round(row.AosDopplerHz, 1),
        Culmination = Milliseconds.Format(row.Pass.Culmination),
        AosAzimuthDeg = Math.Round(row.Rise.AzimuthDeg, 2),
        LosAzimuthDeg = Math.Round(row.Set.AzimuthDeg, 2),
    });

    private int Run(ParseResult parsed)
    {
        var place = new GroundPosition(_latitude.Read(parsed)!.Value, _longitude.Read(parsed)!.Value, (_height.Read(parsed) ?? 0) / 1000);
        Instant start = ParseStart(parsed.GetValue(_start));
        Instant end = start + Duration.FromHours(_hours.Read(parsed) ?? 24);
        double horizonDeg = _horizon.Read(parsed) ?? 0;
        double carrierHz = _frequency.Read(parsed) ?? new LinkBudgetOptions().FrequencyHz;
        string path = parsed.GetRequiredValue(_elements);
        ElementCatalogue catalogue = ElementCatalogue.Load(path);
        OrbitalElements elements = catalogue.Find(parsed.GetValue(_satellite), start);
        List<Row> rows;
        try
        {
            var orbit = new Orbit(elements);
            rows = [.. orbit.Passes(place, start, end, horizonDeg).Select(pass =>
                new Row(pass, place.LookAt(orbit.StateAt(pass.Aos)), place.LookAt(orbit.StateAt(pass.Los)), carrierHz))];
        }
        catch (OrbitException e)
        {
            throw new InputException(path, 0, e.Message);
        }

        if (catalogue.Problems.Count > 0)
        {
            Output.Warn($"{catalogue.Problems.Count} other element set(s) could not be read; the first is {catalogue.Problems[0]}");
        }

        if ((elements.StalenessWarning(start) ?? elements.StalenessWarning(end)) is { } stale)
        {
            Output.Warn(stale);
        }

        if (rows.Count == 0)
        {
            Console.Error.WriteLine(Output.Printable($"{elements.Label} does not rise above {horizonDeg}° there in that time."));
        }
        else if (parsed.GetValue(_json))
        {
            rows.ForEach(PrintJson);
        }
        else
        {
            Console.WriteLine(Output.Printable($"{elements.Label}, elements of {InstantPattern.General.Format(elements.Epoch)}"));
            PrintTable(rows);
        }

        return ExitCode.Done;
    }

    private sealed record Row(Pass Pass, Look Rise, Look Set, double CarrierHz)
    {
        public double AosDopplerHz => Rise.DopplerHz(CarrierHz);
    }
}
