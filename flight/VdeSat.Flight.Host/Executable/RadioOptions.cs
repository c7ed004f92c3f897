using System.CommandLine;
using VdeSat.Hil.Soapy;
using VdeSat.Modem.Radio;
using VdeSat.Modem.Stations;

namespace VdeSat.Cli;

/// <summary>Stands in for the command line's class of this name, which would bring the whole test rig on board.</summary>
internal sealed class RadioOptions
{
    private readonly Option<bool> _transmit = new("--transmit") { Description = "Let a real radio transmit. You need a licence." };

    public Option<string?> Radio { get; } = new("--radio") { HelpName = "ARGS", Description = "A SoapySDR device, such as \"driver=uhd\"." };

    public void AddTo(Command command)
    {
        command.Add(Radio);
        command.Add(_transmit);
    }

    public bool IsSoapy(ParseResult parsed) => parsed.GetValue(Radio)?.Contains('=', StringComparison.Ordinal) == true;

    public void Run(ParseResult parsed, IStation station, DriverOptions options, CancellationToken token)
    {
        Func<IRadio> open = SoapyRadio.Opener(parsed.GetRequiredValue(Radio)!, parsed.GetValue(_transmit), StationOptions.Log);
        new StationDriver(station, open, options).Run(token);
    }
}
