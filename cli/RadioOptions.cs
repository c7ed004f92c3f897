using System.CommandLine;
using VdeSat.Hil;
using VdeSat.Modem.Radio;
using VdeSat.Modem.Stations;

namespace VdeSat.Cli;

/// <summary>The flags that put a payload or a ship on a SoapySDR device.</summary>
internal sealed class RadioOptions
{
    private readonly Option<bool> _transmit = new("--transmit")
    {
        Description = "Let a real radio transmit. You need a licence, or a cable and an attenuator in place of an antenna.",
    };

    private readonly Option<string?> _rig = new("--rig") { Description = "Set by 'vdesat hil run'.", Hidden = true };

    public Option<string?> Radio { get; } = new("--radio")
    {
        HelpName = "ARGS",
        Description = "A SoapySDR device, such as \"driver=uhd,type=b200,tx_gain=30\"; docs/rig.md lists the keys.",
    };

    public void AddTo(Command command)
    {
        command.Add(Radio);
        command.Add(_transmit);
        command.Add(_rig);
    }

    public bool IsSoapy(ParseResult parsed) => parsed.GetValue(Radio)?.Contains('=', StringComparison.Ordinal) == true;

    /// <summary>Runs the station until cancelled.</summary>
    public void Run(ParseResult parsed, IStation station, DriverOptions options, CancellationToken token) => StationRadio.Run(
        station,
        parsed.GetRequiredValue(Radio)!,
        parsed.GetValue(_transmit),
        parsed.GetValue(_rig),
        options with { Log = options.Log ?? (line => Console.Error.WriteLine(Output.Printable(line))) },
        token);
}
