using System.CommandLine;
using VdeSat.CommandLine;
using VdeSat.Files;
using VdeSat.Hil.Measuring;
using VdeSat.Modem;
using VdeSat.Monitor;

namespace VdeSat.Cli;

internal sealed class HilMeasureCommand
{
    private readonly Argument<string> _file = new("FILE") { Description = "A capture, of any kind that 'vdesat decode' reads." };
    private readonly LinksOption _links = new("The Link IDs to look for. Default: all that fit.");
    private readonly NumberOption _rate = new("--rate", "HZ", 1000, 100e6, "Samples a second, if the capture does not say.");
    private readonly Option<string?> _format = new("--format") { HelpName = "cf32|cs16|cs8|cu8", Description = "The format of a raw file." };
    private readonly NumberOption _centre = new("--frequency", "HZ", 0, 100e9, "The capture's centre, if it does not say.");
    private readonly NumberOption _channel = new("--channel", "HZ", -50e6, 100e9, "The transmitter's nominal carrier. Default: the centre.");
    private readonly Option<string?> _start = new("--start") { HelpName = "TIME", Description = "UTC at the first sample, for slot timing." };
    private readonly NumberOption _maxOffset =
        new("--max-offset", "HZ", 0, ReceiverOptions.OffsetLimitHz, "How far off to search. Default: 4900.");
    private readonly NumberOption _maxBursts = new("--max-bursts", "N", 1, 10_000, "How many bursts to measure. Default: the first 100.");
    private readonly Option<bool> _swap = new("--swap-iq") { Description = "Exchange I and Q, for radios that mirror the spectrum." };
    private readonly Option<string?> _report =
        new("--report") { HelpName = "FILE.html", Description = "Write a page with a plot of each measurement." };
    private readonly Option<bool> _json = new("--json") { Description = "Print each measurement of each burst as a line of JSON." };
    private readonly CpmSignatureOption _signature = new();
    private readonly ReadingsOption _readings = new();

    public static Command Create()
    {
        var self = new HilMeasureCommand();
        var command = new Command(
            "measure",
            "Judge a capture of any transmitter against the standard. Exit code 1 means that it fails.\n"
            + "Example: vdesat hil measure capture.sigmf-meta --report transmitter.html")
        {
            self._file, self._links, self._rate, self._format, self._centre, self._channel, self._start, self._maxOffset, self._maxBursts,
            self._swap, self._report, self._json, self._signature, self._readings,
        };
        command.SetAction(self.RunAsync);
        return command;
    }

    private MeasureOptions Read(ParseResult parsed) => new()
    {
        Recording = new RecordingOptions
        {
            SampleRateHz = _rate.Read(parsed),
            CentreHz = _centre.Read(parsed),
            Format = parsed.GetValue(_format),
            Warn = Output.Warn,
        },
        Search = new DecodeOptions
        {
            ChannelHz = _channel.Read(parsed),
            Links = _links.Read(parsed),
            MaxOffsetHz = _maxOffset.Read(parsed),
            SwapIq = parsed.GetValue(_swap),
            CpmSignature = parsed.GetValue(_signature) is null ? null : _signature.Load(parsed),
            Readings = _readings.Load(parsed),
        },
        Start = parsed.GetValue(_start) is string start ? TimeText.ParseInstant(start).ToDateTimeOffset() : null,
        MaxBursts = (int?)_maxBursts.Read(parsed) ?? new MeasureOptions().MaxBursts,
    };

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken token)
    {
        string path = parsed.GetRequiredValue(_file);
        string? report = parsed.GetValue(_report);
        if (report is not null)
        {
            ReportFile.Prepare(report);
        }

        var meter = new CaptureMeter(path, Read(parsed));
        IReadOnlyList<Measurement> all = await Output.WithProgressAsync("Measuring", progress => Task.Run(() => meter.Measure(progress, token)));
        if (all.Count == 0)
        {
            Console.Error.WriteLine(meter.CaptureFault is { } fault
                ? $"not measured: no burst decodes in {Output.Printable(path)}, and {fault}."
                : $"FAIL: no burst decodes in {Output.Printable(path)}.");
            meter.Hints.ToList().ForEach(hint => Console.Error.WriteLine(Output.Printable(hint)));
            return meter.CaptureFault is null ? ExitCode.CheckFailed : ExitCode.Done;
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
            int bursts = MeasurementReport.CountBursts(all);
            int unknown = worst.Count(one => one.Verdict == Verdict.NotMeasured);
            Console.WriteLine(
                $"{MeasurementReport.Overall(worst)}: {failed} of {worst.Count} checks failed"
                + $"{(unknown > 0 ? $", and {unknown} not measured" : "")}; bursts measured: {bursts}.");
        }

        if (report is not null)
        {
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
