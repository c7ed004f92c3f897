using System.CommandLine;
using VdeSat.CommandLine;
using VdeSat.Files;
using VdeSat.Orbits;
using VdeSat.Sim.Budgets;

namespace VdeSat.Cli;

internal sealed class BudgetCommand
{
    private const int BarWidth = 14;

    private readonly NumberOption _altitude = new("--altitude", "KM", 100, 6000, "The satellite's height. Default: 600.");
    private readonly Option<string?> _antenna =
        new("--antenna") { HelpName = "yagi|isoflux", Description = "The satellite's antenna. Default: yagi." };
    private readonly NumberOption _bandwidth = new("--bandwidth", "KHZ", 50, 150_000, "The downlink channel: 50, 100 or 150. Default: 50.");
    private readonly NumberOption _frequency = new("--frequency", "HZ", 30e6, 3e9, "The carrier. Default: 161912500.");
    private readonly NumberOption _power =
        new("--power", "DBW", -60, 40, "The satellite's power. Default: the most that the flux density mask allows.");
    private readonly NumberOption _shipPower = new("--ship-power", "W", 0.001, 1000, "The ship's power. Default: 6.");
    private readonly NumberOption _shipNoise =
        new("--ship-noise", "DBM/HZ", -200, -100, "Noise and interference on the ship. Default: -161.");
    private readonly NumberOption _satelliteNoise =
        new("--satellite-noise", "DBM/HZ", -200, -100, "The same at the satellite. Default: -172.9.");
    private readonly NumberOption _step = new("--step", "DEG", 0.1, 90, "The step of elevation. Default: 10.");
    private readonly Option<string?> _report =
        new("--report") { HelpName = "FILE.html", Description = "Write a page with the plots and tables." };
    private readonly WaveformsOption _waveforms = new("Add the margins of these");
    private readonly Option<bool> _json = new("--json") { Description = "Print one JSON object for each elevation." };

    public static Command Create()
    {
        var self = new BudgetCommand();
        var command = new Command(
            "budget",
            "Print and plot the link budget and the flux density margin against elevation. Exit code 1 means that the mask is broken.\n"
            + "Example: vdesat budget --altitude 520 --antenna isoflux --report budget.html")
        {
            self._altitude, self._antenna, self._bandwidth, self._frequency, self._power, self._shipPower, self._shipNoise,
            self._satelliteNoise, self._step, self._waveforms, self._report, self._json,
        };
        command.SetAction(self.Run);
        return command;
    }

    private static void Print(BudgetSheet sheet)
    {
        Console.WriteLine($"{sheet.Assumptions}\n");
        foreach (BudgetSheet.Table table in sheet.Tables)
        {
            (double least, double most) = (table.Lines.Min(line => line.Result), table.Lines.Max(line => line.Result));
            string Bar(BudgetSheet.Line line) => new('█', (int)Math.Round(BarWidth * (line.Result - least) / Math.Max(most - least, 1)));

            Console.WriteLine(table.Title);
            Output.Table(
                [.. table.Headings, ""],
                table.Lines.Select(line => line.Cells.Append(Bar(line))));
        }
    }

    private int Run(ParseResult parsed)
    {
        BudgetSheet sheet = Read(parsed);
        if (parsed.GetValue(_report) is { } report)
        {
            ReportFile.Prepare(report);
            sheet.ToReport().Save(report);
        }

        if (parsed.GetValue(_json))
        {
            sheet.ToJson().ToList().ForEach(Output.Json);
        }
        else
        {
            Print(sheet);
        }

        if (sheet.BreaksMask)
        {
            Output.Warn(sheet.Verdict);
            return ExitCode.CheckFailed;
        }

        Console.Error.WriteLine(sheet.Verdict);
        return ExitCode.Done;
    }

    private BudgetSheet Read(ParseResult parsed)
    {
        var standard = new LinkBudgetOptions();
        var options = new LinkBudgetOptions
        {
            AltitudeKm = _altitude.Read(parsed) ?? standard.AltitudeKm,
            Antenna = parsed.GetValue(_antenna)?.ToUpperInvariant() switch
            {
                null or "YAGI" => SatelliteAntenna.Yagi,
                "ISOFLUX" => SatelliteAntenna.Isoflux,
                _ => throw new InputException("--antenna: expected yagi or isoflux"),
            },
            FrequencyHz = _frequency.Read(parsed) ?? standard.FrequencyHz,
            SatellitePowerDbw = _power.Read(parsed),
            ShipPowerDbw = _shipPower.Read(parsed) is { } watts ? 10 * Math.Log10(watts) : standard.ShipPowerDbw,
            ShipNoiseDbmPerHz = _shipNoise.Read(parsed) ?? standard.ShipNoiseDbmPerHz,
            SatelliteNoiseDbmPerHz = _satelliteNoise.Read(parsed) ?? standard.SatelliteNoiseDbmPerHz,
        };
        int channelHz = (_bandwidth.Read(parsed) ?? 50) switch
        {
            50 or 50_000 => 50_000,
            100 or 100_000 => 100_000,
            150 or 150_000 => 150_000,
            _ => throw new InputException("--bandwidth: expected 50, 100 or 150"),
        };
        return new BudgetSheet(options, channelHz, _step.Read(parsed) ?? 10, _waveforms.Read(parsed));
    }
}
