using VdeSat.Files;
using VdeSat.Gateway.Access;

namespace VdeSat.Gateway.Configuration;

/// <summary>Reads the <c>routes</c> of <c>gateway.yaml</c>.</summary>
internal static class RouteReader
{
    private static readonly string[] Targets = ["webhook", "email", "udp", "folder"];

    public static List<RouteConfig> Read(IReadOnlyList<YamlValue> nodes, bool hasRelay)
    {
        List<RouteConfig> routes = [];
        foreach (YamlValue node in nodes)
        {
            YamlMap map = node.AsMap(["name", "from", "to", "sub_address", "file", "copies", "owner", "secret", "await_reply", .. Targets]);
            RouteConfig route = Read(map);
            int targets = Targets.Count(key => map[key] is not null);
            string? fault = route switch
            {
                _ when routes.Any(other => other.Name == route.Name) => $"two routes are named {InputException.Quote(route.Name)}",
                _ when targets > 1 => "a route has one target; write a route for each",
                { Owner: null } when targets == 0 => "a route needs a webhook, email, udp, folder or owner",
                { Email: not null } when !hasRelay => "a route to e-mail needs a 'relay' section",
                { Secret: not null, Webhook: null } => "'secret' is for a webhook",
                { AwaitsReply: true, Udp: null } => "'await_reply' is for udp",
                _ => null,
            };
            routes.Add(fault is null ? route : throw map.Error(fault));
        }

        return routes;
    }

    private static RouteConfig Read(YamlMap map) => new(map.Required("name").AsText().Trim())
    {
        From = Stations(map.List("from")),
        To = Stations(map.List("to")),
        SubAddress = map["sub_address"]?.AsInteger(0, ushort.MaxValue),
        FilePattern = map["file"]?.AsText() ?? "*",
        Copies = map["copies"]?.AsBoolean() ?? false,
        Owner = map["owner"]?.As(Accounts.ParseName),
        Webhook = map["webhook"]?.As(NetworkText.ParseWebAddress),
        Secret = map["secret"]?.AsText(),
        Email = map["email"]?.As(NetworkText.ParseMailbox),
        Udp = map["udp"]?.As(NetworkText.ParseHostAndPort),
        AwaitsReply = map["await_reply"]?.AsBoolean() ?? false,
        Folder = map["folder"]?.AsPath(),
    };

    private static uint[] Stations(IReadOnlyList<YamlValue> list) => [.. list.Select(station => (uint)station.AsLong(1, uint.MaxValue))];
}
