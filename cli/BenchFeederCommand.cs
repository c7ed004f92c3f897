using System.CommandLine;
using VdeSat.Files;
using VdeSat.Hil.FeederBench;

namespace VdeSat.Cli;

internal sealed class BenchFeederCommand : Command
{
    private const string Help = """
        Measure the feeder link: a gateway and a payload as processes, with a slow TCP proxy between payload and broker.

        Example:
          vdesat bench feeder --rate 14.4kbit/s --delay 0.7s --up 2 --down 2 --tls
        """;

    // The payload's store, and its outbox, hold a few more files than this.
    private const int MostFiles = 480;

    private readonly Option<string> _rate = Text("--rate", "RATE", "The link's rate in each direction. Default: 14.4kbit/s.");
    private readonly Option<string> _delay = Text("--delay", "TIME", "Its delay each way. Default: 0.7s.");
    private readonly Option<string> _up = Text("--up", "N", "How many files of 100 kB go up. Default: 2.");
    private readonly Option<string> _down = Text("--down", "N", "How many come down meanwhile. Default: 0.");
    private readonly Option<string> _kill = Text("--kill-after", "TIME", "Kill payload and gateway in turn, this long into each contact.");
    private readonly Option<string> _gateway = Text("--gateway-program", "FILE", "The vdesat of another release, to run as the gateway.");
    private readonly Option<string> _payload = Text("--payload-program", "FILE", "The vdesat of another release, to run as the payload.");
    private readonly Option<bool> _tls = new("--tls") { Description = "Connect the payload with TLS." };
    private readonly Option<bool> _mosquitto = new("--mosquitto") { Description = "Use Mosquitto in place of the embedded broker." };
    private readonly Option<bool> _json = new("--json") { Description = "Print the figures as one JSON object." };

    public BenchFeederCommand()
        : base("feeder", Help)
    {
        foreach (Option option in new Option[] { _rate, _delay, _up, _down, _tls, _mosquitto, _kill, _gateway, _payload, _json })
        {
            Add(option);
        }

        SetAction(RunAsync);
    }

    private static Option<string> Text(string name, string value, string description) => new(name) { HelpName = value, Description = description };

    private static T Read<T>(ParseResult parsed, Option<string> option, string usual, Func<string, T> parse) =>
        Flag.Read(option.Name, parsed.GetValue(option) ?? usual, parse);

    private static string[] Program(ParseResult parsed, Option<string> option) => parsed.GetValue(option) switch
    {
        null => HilRunCommand.OwnCommand(),
        string path when File.Exists(path) => [Path.GetFullPath(path)],
        string path => throw new InputException($"{option.Name}: {path}: no such file."),
    };

    private static double Seconds(string text) => TimeText.ParseDuration(text).TotalSeconds;

    private async Task RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        var options = new FeederBenchOptions(
            Program(parsed, _gateway), Program(parsed, _payload), Read(parsed, _rate, "14400", BitRate.Parse), Read(parsed, _delay, "0.7s", Seconds))
        {
            FilesUp = (int)Read(parsed, _up, "2", text => Quantity.ParseInteger(text, 0, MostFiles)),
            FilesDown = (int)Read(parsed, _down, "0", text => Quantity.ParseInteger(text, 0, MostFiles)),
            Tls = parsed.GetValue(_tls),
            Mosquitto = parsed.GetValue(_mosquitto),
            KillAfterS = parsed.GetValue(_kill) is null ? null : Read(parsed, _kill, "", Seconds),
        };
        if (options.FilesUp + options.FilesDown == 0)
        {
            throw new InputException("Give --up or --down at least one file.");
        }

        FeederFigures figures = await Output.WithProgressAsync("Sending files", progress => new FeederBenchmark(options).RunAsync(progress, cancel));
        if (parsed.GetValue(_json))
        {
            Output.Json(figures);
            return;
        }

        (string Label, double? Value, string Unit)[] rows =
        [
            ("Content up, over the whole contact", 100 * figures.Up?.Whole, "% of the rate"),
            ("Content up, once the rate is found", 100 * figures.Up?.Steady, "% of the rate"),
            ("Content down, over the whole contact", 100 * figures.Down?.Whole, "% of the rate"),
            ("Content down, once the rate is found", 100 * figures.Down?.Steady, "% of the rate"),
            ("A small message of priority 15 is known to be on board", figures.UrgentMessageS, " s"),
            ("A cancellation is confirmed", figures.CancellationS, " s"),
            ("Silence is confirmed", figures.SilenceS, " s"),
        ];
        Output.Table(["Measure", "Result"], rows.Where(row => row.Value is not null).Select(row => new[] { row.Label, $"{row.Value:0.#}{row.Unit}" }));
    }
}
