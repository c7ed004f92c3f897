using System.CommandLine;
using System.Text.Json;
using VdeSat.Files;
using VdeSat.Files.Storage;
using VdeSat.Gateway;
using VdeSat.Gateway.Http;
using VdeSat.Gateway.Ships;
using VdeSat.Orbits;

namespace VdeSat.Cli;

/// <summary><c>vdesat gateway satellite</c> and <c>directory</c>.</summary>
internal static class GatewayFleetCommands
{
    private const string Satellites = "api/v1/satellites";
    private const string Ships = "api/v1/ships";
    private const string SatelliteExample = "satellite add 1 --elements norsat-2.tle --credentials sat1.json --data gw";

    public static IEnumerable<Command> All() =>
    [
        Satellite(),
        GatewayShipKeyCommands.Group(),
        new("directory", "Keep the names and positions of ships.\n\nExample: vdesat gateway directory import ships.csv --data gw")
        {
            Import(),
            AddShip(),
            GatewayAdminCommand.Listing(
                "directory", "List the directory.", Ships, "name", "mmsi", "sub_address", "lat", "lon", "position_at", "terminal_profile",
                "ais_name"),
            GatewayAdminCommand.Removal(
                "remove", "Remove a name or, given an MMSI, a ship.", "directory remove 257000001 --data gw", "NAME", Ships),
        },
    ];

    private static Command Satellite()
    {
        var satellite = new Command("satellite", $"Add, list, silence, limit and remove satellites.\n\nExample: vdesat gateway {SatelliteExample}")
        {
            AddSatellite(),
            GatewayAdminCommand.Listing(
                "satellite", "List satellites.", Satellites, "id", "name", "connected", "last_heard_at", "elements_epoch", "silenced_by"),
            Transmitter("silence", "Order a satellite to stop transmitting.", silent: true),
            Transmitter("resume", "Let a silenced satellite transmit again.", silent: false),
            GatewayAdminCommand.Removal(
                "remove", "Remove a satellite. What it held goes back in the queue.", "satellite remove 1 --data gw", "ID", Satellites),
        };
        GatewaySafetyCommands.All().ToList().ForEach(satellite.Add);
        return satellite;
    }

    private static GatewayAdminCommand AddSatellite()
    {
        var id = new Argument<int>("ID") { Description = "Its ID on the air, 0 to 255." };
        var name = new Option<string?>("--name") { HelpName = "TEXT", Description = "What to call it." };
        var elements = new Option<string?>("--elements")
        {
            HelpName = "FILE",
            Description = "TLE or OMM. Without elements it is given messages at once.",
        };
        var pick = new Option<string?>("--satellite")
        {
            HelpName = "NAME|NUMBER",
            Description = "Which one, where the file is a catalogue.",
        };
        var stations = new Option<string[]>("--station")
        {
            HelpName = "NAME,LAT,LON[,MIN_ELEVATION]",
            Description = "A ground station of its feeder link. Repeat it for more; 'none' removes them.",
        };
        var windows = new Option<string[]>("--contact")
        {
            HelpName = "START/END",
            Description = "A booked feeder contact. Repeat it for more; 'none' removes them.",
        };
        var storage = new Option<string?>("--storage")
        {
            HelpName = "SIZE",
            Description = "The most to put on board, such as 8MB. Default: what the payload reports.",
        };
        var credentials = new Option<string?>("--credentials")
        {
            HelpName = "FILE",
            Description = "Where to write the credentials file for 'vdesat payload'.",
        };
        var broker = new Option<string?>("--broker")
        {
            HelpName = "URL",
            Description = "With --credentials: where the payload finds the broker. Default: where the gateway has it.",
        };
        var rotate = new Option<bool>("--new-key") { Description = "With --credentials: make a new key. The old one stops working." };
        return new GatewayAdminCommand(
            "add",
            "Add a satellite, or change what is given. With no station or contact, its feeder link is taken to be always up.",
            SatelliteExample,
            id, name, elements, pick, stations, windows, storage, credentials, broker, rotate)
        {
            MayCreate = true,
        }.Does(async (parsed, client) =>
        {
            RefusedException.Unless(
                !parsed.GetValue(rotate) || parsed.GetValue(credentials) is not null, "--new-key needs --credentials FILE.");
            string path = $"{Satellites}/{parsed.GetValue(id)}";
            var change = new SatelliteChange(
                parsed.GetValue(name),
                parsed.GetValue(elements) is { } file ? OrbitalElements.Load(file, parsed.GetValue(pick)).ToOmmJson() : null,
                ContactText.ParseAll(parsed.GetValue(stations), ContactText.ParseStation),
                ContactText.ParseAll(parsed.GetValue(windows), ContactText.ParseWindow),
                Requests.Parse("--storage", parsed.GetValue(storage), text => Quantity.ParseBytes(text, 0, long.MaxValue)));
            JsonElement satellite = await client.SendAsync(HttpMethod.Put, path, GatewayClient.Json(change));
            Console.WriteLine(Output.Printable($"Satellite {satellite.Text("id")} is '{satellite.Text("name")}'."));
            if (change.Elements is not null)
            {
                Console.WriteLine(Output.Printable(
                    $"Its elements are those of {satellite.Text("elements_object")}, with the epoch {satellite.Text("elements_epoch")}."));
            }

            if (satellite.Text("elements_warning") is { Length: > 0 } warning)
            {
                Output.Warn(warning);
            }

            if (parsed.GetValue(credentials) is { } output)
            {
                JsonElement issued = await client.SendAsync(
                    HttpMethod.Post, GatewayClient.WithQuery(
                        $"{path}/credentials", ("rotate", $"{parsed.GetValue(rotate)}"), ("broker", parsed.GetValue(broker))));
                DurableFile.WriteSecret(output, issued.GetRawText() + "\n");
                Console.WriteLine($"Wrote its credentials, for the broker at {issued.Text("broker")}, to {output}.");
            }
        });
    }

    private static GatewayAdminCommand Transmitter(string name, string description, bool silent)
    {
        var id = new Argument<int>("ID");
        return new GatewayAdminCommand(name, description, $"satellite {name} 1 --data gw", id).Does(async (parsed, client) =>
        {
            JsonElement satellite = await client.SendAsync(
                HttpMethod.Put, $"{Satellites}/{parsed.GetValue(id)}/transmitter", GatewayClient.Json(new TransmitterChange(silent)));
            Console.WriteLine(satellite.GetProperty("connected")
                .GetBoolean() ? "The order is on its way." : "The order waits for its next feeder contact.");
        });
    }

    private static GatewayAdminCommand Import()
    {
        var file = new Argument<string>("FILE")
        {
            Description = "NMEA; or CSV or JSON with mmsi, and any of name, sub_address, lat, lon, time, speed, course and terminal_profile.",
        };
        var encoding = new Option<string?>("--encoding")
        {
            HelpName = "NAME",
            Description = "The file's encoding, such as windows-1251 or shift_jis. Default: the one detected, where that is sure.",
        };
        var dates = new Option<string?>("--dates")
        {
            HelpName = "day-first|month-first",
            Description = "How to read a date such as 11/12/2026. Default: as the file's other dates show.",
        };
        var moveNames = new Option<bool>("--move-names") { Description = "Let it take a name from the ship that has it now." };
        return new GatewayAdminCommand(
            "import",
            "Add and update names and positions from a fleet list or an AIS export. A bad row is listed and passed over.",
            "directory import ships.csv --data gw",
            file, encoding, dates, moveNames)
        {
            MayCreate = true,
        }.Does(async (parsed, client) =>
        {
            string path = parsed.GetRequiredValue(file);
            JsonElement result = await client.SendAsync(
                HttpMethod.Post,
                GatewayClient.WithQuery(
                    Ships,
                    ("name", path),
                    ("encoding", parsed.GetValue(encoding)),
                    ("dates", parsed.GetValue(dates)),
                    ("move_names", $"{parsed.GetValue(moveNames)}")),
                new ByteArrayContent(UserText.ReadBytes(path, CsvFile.MaxBytes)));
            result.GetProperty("warnings").EnumerateArray().ToList().ForEach(warning => Output.Warn(warning.ToString()));
            Console.WriteLine($"Imported names: {result.Text("names")}; positions: {result.Text("positions")}.");
            if (result.Text("profiles") is not ("" or "0") and string profiles)
            {
                Console.WriteLine($"Imported terminal profiles: {profiles}.");
            }
        });
    }

    private static GatewayAdminCommand AddShip()
    {
        var mmsi = new Argument<uint>("MMSI");
        var name = new Option<string?>("--name")
        {
            HelpName = "NAME",
            Description = "A name for the ship, or for a device as ship.gateway.device.",
        };
        var subAddress = new Option<int>("--sub-address") { HelpName = "NUMBER", Description = "The device that the name stands for." };
        var lat = new Option<string?>("--lat") { HelpName = "DEG", Description = "The ship's latitude now." };
        var lon = new Option<string?>("--lon") { HelpName = "DEG", Description = "The ship's longitude now." };
        var profile = new Option<string?>("--terminal-profile")
        {
            HelpName = "current|first_release|other_maker|auto",
            Description = "What its terminal can read. With auto, the gateway learns it from what the ship sends.",
        };
        return new GatewayAdminCommand(
            "add",
            "Name a ship or a device, or record a position or a terminal profile.",
            "directory add 257000001 --name olympic --lat 72 --lon 20 --data gw",
            mmsi,
            name,
            subAddress,
            lat,
            lon,
            profile)
        {
            MayCreate = true,
        }.Does((parsed, client) => client.SendAsync(HttpMethod.Put, $"{Ships}/{parsed.GetValue(mmsi)}", GatewayClient.Json(new ShipChange(
            parsed.GetValue(name),
            parsed.GetValue(subAddress),
            Requests.Parse("--lat", parsed.GetValue(lat), Quantity.ParseLatitude),
            Requests.Parse("--lon", parsed.GetValue(lon), Quantity.ParseLongitude))
        {
            TerminalProfile = Requests.Choice<ProfileChoice>(profile.Name, parsed.GetValue(profile)),
        })));
    }
}
