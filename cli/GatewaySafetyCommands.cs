using System.CommandLine;
using System.Text.Json;
using VdeSat.Files;
using VdeSat.Gateway;
using VdeSat.Gateway.Http;
using VdeSat.Gateway.Satellites;

namespace VdeSat.Cli;

/// <summary>The commands of <c>vdesat gateway satellite</c> that docs/safety.md describes.</summary>
internal static class GatewaySafetyCommands
{
    private const string Off = "none";

    public static IEnumerable<Command> All() =>
    [
        Show(),
        KeepOut(),
        Setting(
            "duty-limit", "Limit the share of each orbit that a satellite is on the air.", "25%", "PERCENT", "A percentage, or 'none'.",
            text => new DutyLimitChange(IsOff(text) ? null : Flag.Read("PERCENT", text, share => Quantity.ParseNumber(share.TrimEnd('%', ' '))))),
        Setting(
            "ground-timer", "Have a satellite fall silent while it has not heard the ground for a time.", "36h", "DURATION", "A time, or 'none'.",
            text => new GroundTimerChange(IsOff(text) ? null : (long)Flag.Read("DURATION", text, TimeText.ParseDuration).TotalSeconds)),
        Setting(
            "safe-mode", "Order a satellite into safe mode, or out of it.", "off", "on|off", "Which of the two.",
            text => new SafeModeChange(Flag.Read("on|off", text, Quantity.ParseBoolean))),
        new("timed", "Put commands on board for a later time.\n\nExample: vdesat gateway satellite timed list 1 --data gw")
        {
            Schedule(),
            ListTimed(),
            CancelTimed(),
        },
        RotateKey(),
    ];

    private static bool IsOff(string text) => text.Trim().ToLowerInvariant() is Off or "off";

    private static string Route(int id, string name) => $"api/v1/satellites/{id}/{name}";

    private static Option<bool> JsonFlag() => new("--json") { Description = "Print JSON." };

    private static async Task PrintWhenAsync(GatewayClient client, int id) =>
        Console.WriteLine((await client.GetAsync($"api/v1/satellites/{id}")).GetProperty("connected").GetBoolean()
            ? "The order is on its way."
            : "The order waits for its next feeder contact.");

    private static IEnumerable<string[]> Rows(JsonElement fields, string prefix) => fields.EnumerateObject().SelectMany(field =>
    {
        string name = prefix + field.Name.Replace('_', ' ');
        return field.Value.ValueKind == JsonValueKind.Object ? Rows(field.Value, $"{name}: ") : [[name, Cell(field.Value)]];
    });

    private static string Cell(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.True => "yes",
        JsonValueKind.False => "no",
        JsonValueKind.Null => Off,
        JsonValueKind.Array when value.GetArrayLength() == 0 => Off,
        JsonValueKind.Array => string.Join(' ', value.EnumerateArray().Select(Cell)),
        JsonValueKind.Object => string.Join(',', value.EnumerateObject().Select(field => Cell(field.Value))),
        _ => value.ToString(),
    };

    private static GatewayAdminCommand Show()
    {
        (var id, Option<bool> json) = (new Argument<int>("ID"), JsonFlag());
        const string Description = "Show a satellite's limits, and what its payload says: causes of silence, inhibit, safe mode and key.";
        return new GatewayAdminCommand("safety", Description, "satellite safety 1 --data gw", id, json).Does(async (parsed, client) =>
        {
            JsonElement safety = await client.GetAsync(Route(parsed.GetValue(id), "safety"));
            if (parsed.GetValue(json))
            {
                Output.Json(safety);
            }
            else
            {
                Output.Table(["what", "value"], Rows(safety, ""));
            }
        });
    }

    private static GatewayAdminCommand KeepOut()
    {
        (var id, Option<bool> json) = (new Argument<int>("ID"), JsonFlag());
        var areas = new Option<string[]>("--area")
        {
            HelpName = "LAT,LON,RADIUS_KM",
            Description = "A circle in which you have no licence. Repeat it for more; they replace all others, and 'none' removes them.",
        };
        const string Description = "Set the areas in whose view a satellite must not transmit, and list the times that follow.";
        return new GatewayAdminCommand("keep-out", Description, "satellite keep-out 1 --area 60,25,300 --data gw", id, areas, json)
            .Does(async (parsed, client) =>
            {
                string route = Route(parsed.GetValue(id), "keep-out");
                JsonElement keepOut = ContactText.ParseAll(parsed.GetValue(areas), ContactText.ParseArea) is { } given
                    ? await client.SendAsync(HttpMethod.Put, route, GatewayClient.Json(new KeepOutChange(given)))
                    : await client.GetAsync(route);
                GatewayAdminCommand.PrintRows(keepOut.GetProperty("times"), parsed.GetValue(json), "start", "end");
            });
    }

    private static GatewayAdminCommand Setting<T>(string name, string description, string example, string argument, string help, Func<string, T> read)
    {
        var id = new Argument<int>("ID");
        var value = new Argument<string>(argument) { Description = help };
        return new GatewayAdminCommand(name, description, $"satellite {name} 1 {example} --data gw", id, value).Does(async (parsed, client) =>
        {
            await client.SendAsync(HttpMethod.Put, Route(parsed.GetValue(id), name), GatewayClient.Json(read(parsed.GetRequiredValue(value))));
            await PrintWhenAsync(client, parsed.GetValue(id));
        });
    }

    private static GatewayAdminCommand Schedule()
    {
        var id = new Argument<int>("ID");
        var kind = new Argument<string>("COMMAND") { Description = "silence, resume, enter_safe_mode, leave_safe_mode or configure." };
        var at = new Option<string>("--at") { HelpName = "TIME", Required = true, Description = "When the payload is to carry it out." };
        var doppler = new Option<string?>("--doppler") { HelpName = "on|off", Description = "With configure: Doppler pre-compensation." };
        var period = new Option<string?>("--telemetry-period") { HelpName = "DURATION", Description = "With configure: how often to report." };
        const string Example = "satellite timed add 1 silence --at 2027-03-01T12:00:00Z --data gw";
        return new GatewayAdminCommand("add", "Put a command on board for a later time.", Example, id, kind, at, doppler, period)
            .Does(async (parsed, client) =>
            {
                var request = new TimedCommandRequest(
                    Requests.Choice<OrderKind>("COMMAND", parsed.GetRequiredValue(kind).Replace('-', '_'))
                        ?? throw new FormatException("COMMAND is empty."),
                    Flag.Read(at.Name, parsed.GetRequiredValue(at), TimeText.ParseInstant),
                    Requests.Parse(doppler.Name, parsed.GetValue(doppler), Quantity.ParseBoolean),
                    Requests.Parse(period.Name, parsed.GetValue(period), text => uint.CreateSaturating(TimeText.ParseDuration(text).TotalSeconds)));
                JsonElement order = await client.SendAsync(HttpMethod.Post, Route(parsed.GetValue(id), "timed-commands"), GatewayClient.Json(request));
                Console.WriteLine($"Time-tagged command {order.Text("id")} is for {order.Text("at")}.");
                await PrintWhenAsync(client, parsed.GetValue(id));
            });
    }

    private static GatewayAdminCommand ListTimed()
    {
        (var id, Option<bool> json) = (new Argument<int>("ID"), JsonFlag());
        return new GatewayAdminCommand("list", "List a satellite's time-tagged commands.", "satellite timed list 1 --data gw", id, json)
            .Does(async (parsed, client) => GatewayAdminCommand.PrintRows(
                await client.GetAsync(Route(parsed.GetValue(id), "timed-commands")), parsed.GetValue(json),
                "id", "command", "at", "state", "ordered_by", "reason"));
    }

    private static GatewayAdminCommand CancelTimed()
    {
        var id = new Argument<int>("ID");
        var number = new Argument<long>("NUMBER") { Description = "The command's number in the list." };
        return new GatewayAdminCommand("cancel", "Take back a time-tagged command.", "satellite timed cancel 1 7 --data gw", id, number)
            .Does(async (parsed, client) =>
            {
                await client.SendAsync(HttpMethod.Delete, Route(parsed.GetValue(id), $"timed-commands/{parsed.GetValue(number)}"));
                await PrintWhenAsync(client, parsed.GetValue(id));
            });
    }

    private static GatewayAdminCommand RotateKey()
    {
        var id = new Argument<int>("ID");
        const string Description = "Change a satellite's feeder key over the link. Make a new backup afterwards: an older one has the old key.";
        return new GatewayAdminCommand("rotate-key", Description, "satellite rotate-key 1 --data gw", id).Does(async (parsed, client) =>
        {
            await client.SendAsync(HttpMethod.Post, Route(parsed.GetValue(id), "key-rotation"));
            await PrintWhenAsync(client, parsed.GetValue(id));
        });
    }
}
