using System.CommandLine;
using VdeSat.Codec;
using VdeSat.CommandLine;
using VdeSat.Feeder;
using VdeSat.Files;
using VdeSat.Radio.Driver;
using Command = System.CommandLine.Command;

namespace VdeSat.Flight.Host.Running;

/// <summary><c>vdesat payload</c>, which is also the whole of the native executable.</summary>
public sealed class PayloadCommand(RadioOptions radio)
{
    public const string Description = """
        Run a satellite's payload in real time. It stores what the gateway sends up, and what ships send, until it can pass it on.
        Example:
          vdesat gateway satellite add 1 --data gateway --credentials sat1.json
          vdesat payload --credentials sat1.json --data sat1
        """;

    private readonly StationOptions _station = new(radio);

    private readonly Option<string> _credentials = new("--credentials")
    {
        HelpName = "FILE",
        Required = true,
        Description = "The satellite's ID, key and broker, from 'vdesat gateway satellite add'.",
    };

    private readonly Option<string> _data = new("--data") { HelpName = "DIR", Required = true, Description = "The store, made if need be." };
    private readonly Option<string?> _broker = new("--broker")
    {
        HelpName = "URL",
        Description = "A broker other than the one in the credentials.",
    };
    private readonly Option<string?> _duplex = new("--duplex") { HelpName = "half|full", Description = "Half by default." };
    private readonly Option<string?> _pairs = new("--pairs")
    {
        HelpName = "A,C",
        Description = "The channel pairs that carry data; A by default.",
    };
    private readonly Option<string?> _gold = new("--gold") { HelpName = "ss0|ss1", Description = "The spreading code; ss0 by default." };
    private readonly Option<bool> _asm = new("--asm") { Description = "Listen for ASM by satellite (Link 4) too, and forward it." };
    private readonly Option<bool> _link23 = new("--link-23") { Description = "Use Link 23 too. It is optional, so every ship must have it." };
    private readonly Option<string?> _inhibit = new("--inhibit")
    {
        HelpName = "FILE",
        Description = "The spacecraft's inhibit line, such as a GPIO's value. The payload transmits only while the file reads 0.",
    };
    private readonly Option<string?> _storeSize =
        new("--store-size") { HelpName = "SIZE", Description = "Room for each direction; 64MB by default." };

    public Command Fill(Command command)
    {
        foreach (Option option in new Option[] { _credentials, _data, _broker, _duplex, _pairs, _gold, _asm, _link23, _inhibit, _storeSize })
        {
            command.Add(option);
        }

        _station.AddTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    private static bool IsSecond(ParseResult parsed, Option<string?> option, string first, string second) =>
        (parsed.GetValue(option) ?? first).Trim().ToLowerInvariant() is var text && (text == first || text == second)
            ? text == second
            : throw new FormatException($"{option.Name}: {InputException.Quote(text)} is neither {first} nor {second}.");

    private static int PairMask(string text) =>
        text.ToUpperInvariant().Where(c => c is not (',' or ' ')).ToList() is { Count: > 0 } letters && letters.All(c => c is >= 'A' and <= 'F')
            ? letters.Aggregate(0, (mask, letter) => mask | (1 << (letter - 'A')))
            : throw new FormatException($"--pairs: {InputException.Quote(text)} is not a list of pairs from A to F.");

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken token)
    {
        StationSetup setup = _station.Read(parsed);
        string credentialsPath = parsed.GetRequiredValue(_credentials);
        var credentials = SatelliteCredentials.Load(credentialsPath);
        if (parsed.GetValue(_broker) is { } broker)
        {
            credentials = credentials with { Broker = BrokerAddress.Parse(broker) with { TrustedPem = credentials.Broker.TrustedPem } };
        }

        long storeBytes = Flag.Read(
            _storeSize.Name, parsed.GetValue(_storeSize) ?? "64MB", text => Quantity.ParseBytes(text, 128 << 10, 4L << 30));
        var options = new PayloadOptions
        {
            Satellite = credentials.Satellite,
            Key = credentials.Key,
            StoreFolder = parsed.GetRequiredValue(_data),
            StoreBytes = storeBytes,
            OutboxBytes = storeBytes,
            FullDuplex = IsSecond(parsed, _duplex, "half", "full"),
            Gold = IsSecond(parsed, _gold, "ss0", "ss1") ? GoldCode.Ss1 : GoldCode.Ss0,
            Pairs = PairMask(parsed.GetValue(_pairs) ?? "A"),
            ReceivesAsm = parsed.GetValue(_asm),
            UsesLink23 = parsed.GetValue(_link23),
            Notification = setup.Readings.Notification,
        };
        using InhibitInput? inhibit = parsed.GetValue(_inhibit) is { } line ? new InhibitInput(line) : null;
        await using var payload = new PayloadProcess(options, credentials, credentialsPath, setup.Clock, setup.Printer, StationOptions.Log);
        var driver = new DriverOptions
        {
            Role = StationRole.Satellite,
            HalfDuplex = !options.FullDuplex,
            Poll = health => payload.Poll(health, inhibit?.IsInhibited == true),
            IsCut = () => payload.IsCut || inhibit?.IsInhibited == true,
        };
        await Task.Factory.StartNew(
            () => payload.Run(() => _station.Run(parsed, setup, payload.Host, driver, token)),
            token, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        return ExitCode.Done;
    }
}
