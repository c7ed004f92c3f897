using System.CommandLine;
using VdeSat.Radio.Driver;
using VdeSat.Radio.Soapy;
using VdeSat.Radio.Stations;

namespace VdeSat.CommandLine;

/// <summary>The flags that put a station on a SoapySDR device.</summary>
public class RadioOptions
{
    public Option<string?> Radio { get; } = new("--radio")
    {
        HelpName = "ARGS",
        Description = "A SoapySDR device, such as \"driver=uhd,type=b200,tx_gain=30\"; docs/radios.md lists the keys.",
    };

    protected Option<bool> Transmit { get; } = new("--transmit")
    {
        Description = "Let a real radio transmit. You need a licence, or a cable and an attenuator in place of an antenna.",
    };

    public virtual void AddTo(Command command)
    {
        command.Add(Radio);
        command.Add(Transmit);
    }

    public bool IsSoapy(ParseResult parsed) => parsed.GetValue(Radio)?.Contains('=', StringComparison.Ordinal) == true;

    /// <summary>Runs the station until cancelled.</summary>
    public virtual void Run(ParseResult parsed, IStation station, DriverOptions options, CancellationToken token) =>
        new StationDriver(station, Opener(parsed), options).Run(token);

    protected Func<IRadio> Opener(ParseResult parsed) =>
        SoapyRadio.Opener(parsed.GetRequiredValue(Radio)!, parsed.GetValue(Transmit), StationOptions.Log);
}
