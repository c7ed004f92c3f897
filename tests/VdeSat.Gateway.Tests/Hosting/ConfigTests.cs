using System.Net;
using System.Text.RegularExpressions;
using CsCheck;
using VdeSat.Files;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Configuration;

namespace VdeSat.Gateway.Tests.Hosting;

public sealed partial class ConfigTests
{
    [Fact]
    public void The_starter_turns_nothing_on_and_keeps_to_loopback()
    {
        GatewayConfig config = Read(ConfigFile.Starter);

        Assert.Equal((IPAddress.Loopback, IPAddress.Loopback), (config.Http.EndPoint.Address, config.Mqtt.EndPoint.Address));
        Assert.True(config is { Smtp: null, Relay: null, Broker: null, Database: null, UdpPorts: [], DropFolders: [], Routes: [] });
        Assert.True(config.RequestsPerMinute[Role.Operator] >= 500 * 60);
    }

    [Fact]
    public void Every_example_in_the_starter_reads_and_its_limits_are_the_defaults()
    {
        using var folder = new TempFolder();
        folder.Write("board.key.pem", "the key");
        GatewayConfig config = ConfigFile.Load(folder.Write("gateway.yaml", Example().Replace(ConfigFile.Starter, "$1")));

        Assert.Equal(["noon-reports", "owner", "engine-data", "archive"], config.Routes.Select(route => route.Name));
        Assert.Equal("127.0.0.1/32 192.0.2.0/24", string.Join(' ', config.UdpPorts.Single().Allowed));
        Assert.Equal((80, "ships.example.org", 587), (config.ShoreStations.Single().RadiusKm, config.Smtp!.Domain, config.Relay!.Port));
        Assert.Equal("the key", config.BoardKeyPem);
        var usual = new GatewayOptions { DataDirectory = "" };
        Assert.Equal(
            (usual.MaxMessageBytes, usual.DefaultLifetime, usual.Retention),
            (config.MaxMessageBytes!.Value, config.DefaultLifetime!.Value, config.Retention!.Value));
        Assert.Equal(new GatewayConfig().RequestsPerMinute, config.RequestsPerMinute);
    }

    [Theory]
    [InlineData("new_key: 1\nversion: 2", "g.yaml:2: version: format version 2 needs a later release")]
    [InlineData("\nsmpt: {}", "g.yaml:2: unknown key 'smpt'; did you mean 'smtp'?")]
    [InlineData("http:\n  listen: 10.1:80", "g.yaml:2: listen: '10.1' is not an IP address")]
    [InlineData("http: {listen: 70000}", "a port up to 65535")]
    [InlineData("udp:\n- {listen: 4001, to: 1}", "g.yaml:2: udp: 'allow' is missing")]
    [InlineData("udp:\n- {listen: 4001, to: 1, allow: 10.0.0.0/33}", "is not an address or a network")]
    [InlineData("routes:\n- {name: a, email: a@b.test}", "needs a 'relay' section")]
    [InlineData("routes:\n- {name: a, webhook: /reports}", "http or https")]
    [InlineData("routes:\n- {name: a, folder: a}\n- {name: a, folder: b}", "g.yaml:3: routes: two routes are named 'a'")]
    [InlineData("routes:\n- {name: a}", "needs a webhook, email, udp, folder or owner")]
    [InlineData("limits: {message_size: 17MB}", "message_size")]
    public void A_mistake_is_reported_with_its_line_and_cause(string yaml, string complaint) =>
        Assert.Contains(complaint, Assert.Throws<InputException>(() => Read(yaml)).Message, StringComparison.Ordinal);

    [Theory]
    [InlineData("8080", "127.0.0.1:8080")]
    [InlineData("localhost:80", "127.0.0.1:80")]
    [InlineData("*:80", "0.0.0.0:80")]
    [InlineData("[::1]:80", "[::1]:80")]
    public void A_listening_address_reads_as_people_write_it(string text, string meaning) =>
        Assert.Equal(meaning, NetworkText.ParseListen(text).ToString());

    [Fact]
    public void Any_text_is_an_address_or_a_complaint() => Gen.String[Gen.Char["0123456789.:/[]*af -"], 0, 24].Sample(
        text =>
        {
            Func<string, object>[] parsers =
                [NetworkText.ParseListen, NetworkText.ParseHostAndPort, address => NetworkText.ParseNetwork(address)];
            Assert.All(parsers, parse => Assert.True(Record.Exception(() => parse(text)) is null or FormatException));
        },
        seed: "0000000000001",
        iter: 300,
        threads: 1);

    private static GatewayConfig Read(string yaml) => ConfigFile.Read(YamlFile.Parse(yaml, "g.yaml"));

    [GeneratedRegex("^# ([a-z_]+:|  )", RegexOptions.Multiline)]
    private static partial Regex Example();
}
