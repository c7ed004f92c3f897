using System.CommandLine;
using VdeSat.Codec;
using VdeSat.CommandLine;
using VdeSat.Files;
using VdeSat.Monitor.Benchmarks;

namespace VdeSat.Cli;

internal sealed partial class SensitivityCommand : Command
{
    private const string Help = """
        Measure how many bursts the blind receiver loses, hold it to its targets, and draw its error curves.
        The exit code is 1 if a target is missed. All links take a few minutes.

        Examples:
          vdesat bench sensitivity --link 32,20 --out sensitivity
          vdesat bench sensitivity --case fading,blanking,overlap,collision
          vdesat bench sensitivity --case spur,impulses,voice,radar,mixed --link 20,32 --margin 0.5
          vdesat bench sensitivity --case noise --duration 1h
          vdesat bench sensitivity --waveform m0-02,sf1 --case awgn,fading
        """;

    private readonly LinksOption _links = new("The Link IDs to measure. Default: all.");
    private readonly WaveformsOption _waveforms = new("Measure these in place of Link IDs");

    private readonly Option<string> _cases = new("--case")
    {
        HelpName = "NAME,...",
        Description = "awgn, fading (Rice), blanking (one slot), overlap (8 boards), collision (22 Link 20 bursts), crowd (96), "
            + "noise (no signal), spur, impulses, voice (FM), radar, mixed (spur and impulses), ais (a neighbour), sea (reflection), "
            + "agc (hunting) or phase_noise.",
        DefaultValueFactory = _ => "awgn",
    };

    private readonly Option<int> _bursts = BurstsOption(100);
    private readonly Option<bool> _noCurves = new("--no-curves") { Description = "Measure at each target's level only." };
    private readonly NumberOption _margin =
        new("--margin", "DB", -10, 100, "How far above the threshold to measure. Default: each target's own level.");
    private readonly Option<bool> _noCleaning = new("--no-cleaning") { Description = "Leave interference in, for comparison." };
    private readonly Option<string> _duration =
        new("--duration") { Description = "The length of the noise case.", DefaultValueFactory = _ => "1min" };
    private readonly Option<int> _seed = SeedOption();
    private readonly Option<string> _out =
        new("--out") { HelpName = "DIR", Description = "Where to draw the curves.", DefaultValueFactory = _ => "sensitivity" };
    private readonly Option<bool> _json = new("--json") { Description = "Print one JSON object for each target." };

    public SensitivityCommand()
        : base("sensitivity", Help)
    {
        foreach (Option option in new Option[] { _links, _waveforms, _cases, _bursts, _noCurves, _margin, _noCleaning, _duration, _seed, _out, _json })
        {
            Add(option);
        }

        SetAction(RunAsync);
    }

    public static Option<int> SeedOption() =>
        new("--seed") { Description = "The same seed gives the same results.", DefaultValueFactory = _ => 1 };

    public static Option<int> BurstsOption(int usual)
    {
        var option = new Option<int>("--bursts")
        {
            Description = "Bursts at each level: half as many on links of 15 to 34 slots, and a tenth on 90-slot ones.",
            DefaultValueFactory = _ => usual,
        };
        option.Validators.Add(result =>
        {
            if (result.Tokens is [var token] && int.TryParse(token.Value, out int bursts) && bursts is < 1 or > 1_000_000)
            {
                result.AddError("--bursts is 1 to 1000000.");
            }
        });
        return option;
    }

    private static string[] Words(string list) => list.Split(',', StringSplitOptions.TrimEntries);

    private static SensitivityCase ParseCase(string word) =>
        word.All(letter => char.IsLetter(letter) || letter is '_' or '-') && Enum.TryParse(Names.Fold(word), ignoreCase: true, out SensitivityCase name)
            ? name
            : throw new FormatException(
                $"--case: '{word}' is not one of {string.Join(", ", Enum.GetValues<SensitivityCase>().Select(Names.Of))}.");

    private static double ParseSeconds(string text)
    {
        try
        {
            double seconds = Math.Ceiling(TimeText.ParseDuration(text).TotalSeconds);
            return seconds > 0 ? seconds : throw new FormatException("it must be longer than 0 s");
        }
        catch (FormatException error)
        {
            throw new FormatException($"--duration: {error.Message}", error);
        }
    }

    private static string Levels(AirCase air) =>
        air.SpreadDb > 0 ? $"{air.Cn0DbHz:0.0} to {air.Cn0DbHz + air.SpreadDb:0.0}" : $"{air.Cn0DbHz:0.0}";

    private static void Print(SensitivityResult[] results, bool json)
    {
        if (json)
        {
            Array.ForEach(results, result => Output.Json(new
            {
                Case = Names.Of(result.Target.Case),
                LinkId = result.Target.Air.Link.Value,
                Cn0Dbhz = Math.Round(result.Target.Air.Cn0DbHz, 2),
                result.Rate.Sent,
                result.Rate.Lost,
                result.Rate.Invented,
                Met = result.IsMet,
                Curve = result.Curve.Select(point => new { Cn0Dbhz = point.Cn0DbHz, point.Sent, point.Lost }),
            }));
        }
        else if (results.Length > 0)
        {
            string[] headings = ["Case", "Link", "C/N0 (dBHz)", "Lost", "Limit", "False", "Es/N0 error (95%)", "Target"];
            Output.Table(headings, results.Select(result => new[]
            {
                Names.Of(result.Target.Case),
                $"{result.Target.Air.Link}",
                Levels(result.Target.Air),
                $"{result.Rate.Lost} of {result.Rate.Sent}",
                $"{100 * result.Target.MaxLostShare:0}%",
                $"{result.Rate.Invented}",
                $"{result.EsN0ErrorDb:0.00 dB}",
                result.IsMet ? "met" : "MISSED",
            }));
        }
    }

    private static async Task<bool> ListenToNoiseAsync(LinkId[] links, double seconds, int seed, bool json)
    {
        (int bursts, int failures) =
            await Output.WithProgressAsync("Noise", progress => Task.Run(() => ErrorRate.FromNoise(links, seconds, seed, progress)));
        if (json)
        {
            Output.Json(new { Case = "noise", DurationS = seconds, Invented = bursts, SeenNotDecoded = failures, Met = bursts == 0 });
        }
        else
        {
            Console.WriteLine($"{seconds:0} s of noise: {bursts} bursts reported, {failures} seen but not decoded.");
        }

        return bursts == 0;
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        SensitivityCase[] cases = [.. Words(parsed.GetRequiredValue(_cases)).Select(ParseCase)];
        if (_waveforms.Read(parsed, "--link", "--no-cleaning") is { Length: > 0 } waveforms)
        {
            return await RunAsync(parsed, waveforms, cases);
        }

        LinkId[] links = _links.Read(parsed) is { Length: > 0 } named
            ? named
            : [.. SensitivityTarget.Waveforms.Select(waveform => waveform.Link)];
        double noiseS = ParseSeconds(parsed.GetRequiredValue(_duration));
        var run = new SensitivityRun(parsed.GetValue(_bursts), parsed.GetValue(_seed))
        {
            DrawsCurves = !parsed.GetValue(_noCurves),
            MarginDb = _margin.Read(parsed),
            Cleans = !parsed.GetValue(_noCleaning),
        };
        string? folder = run.DrawsCurves && cases.Contains(SensitivityCase.Awgn)
            ? Directory.CreateDirectory(parsed.GetRequiredValue(_out)).FullName
            : null;

        SensitivityResult[] results = await Output.WithProgressAsync("Measuring", progress => Task.Run(() => run.Run(cases, links, progress)));
        if (results.Length == 0 && !cases.Contains(SensitivityCase.Noise))
        {
            return Output.Fail("--case: none of these cases has a target on the links given.");
        }

        Print(results, parsed.GetValue(_json));
        if (folder is not null)
        {
            await Console.Error.WriteLineAsync($"Curves: {SensitivityPlots.Save(results, folder)}");
        }

        bool quiet = !cases.Contains(SensitivityCase.Noise) || await ListenToNoiseAsync(links, noiseS, run.Seed, parsed.GetValue(_json));
        return quiet && results.All(result => result.IsMet) ? ExitCode.Done : ExitCode.CheckFailed;
    }
}
