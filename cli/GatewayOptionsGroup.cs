using System.CommandLine;
using VdeSat.Files;
using VdeSat.Gateway;
using VdeSat.Gateway.Hosting;

namespace VdeSat.Cli;

/// <summary>The options by which a command finds a gateway and proves who calls.</summary>
internal sealed class GatewayOptionsGroup
{
    /// <summary>One instance for every command, so that it may stand before or after a subcommand's name.</summary>
    public static readonly Option<string?> Data = new("--data")
    {
        Description = $"The gateway's data folder. Default: {DataFolder.DefaultPath}.",
        HelpName = "DIR",
    };

    private readonly Option<string?> _url = new("--url")
    {
        Description = "The gateway's address. Default: VDESAT_URL, else that of --data.",
        HelpName = "URL",
    };
    private readonly Option<string?> _token = new("--token")
    {
        Description = "Your token. Others on this machine can see it: prefer --token-file or VDESAT_TOKEN.",
        HelpName = "TOKEN",
    };
    private readonly Option<string?> _tokenFile = new("--token-file") { Description = "A file that holds your token.", HelpName = "FILE" };
    private readonly Option<string?> _ca = new("--ca")
    {
        Description = "The gateway's certificate, or its authority's, in PEM.",
        HelpName = "FILE",
    };

    public GatewayOptionsGroup(Command command)
    {
        foreach (Option option in new Option[] { Data, _url, _tokenFile, _token, _ca })
        {
            command.Options.Add(option);
        }
    }

    public GatewayClient Connect(ParseResult parsed) => Target(parsed).Connect();

    public GatewayTarget Target(ParseResult parsed)
    {
        // Naming a folder means that gateway, whatever the environment says.
        string? data = parsed.GetValue(Data);
        string? FromEnvironment(string name) => data is null && Environment.GetEnvironmentVariable(name) is { Length: > 0 } value
            ? value
            : null;

        string? tokenFile = parsed.GetValue(_tokenFile);
        return new GatewayTarget(
            data,
            parsed.GetValue(_url) ?? FromEnvironment("VDESAT_URL"),
            parsed.GetValue(_token) ?? (tokenFile is null ? FromEnvironment("VDESAT_TOKEN") : UserText.Read(tokenFile)),
            parsed.GetValue(_ca));
    }
}
