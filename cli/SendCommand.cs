using System.CommandLine;
using System.Text;
using System.Text.Json;
using VdeSat.CommandLine;
using VdeSat.Files;
using VdeSat.Gateway;

namespace VdeSat.Cli;

internal sealed class SendCommand : Command
{
    /// <summary>More than any gateway takes; the gateway has the last word below it.</summary>
    private const int MaxFileBytes = 2 << 20;

    private readonly Argument<string?> _file = new("FILE")
    {
        Arity = ArgumentArity.ZeroOrOne,
        Description = "What to send; - is standard input.",
    };
    private readonly Option<string?> _text = new("--text") { HelpName = "TEXT", Description = "Send this text instead of a file." };
    private readonly Option<string?> _name = new("--name")
    {
        HelpName = "NAME",
        Description = "The file name that the ship sees. Default: the file's own.",
    };
    private readonly Option<string?> _key = new("--idempotency-key")
    {
        HelpName = "KEY",
        Description = "Running the command again with this key sends nothing twice.",
    };
    private readonly Option<bool> _wait = new("--wait")
    {
        Description = "Follow the message to its end. The exit code is 1 unless it is delivered or sent.",
    };
    private readonly Option<bool> _json = new("--json") { Description = "Print the message as one JSON object." };
    private readonly GatewayOptionsGroup _gateway;

    // These go to the gateway under their own names.
    private readonly Option<string?>[] _passed =
    [
        new("--to") { HelpName = "SHIP", Description = "An MMSI, a name from the directory, or 'all'." },
        new("--area") { HelpName = "LAT,LON,KM", Description = "Send to the ships in a circle." },
        new("--priority") { HelpName = "0-15", Description = "The highest goes first. Default: 0." },
        new("--expires")
        {
            HelpName = "TIME|DURATION",
            Description = "When to give up, such as 6h. Default: the gateway's, 7 days unless set.",
        },
        new("--repeats") { HelpName = "1-10", Description = "How often a multicast is transmitted over each ship. Default: 3." },
        new("--kind")
        {
            HelpName = "KIND",
            Description = "datagram (the default), segment, raw, short, short_unacknowledged, or poll, which takes no file.",
        },
    ];

    public SendCommand()
        : base("send", """
            Send a file to a ship through a gateway, and print the message's ID.

            Example: vdesat send ice-chart.png --to 257000001 --expires 6h --data gw
            """)
    {
        Add(_file);
        foreach (Option option in _passed.Concat<Option>([_text, _name, _key, _wait, _json]))
        {
            Add(option);
        }

        _gateway = new GatewayOptionsGroup(this);
        SetAction(RunAsync);
    }

    private static byte[] ReadStandardInput()
    {
        using Stream input = Console.OpenStandardInput();
        byte[] bytes = new byte[MaxFileBytes];
        return bytes[..input.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false)];
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        (string name, byte[] content) = (parsed.GetValue(_file), parsed.GetValue(_text)) switch
        {
            ("-", null) => ("message", ReadStandardInput()),
            ({ } file, null) => (Path.GetFileName(file), UserText.ReadBytes(file, MaxFileBytes)),
            (null, { } text) => ("message.txt", Encoding.UTF8.GetBytes(text)),
            (null, null) when parsed.GetValue<string?>("--kind") == "poll" => ("poll", []),
            _ => throw new InputException("Give one thing to send: a file, or --text."),
        };
        using GatewayClient client = _gateway.Connect(parsed);
        string path = GatewayClient.WithQuery(
            "api/v1/messages",
            [("name", parsed.GetValue(_name) ?? name), .. _passed.Select(option => (option.Name[2..], parsed.GetValue(option)))]);
        string id = await client.SubmitAsync(path, content, parsed.GetValue(_key) ?? Guid.NewGuid().ToString(), cancel);
        if (!parsed.GetValue(_json))
        {
            Console.WriteLine(id);
        }

        JsonElement? ended = parsed.GetValue(_wait) ? await StatusCommand.FollowAsync(client, id, cancel) : null;
        if (parsed.GetValue(_json))
        {
            Output.Json(ended ?? await client.GetAsync($"api/v1/messages/{id}", cancel));
        }

        return ended is null ? ExitCode.Done : StatusCommand.Verdict(ended.Value);
    }
}
