using System.CommandLine;
using NodaTime;
using VdeSat.Feeder;
using Command = System.CommandLine.Command;

namespace VdeSat.CommandLine;

/// <summary>The flags that put gateway, payload and ship on one clock for a trial.</summary>
public sealed class ClockOptions
{
    private readonly Option<string?> _offset = new("--clock-offset") { HelpName = "SECONDS", Description = ClockFlags.OffsetHelp };
    private readonly Option<string?> _rate = new("--clock-rate") { HelpName = "FACTOR", Description = ClockFlags.RateHelp };
    private readonly Option<string?> _origin = new("--clock-origin") { HelpName = "TIME", Description = ClockFlags.OriginHelp };

    public void AddTo(Command command)
    {
        command.Add(_offset);
        command.Add(_rate);
        command.Add(_origin);
    }

    public ScaledClock Read(ParseResult parsed) => ClockFlags.Read(parsed.GetValue(_offset), parsed.GetValue(_rate), parsed.GetValue(_origin));
}
