using System.CommandLine;
using System.Text.Json;
using VdeSat.Codec;
using VdeSat.CommandLine;
using VdeSat.Files;
using VdeSat.Gateway;
using VdeSat.Gateway.BoardFiles;

namespace VdeSat.Cli;

/// <summary>The <c>sbb</c> commands that call a gateway.</summary>
internal static partial class SbbCommand
{
    private static Argument<string> SatelliteArgument() => new("SATELLITE") { Description = "The satellite's ID." };

    private static string BoardsOf(int satellite) => $"/api/v1/satellites/{satellite}/boards";

    private static string Field(JsonElement row, string name) => row.GetProperty(name).ToString();

    private static Command Upload()
    {
        (Argument<string> file, Option<bool> json) = (BoardArgument(), JsonOption());
        Option<string?> key = KeyOption("Sign with this private key. Default: the gateway signs with its own.");
        var wait = new Option<bool>("--wait") { Description = "Wait for the payload's answer. The exit code is 1 unless it takes the board." };
        const string Description = "Check a board, have it signed and stage it. The satellite takes it up on its start frame.";
        var readings = new ReadingsOption();
        var command = new Command("upload", WithExample(Description, "upload board.yaml --wait")) { file, key, wait, json, readings };
        var gateway = new GatewayOptionsGroup(command);
        command.SetAction(async (parsed, cancel) =>
        {
            var source = BoardFile.Load(parsed.GetRequiredValue(file));
            BulletinBoard board = source.Usable();
            source.Warnings(Now).ForEach(Output.Warn);
            if (parsed.GetValue(key) is string pem)
            {
                BoardKeys.Sign(board, pem, Now, readings.Load(parsed).BoardSignature);
            }
            else if (parsed.GetValue(readings) is not null)
            {
                throw new InputException("--readings needs --key here. Without a key the gateway signs, under its own --readings.");
            }

            using GatewayClient client = gateway.Connect(parsed);
            using var content = new ByteArrayContent(board.Bytes) { Headers = { ContentType = new("application/octet-stream") } };
            JsonElement staged = await client.SendAsync(HttpMethod.Post, BoardsOf(board.Satellite), content, cancel);
            if (staged.GetProperty("version").GetInt32() != board.Version)
            {
                Output.Warn($"version {board.Version} is in use, so this board became version {Field(staged, "version")}");
            }

            while (parsed.GetValue(wait) && Field(staged, "state") == "staged")
            {
                await Task.Delay(TimeSpan.FromSeconds(0.5), cancel);
                JsonElement boards = await client.GetAsync(BoardsOf(board.Satellite), cancel);
                staged = boards.EnumerateArray().FirstOrDefault(row => Field(row, "version") == Field(staged, "version"), staged);
            }

            PrintBoard(staged, parsed.GetValue(json));
            return Field(staged, "state") is "refused" or "withdrawn" or "expired" ? ExitCode.CheckFailed : ExitCode.Done;
        });
        return command;
    }

    private static Command History()
    {
        (Argument<string> satellite, Option<bool> json) = (SatelliteArgument(), JsonOption());
        const string Description = "List who did what to a satellite's boards, oldest first.";
        var command = new Command("history", WithExample(Description, "history 1")) { satellite, json };
        var gateway = new GatewayOptionsGroup(command);
        command.SetAction(async (parsed, cancel) =>
        {
            string boards = BoardsOf(SatelliteId(parsed.GetRequiredValue(satellite)));
            using GatewayClient client = gateway.Connect(parsed);
            List<JsonElement> rows = [.. (await client.GetAsync(boards + "/history", cancel)).EnumerateArray().Reverse()];
            if (parsed.GetValue(json))
            {
                rows.ForEach(Output.Json);
                return;
            }

            string[] fields = ["at", "version", "by", "action", "detail"];
            Output.Table(["Time", "Version", "Who", "What", "Detail"], rows.Select(row => fields.Select(field => Field(row, field))));
        });
        return command;
    }

    private static Command Rollback()
    {
        (Argument<string> satellite, Option<bool> json) = (SatelliteArgument(), JsonOption());
        const string Description = "Withdraw a board that has not started, or else put back the one before the present one.";
        var command = new Command("rollback", WithExample(Description, "rollback 1")) { satellite, json };
        var gateway = new GatewayOptionsGroup(command);
        command.SetAction(async (parsed, cancel) =>
        {
            string boards = BoardsOf(SatelliteId(parsed.GetRequiredValue(satellite)));
            using GatewayClient client = gateway.Connect(parsed);
            PrintBoard(await client.SendAsync(HttpMethod.Post, boards + "/rollback", null, cancel), parsed.GetValue(json));
        });
        return command;
    }

    private static void PrintBoard(JsonElement board, bool json)
    {
        if (json)
        {
            Output.Json(board);
            return;
        }

        Console.WriteLine(
            Output.Printable($"Version {Field(board, "version")} for satellite {Field(board, "satellite")} is {Field(board, "state")}; "
            + $"it holds from {Field(board, "start")} to {Field(board, "end")}."));
    }
}
