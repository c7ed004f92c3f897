using System.CommandLine;
using System.Security.Cryptography;
using VdeSat.Codec;
using VdeSat.CommandLine;
using VdeSat.Earlier;
using VdeSat.Files;
using VdeSat.Hil;
using VdeSat.Modem;
using VdeSat.Monitor;
using VdeSat.Monitor.Reconstructions;
using VdeSat.Referee;

namespace VdeSat.Cli;

internal sealed class DecodeCommand
{
    private const string StandardInput = "standard input";

    private readonly Argument<string?> _file = new("FILE")
    {
        Description = "SigMF, WAV, RF64, Wave64, .sdriq, .ziq, GNU Radio or raw samples, also in gzip or zstd; - for standard input.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<bool> _json = new("--json") { Description = "Print one JSON object for each burst." };
    private readonly LinksOption _links = new("The Link IDs to search for. Default: all that fit.");
    private readonly WaveformsOption _waveforms = new("Search for these in place of Link IDs");
    private readonly NumberOption _rate = new("--rate", "HZ", 1000, 100e6, "Samples a second, if the recording does not say.");
    private readonly Option<string?> _format =
        new("--format") { HelpName = "cf32|cs16|cs8|cu8", Description = "The format of raw samples." };
    private readonly NumberOption _centre = new("--frequency", "HZ", 0, 100e9, "The recording's centre, if it does not say.");
    private readonly NumberOption _channel = new("--channel", "HZ", -50e6, 100e9, "The carrier to decode. Default: the centre.");
    private readonly NumberOption _maxOffset = new(
        "--max-offset", "HZ", 0, ReceiverOptions.OffsetLimitHz,
        "How far off the carrier to search. Default: 4900, or 1200 on terrestrial links.");

    private readonly Option<bool> _swap = new("--swap-iq") { Description = "Exchange I and Q, for radios that mirror the spectrum." };
    private readonly Option<string[]> _keys =
        new("--key") { HelpName = "PEM", Description = "Check bulletin boards with this public key. May be repeated." };
    private readonly Option<string?> _extract =
        new("--extract") { HelpName = "DIR", Description = "Write each whole session to a file in this folder." };
    private readonly Option<string?> _report =
        new("--report") { HelpName = "FILE.html", Description = "Write a page with the waterfall, bursts and constellations." };
    private readonly CpmSignatureOption _signature = new();
    private readonly ReadingsOption _readings = new(canFind: true);
    private readonly Option<string?> _saveReadings =
        new("--save-readings") { HelpName = "FILE", Description = "With --readings any, write what was found as a new readings file." };
    private readonly Option<string?> _radio = new("--radio")
    {
        HelpName = "ARGS",
        Description = "Listen on a SoapySDR device such as \"driver=rtlsdr\" until Ctrl-C, at --channel (default: 161912500).",
    };

    private readonly NumberOption _seconds = new("--seconds", "S", 0.001, 1e9, "Stop after this many seconds of signal.");

    private readonly CheckOptions _check = new();

    public static Command Create()
    {
        var self = new DecodeCommand();
        var command = new Command(
            "decode",
            "Find and decode the VDES bursts in a recording, or live from a radio.\n"
            + "Example: vdesat decode pass.sigmf-meta --key operator.pub.pem --extract files --report pass.html\n"
            + "Example: vdesat decode downlink.sigmf-meta --check --with uplink.sigmf-meta\n"
            + "Example: rtl_sdr -f 161800000 -s 1024000 - | vdesat decode - --format cu8 --rate 1024000 --frequency 161.8M --channel 161.9125M")
        {
            self._file, self._json, self._links, self._rate, self._format, self._centre, self._channel, self._maxOffset, self._swap,
            self._keys, self._extract, self._report, self._signature, self._readings, self._saveReadings, self._radio, self._seconds,
        };
        command.Add(self._waveforms);
        self._check.AddTo(command);
        command.SetAction(self.RunAsync);
        return command;
    }

    private static void Print(DecodedBurst burst) => Print(burst.ToLines());

    private static void Print(IEnumerable<string> lines)
    {
        foreach (string line in lines)
        {
            Console.WriteLine(Output.Printable(line));
        }
    }

    private static async Task TellAsync(Func<IReadOnlyList<string>> decode)
    {
        foreach (string line in await Task.Run(decode, CancellationToken.None))
        {
            Console.Error.WriteLine(Output.Printable(line));
        }
    }

    private static bool TrySave(FoundReadings found, string path)
    {
        if (found.IsEmpty)
        {
            Output.Warn($"no burst showed a reading, so {path} was not written");
            return false;
        }

        File.WriteAllText(path, ReadingsFile.Format(found.Commonest, found.Heading));
        Console.Error.WriteLine(Output.Printable($"Wrote the readings to {path}"));
        return true;
    }

    /// <summary>The path given to --save-readings. It is better refused now than after an hour of decoding.</summary>
    private string? ReadingsToSave(ParseResult parsed)
    {
        if (parsed.GetValue(_saveReadings) is not string path)
        {
            return null;
        }

        if (!_readings.IsAny(parsed))
        {
            throw new InputException("--save-readings needs --readings any");
        }

        if (Path.Exists(path))
        {
            throw new InputException(path, 0, "this exists already, and may hold readings set by hand; choose another name");
        }

        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        return path;
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken token)
    {
        _ = Waveforms(parsed);
        string? radio = parsed.GetValue(_radio);
        string? readingsPath = ReadingsToSave(parsed);
        ECDsa[] keys = [.. (parsed.GetValue(_keys) ?? []).Select(BoardKey.Load)];
        ExchangeCheck? check = _check.Read(parsed);
        List<(string Path, double? ChannelHz)> others = _check.Others(parsed, parsed.GetValue(_file));
        var options = new DecodeOptions
        {
            Links = _links.Read(parsed),
            ChannelHz = _channel.Read(parsed) ?? (radio is null ? null : _centre.Read(parsed) ?? Channels.CentreHz(Channels.UpperBoardChannel)),
            MaxOffsetHz = _maxOffset.Read(parsed),
            Seconds = _seconds.Read(parsed),
            SwapIq = parsed.GetValue(_swap),
            CpmSignature = parsed.GetValue(_signature) is null ? null : _signature.Load(parsed),
            Readings = _readings.Load(parsed),
            FindsReadings = _readings.IsAny(parsed),
        };
        Action<DecodedBurst> print = parsed.GetValue(_json) ? burst => Output.Json(burst.ToJson()) : Print;
        DecodeRun NewRun(DecodeOptions decoding, string? reportPath) => new()
        {
            Options = decoding,
            Keys = keys,
            ExtractFolder = parsed.GetValue(_extract),
            ReportPath = reportPath,
            OnBurst = check is null ? print : check.Add,
            OnWarning = Output.Warn,
        };

        DecodeRun run = NewRun(options, parsed.GetValue(_report));
        await TellAsync(() => radio is null ? Read(run, parsed.GetValue(_file), check, parsed, token) : Listen(run, radio, check, parsed, token));
        foreach ((string path, double? channelHz) in others)
        {
            await TellAsync(() => Read(NewRun(options with { ChannelHz = channelHz }, null), path, check, parsed, token));
        }

        Array.ForEach(keys, key => key.Dispose());
        Verdict? verdict = check?.Judge();
        if (verdict is not null)
        {
            CheckOptions.Print(verdict, parsed.GetValue(_json));
        }

        if ((readingsPath is not null && !TrySave(run.Found, readingsPath)) || verdict?.Breaches.Count > 0)
        {
            return ExitCode.CheckFailed;
        }

        return token.IsCancellationRequested && radio is null ? ExitCode.Interrupted : ExitCode.Done;
    }

    private EarlierWaveform[] Waveforms(ParseResult parsed) =>
        _waveforms.Read(parsed, "--link", "--key", "--cpm-signature", "--readings", "--save-readings", "--check", "--with");

    private IReadOnlyList<string> Decode(
        DecodeRun run, ISampleSource samples, string name, DecodeProgress progress, ParseResult parsed, CancellationToken token)
    {
        if (Waveforms(parsed) is not { Length: > 0 } waveforms)
        {
            return run.Decode(samples, name, progress.Show, token);
        }

        Action<DecodedFrame> print = parsed.GetValue(_json) ? frame => Output.Json(frame.ToJson()) : frame => Print(frame.ToLines());
        return new FrameDecodeRun(run, waveforms, print).Decode(samples, name, progress.Show, token);
    }

    private IReadOnlyList<string> Listen(DecodeRun run, string radio, ExchangeCheck? check, ParseResult parsed, CancellationToken token)
    {
        if ((parsed.GetValue(_file) ?? parsed.GetValue(_format)) is not null)
        {
            throw new InputException("--radio takes the place of FILE and --format; give one or the other");
        }

        using LiveSource source = LiveSource.Open(
            _rate.Read(parsed) is { } rateHz ? $"{radio},rate={rateHz}" : radio,
            run.Options.ChannelHz!.Value,
            line => Console.Error.WriteLine(Output.Printable(line)),
            token);
        bool triesEveryLink = run.Options.Links.Count == 0 && Waveforms(parsed).Length == 0;
        if (run.Options.CpmSignature is null && (triesEveryLink || run.Options.Links.Contains(LinkId.UplinkSignalling)))
        {
            Output.Warn("Link 20 uses the built-in signature, which cannot decode other makers' equipment; see --cpm-signature");
        }

        ISampleSource samples = check?.Open(source, "the radio", run.Options) ?? source;
        return Decode(run, samples, "the radio", new DecodeProgress(source.SampleRateHz, null), parsed, token);
    }

    private IReadOnlyList<string> Read(DecodeRun run, string? file, ExchangeCheck? check, ParseResult parsed, CancellationToken token)
    {
        string path = file
            ?? throw new InputException("name a recording, - for standard input, or a --radio. See 'vdesat decode --help'.");
        var options = new RecordingOptions
        {
            SampleRateHz = _rate.Read(parsed),
            CentreHz = _centre.Read(parsed),
            Format = parsed.GetValue(_format),
            Warn = Output.Warn,
        };
        using RecordingReader reader = path == "-"
            ? RecordingReader.FromStream(Console.OpenStandardInput(), StandardInput, options)
            : RecordingReader.Open(path, options);
        string name = path == "-" ? StandardInput : Path.GetFileName(path);
        ISampleSource samples = check?.Open(reader, name, run.Options) ?? reader;
        return Decode(run, samples, name, new DecodeProgress(reader.SampleRateHz, reader.SampleCount), parsed, token);
    }
}
