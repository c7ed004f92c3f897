using System.CommandLine;
using VdeSat.CommandLine;
using VdeSat.Hil.Rig;
using VdeSat.Radio.Driver;
using VdeSat.Radio.Stations;

namespace VdeSat.Cli;

/// <summary>A station's radio flags, and the one by which the rig puts its agent in the station's process.</summary>
internal sealed class RigRadioOptions : RadioOptions
{
    private readonly Option<string?> _rig = new("--rig") { Description = "Set by 'vdesat hil run'.", Hidden = true };

    public override void AddTo(Command command)
    {
        base.AddTo(command);
        command.Add(_rig);
    }

    public override void Run(ParseResult parsed, IStation station, DriverOptions options, CancellationToken token)
    {
        if (parsed.GetValue(_rig) is { } folder)
        {
            new RigAgent(folder).Run(station, Opener(parsed), options, token);
        }
        else
        {
            base.Run(parsed, station, options, token);
        }
    }
}
