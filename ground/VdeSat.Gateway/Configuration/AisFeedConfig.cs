using System.Net;
using NodaTime;
using VdeSat.Files;

namespace VdeSat.Gateway.Configuration;

/// <summary>One entry of <c>ais</c> in <c>gateway.yaml</c>: a UDP port to listen on, or a TCP server to connect to.</summary>
public sealed record AisFeedConfig(IPEndPoint? Udp, DnsEndPoint? Tcp)
{
    /// <summary>The sources whose datagrams are read.</summary>
    public IReadOnlyList<IPNetwork> Allowed { get; init; } = [NetworkText.ParseNetwork("127.0.0.1"), NetworkText.ParseNetwork("::1")];

    public bool AddsUnknownShips { get; init; }

    public Duration SilentAfter { get; init; } = Duration.FromMinutes(2);

    internal string Name => Tcp is null ? $"udp {Udp}" : $"tcp {Tcp.Host}:{Tcp.Port}";

    internal static AisFeedConfig Read(YamlValue node)
    {
        YamlMap map = node.AsMap("udp", "tcp", "allow", "add_unknown", "silent_after");
        var feed = new AisFeedConfig(map["udp"]?.As(NetworkText.ParseListen), map["tcp"]?.As(NetworkText.ParseHostAndPort));
        if ((feed.Udp is null) == (feed.Tcp is null))
        {
            throw map.Error("a feed has either 'udp', where the gateway listens, or 'tcp', where it connects");
        }

        if (feed.Tcp is not null && map["allow"] is { } allow)
        {
            throw allow.Error("this is for udp");
        }

        if (feed.Udp is { } port && !IPAddress.IsLoopback(port.Address) && map["allow"] is null)
        {
            throw map.Error("a feed that is open to other machines needs 'allow', with the addresses that may send to it");
        }

        return feed with
        {
            Allowed = map["allow"] is null ? feed.Allowed : [.. map.List("allow").Select(source => source.As(NetworkText.ParseNetwork))],
            AddsUnknownShips = map["add_unknown"]?.AsBoolean() ?? false,
            SilentAfter = map["silent_after"]?.AsDuration() switch
            {
                null => feed.SilentAfter,
                { TotalSeconds: >= 1, TotalDays: <= 30 } limit => limit,
                _ => throw map.Required("silent_after").Error("this must be from 1 s to 30 days"),
            },
        };
    }
}
