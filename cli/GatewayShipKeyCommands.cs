using System.CommandLine;
using System.Text.Json;
using VdeSat.Files.Storage;
using VdeSat.Gateway;

namespace VdeSat.Cli;

/// <summary><c>vdesat gateway ship-key</c>.</summary>
internal static class GatewayShipKeyCommands
{
    private const string Keys = "api/v1/ship-keys";

    public static Command Group() => new(
        "ship-key", "Enrol ships, and rotate and revoke their keys.\n\nExample: vdesat gateway ship-key enrol 257000001 --out ship.key --data gw")
    {
        Issue("enrol", "Give a ship a key. Its messages are sealed from then on, so it needs the file at once.", ""),
        Issue("rotate", "Give a ship a new key. The old one works until the ship is heard to use the new.", "/rotate"),
        GatewayAdminCommand.Removal(
            "revoke", "Stop a ship's keys working. Messages then go to it unsealed.", "ship-key revoke 257000001 --data gw", "MMSI", Keys),
        GatewayAdminCommand.Listing(
            "ship-key", "List the ships that have or had a key.", Keys, "mmsi", "state", "generation", "changed_at", "last_verified_at"),
    };

    private static GatewayAdminCommand Issue(string name, string description, string route)
    {
        var mmsi = new Argument<uint>("MMSI");
        var output = new Option<string>("--out") { HelpName = "FILE", Required = true, Description = "A new file, for 'vdesat ship --ship-key'." };
        return new GatewayAdminCommand(name, description, $"ship-key {name} 257000001 --out ship.key --data gw", mmsi, output)
        {
            MayCreate = true,
        }.Does(async (parsed, client) =>
        {
            // The key is given only once, so the file is tried first.
            string path = parsed.GetRequiredValue(output);
            RefusedException.Unless(!Path.Exists(path), $"--out: {path} exists already, and may hold a key that is in use.");
            DurableFile.WriteSecret(path, "");
            File.Delete(path);
            JsonElement issued = await client.SendAsync(HttpMethod.Post, $"{Keys}/{parsed.GetValue(mmsi)}{route}");
            DurableFile.WriteSecret(path, issued.GetRawText() + "\n");
            Console.WriteLine($"Wrote key {issued.Text("generation")} of ship {parsed.GetValue(mmsi):D9} to {path}. Keep the file secret.");
        });
    }
}
