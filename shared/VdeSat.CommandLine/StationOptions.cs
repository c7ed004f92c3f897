using System.CommandLine;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Radio.Driver;
using VdeSat.Radio.Loopback;
using VdeSat.Radio.Stations;
using ScaledClock = VdeSat.Feeder.ScaledClock;

namespace VdeSat.CommandLine;

/// <summary>The flags that a payload and a ship share: radio, clock and output.</summary>
public sealed class StationOptions(RadioOptions radio)
{
    private readonly CpmSignatureOption _signature = new();
    private readonly ReadingsOption _readings = new();
    private readonly ClockOptions _clock = new();
    private readonly Option<bool> _json = new("--json") { Description = "Print each event as one JSON object." };

    public static void Log(string line) => Console.Error.WriteLine(string.Concat(line.Select(c => char.IsControl(c) ? ' ' : c)));

    public void AddTo(Command command)
    {
        radio.Radio.Description +=
            $" Or loopback[:PORT], the default: packets between processes on this machine, on port {LoopbackSocket.DefaultPort}.";
        radio.AddTo(command);
        command.Add(_signature);
        command.Add(_readings);
        _clock.AddTo(command);
        command.Add(_json);
    }

    /// <summary>Checks the flags, before anything is created.</summary>
    public StationSetup Read(ParseResult parsed)
    {
        ScaledClock clock = _clock.Read(parsed);
        int? port = radio.IsSoapy(parsed) ? null : LoopbackSocket.ParsePort(parsed.GetValue(radio.Radio) ?? "loopback");
        if (port is null && !clock.IsRealRate)
        {
            throw new FormatException("--clock-rate works only with --radio loopback: a real radio runs in real time.");
        }

        return new StationSetup(clock, new EventPrinter(Console.Out, parsed.GetValue(_json)), port, _signature.Load(parsed))
        {
            Readings = _readings.Load(parsed),
        };
    }

    /// <summary>Runs a station on the chosen radio until cancelled.</summary>
    public void Run(ParseResult parsed, StationSetup setup, IStation station, DriverOptions driver, CancellationToken token)
    {
        station = new MaskConverter(station, setup.Readings);
        if (setup.LoopbackPort is not int port)
        {
            var time = new SystemTime(setup.Clock.Offset.ToTimeSpan());
            driver = driver with { Time = time, Signature = setup.Signature, Readings = setup.Readings, Log = Log };
            radio.Run(parsed, station, driver, token);
            return;
        }

        Log($"On the packet radio at loopback:{port}. Nothing is radiated.");
        var healthy = new RadioHealth { Connected = true, TimeLocked = true };
        if (driver.Role == StationRole.Satellite)
        {
            Slot Now() => Slot.FromUnixTicks(setup.Clock.GetCurrentInstant().ToUnixTimeTicks());
            LoopbackRadio.RunSatellite(station, port, Now, () => driver.Poll?.Invoke(healthy), () => driver.IsCut?.Invoke() == true, token);
        }
        else
        {
            LoopbackRadio.RunShip(station, port, () => driver.Poll?.Invoke(healthy), token);
        }
    }
}

public sealed record StationSetup(ScaledClock Clock, EventPrinter Printer, int? LoopbackPort, Modem.CpmSignature Signature)
{
    public Readings Readings { get; init; }
}
