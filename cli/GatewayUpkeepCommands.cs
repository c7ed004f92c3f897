using System.CommandLine;
using System.Text.Json;
using VdeSat.Gateway;
using VdeSat.Gateway.Configuration;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Snmp;
using VdeSat.Gateway.Storage;

namespace VdeSat.Cli;

/// <summary><c>vdesat gateway check</c>, <c>backup</c>, <c>restore</c> and <c>snmp</c>.</summary>
internal static class GatewayUpkeepCommands
{
    public static IEnumerable<Command> All() => [Check(), CreateBackup(), Restore(), Snmp()];

    private static Command Check()
    {
        var command = new Command(
            "check", "Read the settings and say what they set up, without starting.\n\nExample: vdesat gateway check --config gateway.yaml")
        {
            GatewayOptionsGroup.Data,
            GatewayCommand.Config,
        };
        command.SetAction(parsed =>
        {
            DataFolder folder = GatewayCommand.Folder(parsed);
            GatewayConfig config = new ConfigFlags(parsed.GetValue(GatewayCommand.Config) ?? folder.ConfigPath).Load(folder, Output.Warn);
            Output.Table(["setting", "value"], ConfigSummary.Of(new HostSettings(folder, config)));
        });
        return command;
    }

    private static Command CreateBackup()
    {
        var file = new Argument<string>("FILE") { Description = "Where to write it. It holds keys, so only its owner can read it." };
        Command command =
            OnDatabase("backup", "Copy the database to one file, whether or not the gateway is running.", "monday.backup --data gw", file);
        command.SetAction(parsed =>
            Console.WriteLine(
                $"Wrote {Backup.Create(DatabaseOptions(parsed), parsed.GetRequiredValue(file))} messages to {parsed.GetValue(file)}."));
        return command;
    }

    private static Command Restore()
    {
        var file = new Argument<string>("FILE") { Description = "A backup, from SQLite or from PostgreSQL." };
        var replace = new Option<bool>("--replace") { Description = "Discard what the database holds now." };
        Command command =
            OnDatabase("restore", "Put a backup in the database of a stopped or new gateway.", "monday.backup --data gw", file);
        command.Add(replace);
        command.SetAction(parsed =>
        {
            long messages = Backup.Restore(DatabaseOptions(parsed), parsed.GetRequiredValue(file), parsed.GetValue(replace), Output.Warn);
            Console.WriteLine($"Restored {messages} messages.");
        });
        return command;
    }

    private static Command OnDatabase(string name, string description, string example, Argument file) =>
        new(name, $"{description}\n\nExample: vdesat gateway {name} {example}")
        {
            file,
            GatewayOptionsGroup.Data,
            GatewayCommand.Config,
            GatewayCommand.Database,
        };

    private static GatewayOptions DatabaseOptions(ParseResult parsed)
    {
        DataFolder folder = GatewayCommand.Folder(parsed);
        return new HostSettings(folder, GatewayCommand.Flags(parsed).Load(folder, Output.Warn)).CoreOptions();
    }

    private static Command Snmp()
    {
        var oid = new Option<string>("--oid")
        {
            HelpName = "OID",
            Description = "Where the objects stand.",
            DefaultValueFactory = _ => PassPersist.DefaultOid,
        };
        var command = new Command("snmp", $"""
            Answer Net-SNMP's snmpd with the status of a gateway and its satellites.

            Example, in snmpd.conf:
              pass_persist {PassPersist.DefaultOid} /opt/vdesat/vdesat gateway snmp --url 127.0.0.1:8080 --token-file /etc/snmp/token
            """)
        {
            oid,
        };
        var gateway = new GatewayOptionsGroup(command);
        command.SetAction((parsed, stop) =>
        {
            // Connecting anew each time lets the gateway start later, and its token change.
            async Task<JsonElement> FetchAsync(CancellationToken cancel)
            {
                using GatewayClient client = gateway.Connect(parsed);
                return await client.GetAsync("api/v1/status", cancel);
            }

            return new PassPersist(parsed.GetRequiredValue(oid), FetchAsync).ServeAsync(Console.In, Console.Out, stop);
        });
        return command;
    }
}
