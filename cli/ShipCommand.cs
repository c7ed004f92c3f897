using System.CommandLine;
using System.Security.Cryptography;
using VdeSat.Codec;
using VdeSat.CommandLine;
using VdeSat.Envelopes;
using VdeSat.Files;
using VdeSat.Files.Storage;
using VdeSat.Radio.Driver;
using VdeSat.Terminal;
using VdeSat.Terminal.Folders;

namespace VdeSat.Cli;

/// <summary><c>vdesat ship</c>.</summary>
internal sealed class ShipCommand
{
    public const string Description = """
        Run a ship's terminal in real time. A file put in DIR/outbox goes to shore, and one in DIR/outbox/MMSI to that ship.
        One in DIR/outbox/segment, or DIR/outbox/segment/MMSI, goes as bare content in the standard's segments.
        Files for the ship appear in DIR/inbox.
        Example:
          vdesat ship --mmsi 257000001 --data ship
          cp noon-report.txt ship/outbox/
        """;

    private readonly StationOptions _station = new(new RigRadioOptions());
    private readonly Option<string> _mmsi = new("--mmsi") { HelpName = "MMSI", Required = true, Description = "The ship's nine digits." };
    private readonly Option<string> _data = new("--data")
    {
        HelpName = "DIR",
        Required = true,
        Description = "The ship's folders, made if need be.",
    };
    private readonly Option<string?> _key = new("--key")
    {
        HelpName = "PEM",
        Description = "The public key against which to check bulletin boards.",
    };
    private readonly Option<bool> _strict = new("--strict") { Description = "Ignore a board that --key did not sign." };
    private readonly Option<string?> _shipKey = new("--ship-key")
    {
        HelpName = "FILE",
        Description = "The ship's key file, from 'vdesat gateway ship-key enrol'. Its files are then sealed.",
    };
    private readonly Option<bool> _refuseUnverified = new("--refuse-unverified") { Description = "Take only what is signed or sealed." };
    private readonly Option<bool> _largeFiles = new("--large-files")
    {
        Description = "Send files of up to 16 MB to the shore, in parts. The gateway's limit must allow them.",
    };
    private readonly Option<byte?> _network = new("--network") { HelpName = "ID", Description = "Prefer satellites of this network." };
    private readonly Option<bool> _raw = new("--raw") { Description = "Send and receive bare bytes, with no file name or ID." };
    private readonly Option<string?> _networkProfile = new("--network-profile")
    {
        HelpName = "current|first_release|other_maker",
        Description = "What the network can read. By default the terminal works it out from what each satellite sends.",
    };

    public Command Fill(Command command)
    {
        foreach (Option option in new Option[] { _mmsi, _data, _key, _strict, _shipKey, _refuseUnverified, _largeFiles, _network, _networkProfile, _raw })
        {
            command.Add(option);
        }

        _station.AddTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken token)
    {
        StationSetup setup = _station.Read(parsed);
        if (ShipOutbox.ParseStation(parsed.GetRequiredValue(_mmsi)) is not { IsShore: false } station)
        {
            return Output.Fail("--mmsi: a ship's MMSI has nine digits, and does not start with 00.");
        }

        using ECDsa? key = parsed.GetValue(_key) is { } pem ? BoardKey.Load(pem) : null;
        if (key is null && parsed.GetValue(_strict))
        {
            return Output.Fail("--strict needs --key.");
        }

        string? keyFile = parsed.GetValue(_shipKey);
        ShipCredentials? credentials = keyFile is null ? null : ShipCredentials.Load(keyFile);
        using ECDsa? broadcastKey = credentials is null ? null : BoardKey.Parse(credentials.GatewayKey, keyFile!);
        if (credentials is not null && (credentials.Mmsi != station.Value || parsed.GetValue(_raw)))
        {
            return Output.Fail($"--ship-key: {keyFile} is for ship {credentials.Mmsi:D9} alone, and does not go with --raw.");
        }

        if (key is null && credentials is null && parsed.GetValue(_refuseUnverified))
        {
            return Output.Fail("--refuse-unverified needs --ship-key or --key.");
        }

        var options = new TerminalOptions(station)
        {
            TrustedKey = key,
            Credentials = credentials,
            BroadcastKey = key ?? broadcastKey,
            RefusesUnverified = parsed.GetValue(_refuseUnverified),
            SendsLargeFiles = parsed.GetValue(_largeFiles),
            IsStrict = parsed.GetValue(_strict),
            BoardSignature = setup.Readings.BoardSignature,
            Notification = setup.Readings.Notification,
            Network = parsed.GetValue(_network),
            IsRaw = parsed.GetValue(_raw),
            NetworkProfile = parsed.GetValue(_networkProfile) is { } profile
                ? new YamlValue(_networkProfile.Name, 0, "") { Scalar = profile }.AsChoice<TerminalProfile>()
                : null,
        };
        using var ship = new FolderShip(options, parsed.GetRequiredValue(_data), setup.Clock, setup.Printer, new Disk(inBackground: true));
        var driver = new DriverOptions { Role = StationRole.Ship, Poll = _ => ship.Poll() };
        await Task.Factory.StartNew(
            () => _station.Run(parsed, setup, ship.Terminal, driver, token), token, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        return ExitCode.Done;
    }
}
