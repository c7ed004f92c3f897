using System.CommandLine;
using System.Text.Json;
using VdeSat.CommandLine;
using VdeSat.Files;
using VdeSat.Gateway;

namespace VdeSat.Cli;

internal sealed class StatusCommand : Command
{
    private readonly Argument<string?> _id = new("ID")
    {
        Arity = ArgumentArity.ZeroOrOne,
        Description = "A message, as 'vdesat send' printed it.",
    };
    private readonly Option<bool> _cancel = new("--cancel") { Description = "Cancel the message." };
    private readonly Option<bool> _wait = new("--wait")
    {
        Description = "Follow the message to its end. The exit code is 1 unless it is delivered or sent.",
    };
    private readonly Option<bool> _json = new("--json") { Description = "Print one JSON object." };
    private readonly GatewayOptionsGroup _gateway;

    public StatusCommand()
        : base("status", "Show a gateway's state and latest messages, or one message's journey.\n\nExample: vdesat status --data gw")
    {
        Add(_id);
        Add(_cancel);
        Add(_wait);
        Add(_json);
        _gateway = new GatewayOptionsGroup(this);
        SetAction(RunAsync);
    }

    public static Task<JsonElement> FollowAsync(GatewayClient client, string id, CancellationToken cancel) => client.FollowAsync(
        id,
        step => Console.Error.WriteLine(Output.Printable($"{step.Text("time")}  {step.Text("state"),-12}  {step.Text("detail")}")),
        cancel);

    public static int Verdict(JsonElement message) => message.Text("state") is "delivered" or "sent" ? ExitCode.Done : ExitCode.CheckFailed;

    private static void PrintMessage(JsonElement message, bool withJourney)
    {
        string to = message.Text("to");
        if (to.Length == 0)
        {
            to = message.Text("area").Length > 0 ? "an area" : "all ships";
        }

        Console.WriteLine(Output.Printable($"{message.Text("name")} ({message.Text("bytes")} bytes) to {to}: {message.Text("state")}"));
        foreach ((string label, string property) in new[] { ("Reason", "reason"), ("Expected", "expected_at"), ("Expires", "expires_at") })
        {
            if (message.Text(property).Length > 0)
            {
                Console.WriteLine(Output.Printable($"{label}: {message.Text(property)}"));
            }
        }

        if (withJourney)
        {
            GatewayAdminCommand.PrintRows(message.GetProperty("journey"), json: false, "time", "state", "satellite", "detail");
        }
    }

    private static async Task PrintGatewayAsync(GatewayClient client, JsonElement status, CancellationToken cancel)
    {
        string counts = string.Join(
            ", ", status.GetProperty("messages").EnumerateObject().Where(n => n.Value.GetInt32() > 0).Select(n => $"{n.Value} {n.Name}"));
        Console.WriteLine(
            $"Gateway {client.Url} is {(status.GetProperty("leader").GetBoolean() ? "leading" : "standing by")} at {status.Text("time")}.");
        Console.WriteLine($"Messages: {(counts.Length > 0 ? counts : "none")}. Waiting in the inbox: {status.Text("inbox_waiting")}.");
        if (status.GetProperty("satellites").GetArrayLength() > 0)
        {
            GatewayAdminCommand.PrintRows(
                status.GetProperty("satellites"), json: false, "id", "name", "connected", "last_heard_at", "commands_waiting");
        }

        if (counts.Length > 0)
        {
            GatewayAdminCommand.PrintRows(
                await client.GetAsync("api/v1/messages?limit=10", cancel), json: false, "id", "to", "name", "state", "expected_at");
        }

        status.GetProperty("warnings").EnumerateArray().ToList().ForEach(warning => Output.Warn(warning.ToString()));
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        string? id = parsed.GetValue(_id) is { Length: > 0 } given ? given : null;
        (bool cancels, bool waits) = (parsed.GetValue(_cancel), parsed.GetValue(_wait));
        if (id is null && (cancels || waits))
        {
            throw new InputException("--cancel and --wait need a message's ID.");
        }

        using GatewayClient client = _gateway.Connect(parsed);
        string path = id is null ? "api/v1/status" : $"api/v1/messages/{Uri.EscapeDataString(id)}";
        JsonElement result = await client.SendAsync(cancels ? HttpMethod.Delete : HttpMethod.Get, path, null, cancel);
        if (waits)
        {
            result = await FollowAsync(client, id!, cancel);
        }

        if (parsed.GetValue(_json))
        {
            Output.Json(result);
        }
        else if (id is null)
        {
            await PrintGatewayAsync(client, result, cancel);
        }
        else
        {
            PrintMessage(result, withJourney: !waits);
        }

        if (!waits)
        {
            return ExitCode.Done;
        }

        if (!cancels)
        {
            return Verdict(result);
        }

        return result.Text("state") == "cancelled" ? ExitCode.Done : ExitCode.CheckFailed;
    }
}
