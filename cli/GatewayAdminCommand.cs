using System.CommandLine;
using System.Text.Json;
using VdeSat.Gateway;

namespace VdeSat.Cli;

/// <summary>A subcommand that sets a gateway up, whether or not it is running.</summary>
internal sealed class GatewayAdminCommand : Command
{
    private readonly GatewayOptionsGroup _gateway;

    public GatewayAdminCommand(string name, string description, string example, params Symbol[] symbols)
        : base(name, $"{description}\n\nExample: vdesat gateway {example}")
    {
        symbols.OfType<Argument>().ToList().ForEach(Add);
        symbols.OfType<Option>().ToList().ForEach(Add);
        _gateway = new GatewayOptionsGroup(this);
        Add(GatewayCommand.Config);
        Add(GatewayCommand.Database);
    }

    /// <summary>Whether it may be the first thing done in a new data folder.</summary>
    public bool MayCreate { get; init; }

    /// <summary>A command that prints what a route lists, as a table of these properties or as JSON.</summary>
    public static Command Listing(string parent, string description, string path, params string[] columns)
    {
        var json = new Option<bool>("--json") { Description = "Print one JSON object a line." };
        return new GatewayAdminCommand("list", description, $"{parent} list --data gw", json)
            .Does(async (parsed, client) => PrintRows(await client.GetAsync(path), parsed.GetValue(json), columns));
    }

    /// <summary>A command that deletes what its argument names.</summary>
    public static Command Removal(string name, string description, string example, string argument, string path)
    {
        var subject = new Argument<string>(argument);
        return new GatewayAdminCommand(name, description, example, subject)
            .Does(
                (parsed, client) => client.SendAsync(HttpMethod.Delete, $"{path}/{Uri.EscapeDataString(parsed.GetRequiredValue(subject))}"));
    }

    public static void PrintRows(JsonElement rows, bool json, params string[] columns)
    {
        if (json)
        {
            rows.EnumerateArray().ToList().ForEach(Output.Json);
        }
        else
        {
            Output.Table(
                columns.Select(column => column.Replace('_', ' ')),
                rows.EnumerateArray().Select(
                    row => columns.Select(column => row.Text(column) switch { "True" => "yes", "False" => "no", var text => text })));
        }
    }

    public GatewayAdminCommand Does(Func<ParseResult, GatewayClient, Task> work)
    {
        SetAction((parsed, _) => Administration.RunAsync(
            _gateway.Target(parsed), GatewayCommand.Flags(parsed), MayCreate, Output.Warn, client => work(parsed, client)));
        return this;
    }
}
