using System.CommandLine;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Hil.Measuring;
using VdeSat.Modem;

namespace VdeSat.Cli;

internal sealed class HilMeasureCommand
{
    private readonly Argument<string> _file = new("FILE") { Description = "A capture: SigMF, WAV or raw samples." };
    private readonly Option<string?> _links = new("--link") { HelpName = "N,…", Description = "The Link IDs to look for. Default: all that fit." };
    private readonly Option<double?> _rate = new("--rate") { HelpName = "HZ", Description = "Samples a second, if the file does not say." };
    private readonly Option<string?> _format = new("--format") { HelpName = "cf32|cs16|cs8|cu8", Description = "The format of a raw file." };
    private readonly Option<double?> _centre = new("--frequency") { HelpName = "HZ", Description = "The capture's centre, if the file does not say." };
    private readonly Option<double?> _channel = new("--channel") { HelpName = "HZ", Description = "The transmitter's nominal carrier. Default: the centre." };
    private readonly Option<string?> _start = new("--start") { HelpName = "TIME", Description = "UTC at the first sample, for slot timing." };
    private readonly Option<double?> _maxOffset = new("--max-offset") { HelpName = "HZ", Description = "How far off frequency to search. Default: 4900." };
    private readonly Option<int?> _maxBursts = new("--max-bursts") { HelpName = "N", Description = "How many bursts to measure. Default: the first 100." };
    private readonly Option<string?> _report = new("--report") { HelpName = "FILE.html", Description = "Write a page with a plot of each measurement." };
    private readonly Option<bool> _json = new("--json") { Description = "Print each measurement of each burst as a line of JSON." };
    private readonly CpmSignatureOption _signature = new();

    public static Command Create()
    {
        var self = new HilMeasureCommand();
        var command = new Command(
            "measure",
            "Judge a capture of any transmitter against the standard. Exit code 1 means that it fails.\n"
            + "Example: vdesat hil measure capture.sigmf-meta --report transmitter.html")
        {
            self._file, self._links, self._rate, self._format, self._centre, self._channel, self._start, self._maxOffset, self._maxBursts,
            self._report, self._json, self._signature,
        };
        command.SetAction(self.RunAsync);
        return command;
    }

    private static LinkId ParseLink(string text) => int.TryParse(text, out int id) && id is >= 0 and <= 63 && Waveform.Find(new LinkId(id)) is not null
        ? new LinkId(id)
        : throw new FormatException($"--link: '{text}' is not a Link ID that has a waveform");

    private MeasureOptions Read(ParseResult parsed)
    {
        var defaults = new MeasureOptions();
        double maxOffsetHz = parsed.GetValue(_maxOffset) ?? defaults.MaxOffsetHz;
        int maxBursts = parsed.GetValue(_maxBursts) ?? defaults.MaxBursts;
        return new MeasureOptions
        {
            Recording = new RecordingOptions
            {
                SampleRateHz = parsed.GetValue(_rate),
                CentreHz = parsed.GetValue(_centre),
                Format = parsed.GetValue(_format),
                Warn = Output.Warn,
            },
            ChannelHz = parsed.GetValue(_channel),
            Links = [.. (parsed.GetValue(_links) ?? "").Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries).Select(ParseLink)],
            Signature = _signature.Load(parsed),
            Start = parsed.GetValue(_start) is string start ? TimeText.ParseInstant(start).ToDateTimeOffset() : null,
            MaxOffsetHz = maxOffsetHz is > 0 and <= ReceiverOptions.OffsetLimitHz
                ? maxOffsetHz
                : throw new FormatException($"--max-offset must be above 0 and at most {ReceiverOptions.OffsetLimitHz} Hz"),
            MaxBursts = maxBursts is >= 1 and <= 10_000 ? maxBursts : throw new FormatException("--max-bursts must be from 1 to 10000"),
        };
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken token)
    {
        string path = parsed.GetRequiredValue(_file);
        var meter = new CaptureMeter(path, Read(parsed));
        IReadOnlyList<Measurement> all = await Output.WithProgressAsync("Measuring", progress => Task.Run(() => meter.Measure(progress, token)));
        if (all.Count == 0)
        {
            Console.Error.WriteLine(
                $"FAIL: no burst decodes in {Output.Printable(path)}; {meter.Undecoded} had syncwords but a bad CRC. "
                + "Check --channel and --rate, widen --max-offset, or give --cpm-signature for Link 20.");
            return ExitCode.CheckFailed;
        }

        IReadOnlyList<Measurement> worst = Measurement.Worst(all);
        int failed = worst.Count(one => one.Verdict == Verdict.Fail);
        if (parsed.GetValue(_json))
        {
            all.ToList().ForEach(PrintJson);
        }
        else
        {
            Output.Table(MeasurementReport.Headings, worst.Select(one => MeasurementReport.Row(one).Select(cell => cell.Text)));
            Console.WriteLine($"{(failed > 0 ? "FAIL" : "Pass")}: {failed} of {worst.Count} checks failed; bursts measured: {MeasurementReport.CountBursts(all)}.");
        }

        if (parsed.GetValue(_report) is string report)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(report))!);
            MeasurementReport.Build(path, all).Save(report);
        }
        else if (!parsed.GetValue(_json))
        {
            Console.Error.WriteLine("Add --report FILE.html for the plots.");
        }

        return failed > 0 ? ExitCode.CheckFailed : ExitCode.Done;
    }

    private static void PrintJson(Measurement one) => Output.Json(new
    {
        one.TimeS,
        LinkId = one.Link.Value,
        Measurement = Names.Of(one.Parameter),
        Value = one.Value is double value && double.IsFinite(value) ? value : (double?)null,
        one.Limit.Unit,
        LimitMin = one.Limit.Min,
        LimitMax = one.Limit.Max,
        Verdict = Names.Of(one.Verdict),
        one.Limit.Clause,
        one.Note,
    });
}
