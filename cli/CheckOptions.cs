using System.CommandLine;
using VdeSat.Files;
using VdeSat.Monitor;
using VdeSat.Referee;

namespace VdeSat.Cli;

/// <summary>The flags of <c>decode --check</c>.</summary>
internal sealed class CheckOptions
{
    private readonly Option<bool> _check = new("--check")
    {
        Description = "Audit the exchange against Annex 5, and print its breaches in place of its bursts. The exit code is 1 if there are any.",
    };

    private readonly Option<string[]> _with = new("--with")
    {
        HelpName = "FILE",
        Description = "With --check, another recording of the same exchange, such as its uplink. May be repeated.",
    };

    private readonly NumberOption _uplinkChannel = new(
        "--uplink-channel", "HZ", -50e6, 100e9,
        "With --check, the carrier to decode in each --with file, or with none a second carrier in FILE.");

    private readonly Option<bool> _lossless = new("--lossless")
    {
        Description = "With --check, say that no burst was lost, as on a cable, so that a missing one is a breach.",
    };

    private readonly Option<bool> _halfDuplex = new("--half-duplex")
    {
        Description = "With --check, say that the satellite is half duplex, so that it must put downlinks before uplinks.",
    };

    private Option[] Details => [_with, _uplinkChannel, _lossless, _halfDuplex];

    public static void Print(Verdict verdict, bool asJson)
    {
        if (asJson)
        {
            verdict.ToJson().ToList().ForEach(Output.Json);
        }
        else
        {
            verdict.ToLines().Select(Output.Printable).ToList().ForEach(Console.WriteLine);
        }
    }

    public void AddTo(Command command)
    {
        command.Add(_check);
        Array.ForEach(Details, command.Add);
    }

    /// <summary>The check that was asked for, if any.</summary>
    public ExchangeCheck? Read(ParseResult parsed)
    {
        if (parsed.GetValue(_check))
        {
            Losses losses = parsed.GetValue(_lossless) ? Losses.Nobody : Losses.Anyone;
            return new ExchangeCheck(new AuditOptions { Losses = losses, IsHalfDuplex = parsed.GetValue(_halfDuplex) });
        }

        if (Array.Find(Details, option => parsed.GetResult(option) is { Implicit: false }) is { } stray)
        {
            throw new InputException($"{stray.Name} goes with --check");
        }

        return null;
    }

    /// <summary>The recordings to decode after the first, each with its carrier.</summary>
    public List<(string Path, double? ChannelHz)> Others(ParseResult parsed, string? file)
    {
        double? channelHz = _uplinkChannel.Read(parsed);
        string[] paths = parsed.GetValue(_with) ?? [];
        if (paths.Length == 0 && channelHz is not null)
        {
            paths = [file ?? "-"];
        }

        if (paths.Length > 0 && (file is null || paths.Contains("-")))
        {
            throw new InputException("--with and --uplink-channel need recordings in files, because a radio or a pipe can be read only once");
        }

        // Better refused now than after the first recording has been decoded.
        if (Array.Find(paths, path => !File.Exists(path)) is { } missing)
        {
            throw new InputException(missing, 0, "no such file");
        }

        return [.. paths.Select(path => (path, channelHz))];
    }
}
