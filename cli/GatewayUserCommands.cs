using System.CommandLine;
using System.Text.Json;
using VdeSat.Files;
using VdeSat.Gateway;
using VdeSat.Gateway.Http;

namespace VdeSat.Cli;

/// <summary><c>vdesat gateway user</c> and <c>token</c>.</summary>
internal static class GatewayUserCommands
{
    public static IEnumerable<Command> All() =>
    [
        new("user", "Add, list and remove users.\n\nExample: vdesat gateway user add ice-service --role sender --data gw")
        {
            AddUser(),
            GatewayAdminCommand.Listing("user", "List users.", "api/v1/users", "name", "role", "has_password", "created_at"),
            GatewayAdminCommand.Removal(
                "remove", "Remove a user and their tokens.", "user remove ice-service --data gw", "NAME", "api/v1/users"),
        },
        new("token", "Issue, list and revoke tokens.\n\nExample: vdesat gateway token new ice-service --data gw")
        {
            NewToken(),
            GatewayAdminCommand.Listing(
                "token", "List tokens, without their secrets.", "api/v1/tokens", "id", "user", "label", "created_at", "expires_at"),
            GatewayAdminCommand.Removal(
                "revoke",
                "Revoke a token, by the ID that 'token list' shows.",
                "token revoke 3f9a1c0b7e42 --data gw",
                "ID",
                "api/v1/tokens"),
        },
    ];

    private static GatewayAdminCommand AddUser()
    {
        var name = new Argument<string>("NAME");
        var role = new Option<string?>("--role")
        {
            HelpName = "sender|viewer|operator",
            Description = "What they may do. A new user is a sender by default.",
        };
        var password = new Option<string?>("--password-file")
        {
            HelpName = "FILE",
            Description = "Holds a password for the console and SMTP; - is standard input.",
        };
        return new GatewayAdminCommand(
            "add", "Add a user, or change their role or password.", "user add ice-service --role sender --data gw", name, role, password)
        {
            MayCreate = true,
        }.Does(async (parsed, client) =>
        {
            string? secret = parsed.GetValue(password) switch
            {
                null => null,
                "-" => Console.ReadLine() ?? "",
                var path => UserText.Read(path).TrimEnd('\n'),
            };
            JsonElement user = await client.SendAsync(
                HttpMethod.Put,
                $"api/v1/users/{Uri.EscapeDataString(parsed.GetRequiredValue(name))}",
                GatewayClient.Json(new UserChange(parsed.GetValue(role), secret)));
            Console.WriteLine($"{user.Text("name")} has the role {user.Text("role")}.");
        });
    }

    private static GatewayAdminCommand NewToken()
    {
        var user = new Argument<string>("USER");
        var label = new Option<string?>("--label") { HelpName = "TEXT", Description = "What it is for." };
        var expires = new Option<string?>("--expires")
        {
            HelpName = "DURATION",
            Description = "How long it lasts, such as 90d. Default: until revoked.",
        };
        return new GatewayAdminCommand(
            "new", "Print a new token for a user. It cannot be shown again.", "token new ice-service --data gw", user, label, expires)
            .Does(async (parsed, client) =>
            {
                var request = new TokenRequest(parsed.GetRequiredValue(user), parsed.GetValue(label), parsed.GetValue(expires));
                Console.WriteLine((await client.SendAsync(HttpMethod.Post, "api/v1/tokens", GatewayClient.Json(request))).Text("token"));
            });
    }
}
