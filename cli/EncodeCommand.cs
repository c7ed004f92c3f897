using System.CommandLine;
using VdeSat.Codec;
using VdeSat.CommandLine;
using VdeSat.Monitor.Export;

namespace VdeSat.Cli;

internal sealed class EncodeCommand : Command
{
    private const string Help = """
        Encode one burst, and print a stage of the transmitter or save the shaped signal.

        Examples:
          vdesat encode --link 32 --payload 0102ff --stage chips
          vdesat encode --link 22 --payload @report.bin --rate 96000 --out burst.sigmf-meta
        """;

    private readonly Option<int> _link = new("--link") { Required = true, HelpName = "N", Description = "The Link ID." };
    private readonly Option<string> _payload = new("--payload")
    {
        Required = true,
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
        foreach (Option option in new Option[] { _link, _payload, _gold, _stage, _rate, _out, _frequency, _signature, _readings })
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

    private int Run(ParseResult parsed)
    {
        (string? path, double? rateHz, Stage? stage) = (parsed.GetValue(_out), _rate.Read(parsed), parsed.GetValue(_stage));
        string? fault = (path, rateHz) switch
        {
            _ when parsed.GetValue(_payload) is "@" => "--payload needs the name of a file after @.",
            (null, not null) or (not null, null) => "--rate HZ and --out FILE.sigmf-meta go together.",
            _ when !Enum.IsDefined(stage ?? Stage.Chips) => "--stage is coded, scrambled, channel or chips.",
            _ when !Enum.IsDefined(parsed.GetValue(_gold)) => "--gold is ss0 or ss1.",
            _ => null,
        };
        if (fault is not null)
        {
            return Output.Fail(fault);
        }

        var request = new BurstRequest(parsed.GetValue(_link), parsed.GetRequiredValue(_payload), parsed.GetValue(_gold))
        {
            Readings = _readings.Load(parsed),
        };
        Modem.CpmSignature signature = _signature.Load(parsed);
        if (path is not null)
        {
            (string saved, long samples) = request.WriteRecording(path, rateHz!.Value, _frequency.Read(parsed), signature);
            Console.Error.WriteLine($"Wrote {samples} samples of {request.Waveform} to {Output.Printable(saved)}");
            if (rateHz < request.OccupiedHz)
            {
                Output.Warn($"the signal is {request.OccupiedHz:0} Hz wide, so at this rate its edges alias");
            }
        }

        using var output = new StreamWriter(Console.OpenStandardOutput()) { NewLine = "\n" };
        if (stage is not (null or Stage.Chips))
        {
            request.WriteBits((BurstStage)stage, output);
        }
        else if (stage is not null || path is null)
        {
            request.WriteChips(output);
        }

        return ExitCode.Done;
    }
}
