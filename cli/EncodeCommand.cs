using System.CommandLine;
using VdeSat.Codec;
using VdeSat.CommandLine;
using VdeSat.Earlier;
using VdeSat.Monitor.Export;
using VdeSat.Monitor.Reconstructions;

namespace VdeSat.Cli;

internal sealed class EncodeCommand : Command
{
    private const string Help = """
        Encode one burst, and print a stage of the transmitter or save the shaped signal.

        Examples:
          vdesat encode --link 32 --payload 0102ff --stage chips
          vdesat encode --link 22 --payload @report.bin --rate 96000 --out burst.sigmf-meta
          vdesat encode --waveform m0-02 --datagram chart.png --rate 192000 --out chart.sigmf-meta
        """;

    private readonly Option<int?> _link = new("--link") { HelpName = "N", Description = "The Link ID." };
    private readonly WaveformsOption _waveform = new("In place of --link, one of", "NAME");
    private readonly Option<string?> _datagram = new("--datagram")
    {
        HelpName = "FILE",
        Description = "With --waveform and in place of --payload, send a file as a datagram, in as many bursts as it takes.",
    };

    private readonly Option<string> _payload = new("--payload")
    {
        HelpName = "HEX|@FILE",
        Description = "The payload, without CRC. A short one is filled with zeros.",
    };

    private readonly Option<GoldCode> _gold = new("--gold")
    {
        HelpName = "ss0|ss1",
        Description = "The code that spreads Links 25 and 32. Default: ss0.",
    };

    private readonly Option<Stage?> _stage = new("--stage")
    {
        HelpName = "coded|scrambled|channel|chips",
        Description = "Print a line of 0 and 1, or for chips 'I Q' a line. Default: chips, unless --out is given.",
    };

    private readonly Option<string?> _out = new("--out")
    {
        HelpName = "FILE.sigmf-meta",
        Description = "Save the burst as SigMF, in cf32_le at unit power.",
    };

    private readonly NumberOption _rate = new("--rate", "HZ", 1, 100e6, "The sample rate for --out.");
    private readonly NumberOption _frequency = new("--frequency", "HZ", 0, 1e11, "The carrier to name in the metadata.");
    private readonly CpmSignatureOption _signature = new();
    private readonly ReadingsOption _readings = new();

    public EncodeCommand()
        : base("encode", Help)
    {
        foreach (Option option in new Option[] { _link, _waveform, _payload, _datagram, _gold, _stage, _rate, _out, _frequency, _signature, _readings })
        {
            Add(option);
        }

        SetAction(Run);
    }

    private enum Stage
    {
        Coded = BurstStage.Coded,
        Scrambled = BurstStage.Scrambled,
        Channel = BurstStage.Channel,
        Chips,
    }

    private static void WarnOfAliasing(double rateHz, double occupiedHz)
    {
        if (rateHz < occupiedHz)
        {
            Output.Warn($"the signal is {occupiedHz:0} Hz wide, so at this rate its edges alias");
        }
    }

    private int Run(ParseResult parsed)
    {
        (string? path, double? rateHz, Stage? stage) = (parsed.GetValue(_out), _rate.Read(parsed), parsed.GetValue(_stage));
        EarlierWaveform[] waveforms = _waveform.Read(parsed, "--link", "--cpm-signature", "--readings");
        (bool hasPayload, bool hasDatagram) = (parsed.GetValue(_payload) is not null, parsed.GetValue(_datagram) is not null);
        string? fault = (path, rateHz) switch
        {
            _ when waveforms.Length == 0 && parsed.GetValue(_link) is null => "Option '--link' is required, or else --waveform.",
            _ when waveforms.Length > 1 => "--waveform takes one name here.",
            _ when hasDatagram && (hasPayload || waveforms.Length == 0) => "--datagram needs --waveform, and takes the place of --payload.",
            _ when !hasPayload && !hasDatagram => "Option '--payload' is required.",
            _ when parsed.GetValue(_payload) is "@" => "--payload needs the name of a file after @.",
            (null, not null) or (not null, null) => "--rate HZ and --out FILE.sigmf-meta go together.",
            _ when !Enum.IsDefined(stage ?? Stage.Chips) => "--stage is coded, scrambled, channel or chips.",
            _ when !Enum.IsDefined(parsed.GetValue(_gold)) => "--gold is ss0 or ss1.",
            _ when waveforms.Length > 0 && parsed.GetValue(_gold) != GoldCode.Ss0 => "--gold: each earlier waveform has only its table's code.",
            _ => null,
        };
        if (fault is not null)
        {
            return Output.Fail(fault);
        }

        if (waveforms is [var waveform])
        {
            return Run(parsed, waveform);
        }

        var request = new BurstRequest(parsed.GetValue(_link)!.Value, parsed.GetRequiredValue(_payload), parsed.GetValue(_gold))
        {
            Readings = _readings.Load(parsed),
        };
        Modem.CpmSignature signature = _signature.Load(parsed);
        if (path is not null)
        {
            (string saved, long samples) = request.WriteRecording(path, rateHz!.Value, _frequency.Read(parsed), signature);
            Console.Error.WriteLine($"Wrote {samples} samples of {request.Waveform} to {Output.Printable(saved)}");
            WarnOfAliasing(rateHz.Value, request.OccupiedHz);
        }

        return PrintStage(parsed, request.WriteBits, request.WriteChips);
    }

    private int Run(ParseResult parsed, EarlierWaveform waveform)
    {
        FrameRequest request = parsed.GetValue(_datagram) is { } file
            ? FrameRequest.OfDatagram(waveform, file)
            : FrameRequest.OfPayload(waveform, parsed.GetRequiredValue(_payload));
        if (parsed.GetValue(_out) is { } path && _rate.Read(parsed) is { } rateHz)
        {
            (string saved, long samples) = request.WriteRecording(path, rateHz, _frequency.Read(parsed));
            Console.Error.WriteLine($"Wrote {samples} samples, {request.Bursts} burst(s) of {waveform.Name}, to {Output.Printable(saved)}");
            WarnOfAliasing(rateHz, waveform.OccupiedHz);
        }

        Console.Error.WriteLine($"{waveform.Name} is {EarlierWaveform.Caveat}.");
        return PrintStage(parsed, request.WriteBits, request.WriteChips);
    }

    private int PrintStage(ParseResult parsed, Action<BurstStage, TextWriter> writeBits, Action<TextWriter> writeChips)
    {
        Stage? stage = parsed.GetValue(_stage);
        using var output = new StreamWriter(Console.OpenStandardOutput()) { NewLine = "\n" };
        if (stage is not (null or Stage.Chips))
        {
            writeBits((BurstStage)stage, output);
        }
        else if (stage is not null || parsed.GetValue(_out) is null)
        {
            writeChips(output);
        }

        return ExitCode.Done;
    }
}
