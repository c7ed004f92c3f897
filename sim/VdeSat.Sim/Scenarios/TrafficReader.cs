using System.Text;
using NodaTime;
using VdeSat.Files;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Ships;
using VdeSat.Orbits;

namespace VdeSat.Sim.Scenarios;

/// <summary>Reads a scenario's traffic, and spells out recurring and random entries as single messages.</summary>
internal sealed class TrafficReader
{
    public const int MaxMessages = 1_000_000;

    /// <summary>The most in one message, which is the gateway's default limit. Only a file between the shore and one ship may be larger.</summary>
    public const int MaxBytes = 102_400;

    private static readonly string[] ContentKeys = ["file", "text", "size"];
    private static readonly string[] ShipWords = ["random", "each"];

    private readonly Scenario _scenario;
    private readonly HashSet<uint> _ships;
    private long _messages;

    private TrafficReader(Scenario scenario) => (_scenario, _ships) = (scenario, [.. scenario.Ships.Select(ship => ship.Mmsi)]);

    public static List<TrafficEntry> Read(IReadOnlyList<YamlValue> entries, Scenario scenario) =>
        [.. entries.Select(new TrafficReader(scenario).ReadEntry)];

    private TrafficEntry ReadEntry(YamlValue value, int index)
    {
        YamlMap map = value.AsMap(
            ["from", "to", .. ContentKeys, "name", "kind", "priority", "expires", "area", "repeats", "at", "every", "count", "until"]);
        string from = ReadParty(map["from"], "shore");
        string to = from == "shore" ? ReadParty(map.Required("to"), "all") : ReadParty(map["to"], "shore");
        if ((from == to && from is not "random") || (ShipWords.Contains(from) && ShipWords.Contains(to) && _ships.Count < 2))
        {
            throw map.Error(from == "each" ? "only one of 'from' and 'to' can be 'each'" : "a ship cannot send to itself");
        }

        if (to != "all" && (map["area"] ?? map["repeats"]) is { } multicastOnly)
        {
            throw multicastOnly.Error("this goes only with 'to: all'");
        }

        bool mayBeLarge = (from == "shore" || to == "shore") && to != "all" && map["kind"]?.Is("datagram") != false;
        (byte[]? content, int bytes) = ReadContent(map, mayBeLarge ? Gateway.GatewayCore.MaxMessageBytesLimit : MaxBytes);
        return new TrafficEntry
        {
            From = from,
            To = to,
            Name = ReadName(map, index),
            Content = content,
            Bytes = bytes,
            Kind = ReadKind(map, fromShip: from != "shore", bytes),
            Priority = map["priority"]?.AsInteger(0, Submission.MaxPriority) ?? 0,
            Lifetime = ReadLifetime(map["expires"]),
            Repeats = map["repeats"]?.AsInteger(1, Submission.MaxRepeats),
            Area = ReadArea(map["area"]),
            Messages = Plan(map, from, to, new Dice(_scenario.Seed, Dice.Use.Traffic, index)),
        };
    }

    /// <summary>A ship's MMSI, or one of the words that may stand for ships.</summary>
    private string ReadParty(YamlValue? value, string noShip)
    {
        string[] words = [noShip, .. ShipWords];
        if (value is null || value.AsText().Any(char.IsLetter))
        {
            return value is null ? noShip : Array.Find(words, value.Is)
                ?? throw value.Error($"{InputException.Quote(value.AsText())} is not a ship's MMSI or one of: {string.Join(", ", words)}");
        }

        return _ships.Contains(value.AsMmsi()) ? $"{value.AsMmsi():D9}" : throw value.Error($"no ship in 'ships' has the MMSI {value.AsMmsi()}");
    }

    private static (byte[]? Content, int Bytes) ReadContent(YamlMap map, int maxBytes)
    {
        if (ContentKeys.Count(key => map[key] is not null) != 1)
        {
            throw map.Error("give exactly one of 'file', 'text' and 'size'");
        }

        byte[]? content = null;
        if (map["file"] is { } file)
        {
            content = file.As(_ => UserText.ReadBytes(file.AsPath(), maxBytes));
        }
        else if (map["text"] is { } text)
        {
            content = Encoding.UTF8.GetBytes(text.AsText());
        }

        return content?.Length > maxBytes
            ? throw map.Required("text").Error($"the text is larger than the limit of {maxBytes:N0} bytes")
            : (content, content?.Length ?? (int)map.Required("size").AsBytes(0, maxBytes));
    }

    private static string ReadName(YamlMap map, int index)
    {
        string name = map["name"]?.AsText()
            ?? Path.GetFileName(map["file"]?.AsPath()) ?? $"message-{index + 1}.{(map["text"] is null ? "bin" : "txt")}";
        return name is "" or "." or ".." || name.Any(c => char.IsControl(c) || c is '/' or '\\') || Encoding.UTF8.GetByteCount(name) > 240
            ? throw (map["name"] ?? map.Node)
                .Error($"{InputException.Quote(name)} cannot be a file name: it has no folder and at most 240 bytes")
            : name;
    }

    private static MessageKind ReadKind(YamlMap map, bool fromShip, int bytes)
    {
        if (map["kind"] is not { } kind || kind.Is("file"))
        {
            return MessageKind.Datagram;
        }

        // More would arrive as two messages, since each segment is one of its own.
        if (kind.Is("segment"))
        {
            return bytes is >= 1 and <= ushort.MaxValue
                ? MessageKind.Segment
                : throw kind.Error($"a segment has 1 to 65,535 bytes; this has {bytes}");
        }

        // Annex 5 §3.10.14 and §3.10.16.
        int maxBytes = fromShip ? 1 : Submission.MaxShortBytes;
        if (!kind.Is("short"))
        {
            throw kind.Error($"{InputException.Quote(kind.AsText())} is not known; expected file, segment or short");
        }

        if (bytes < 1 || bytes > maxBytes)
        {
            throw kind.Error($"a short message has 1 byte from a ship and 1 to 23 to one; this has {bytes}");
        }

        return MessageKind.Short;
    }

    private static Duration? ReadLifetime(YamlValue? value)
    {
        if (value?.AsDuration() is not { } lifetime)
        {
            return null;
        }

        if (lifetime < Duration.FromSeconds(1) || lifetime > Duration.FromDays(365))
        {
            throw value.Error("a message lives from 1 second to 365 days");
        }

        return lifetime;
    }

    private static Area? ReadArea(YamlValue? value)
    {
        if (value?.AsMap("lat", "lon", "radius_km") is not { } map)
        {
            return null;
        }

        GroundPosition centre = map.ReadPosition();
        return new Area(centre.LatitudeDeg, centre.LongitudeDeg, map.Required("radius_km").AsNumber(1, 20_000));
    }

    private List<PlannedMessage> Plan(YamlMap map, string from, string to, Dice dice)
    {
        Duration first = map["at"]?.AsMoment(_scenario) ?? Duration.Zero;
        Duration span = Duration.Min(map["until"]?.AsMoment(_scenario, mayPassEnd: true) ?? _scenario.Duration, _scenario.Duration) - first;
        Duration? every = map["every"]?.AsDuration();
        int? count = map["count"]?.AsInteger(1, MaxMessages);
        if (every < Duration.FromSeconds(1) || span <= Duration.Zero || (map["until"] is not null && every is null && count is null))
        {
            throw map.Error("'every' is at least 1s, and 'until' comes after 'at' and goes with 'every' or 'count'");
        }

        long rounds = every is null ? count ?? 1 : Math.Min(count ?? long.MaxValue, (long)Math.Ceiling(span / every.Value));
        int perRound = from == "each" || to == "each" ? _ships.Count : 1;
        if ((_messages += rounds * perRound) > MaxMessages)
        {
            throw map.Error($"a scenario has at most {MaxMessages:N0} messages");
        }

        List<PlannedMessage> messages = [];
        for (int i = 0; i < rounds * perRound; i++)
        {
            Duration at = first + (every * (i / perRound) ?? (count is null ? Duration.Zero : span * dice.Uniform(i, 0)));
            uint source = Pick(from, i % perRound, dice.Uniform(i, 1));
            uint destination = Pick(to, i % perRound, dice.Uniform(i, 2));
            for (int draw = 3; source == destination
                && source != TrafficEntry.NoShip && (from == "random" || to == "random") && draw < 200; draw++)
            {
                uint other = Pick("random", 0, dice.Uniform(i, draw));
                (source, destination) = to == "random" ? (source, other) : (other, destination);
            }

            if (source != destination || source == TrafficEntry.NoShip)
            {
                messages.Add(new PlannedMessage(at, source, destination));
            }
        }

        return messages.Count > 0 ? [.. messages.OrderBy(message => message.At)] : throw map.Error("a ship cannot send to itself");
    }

    private uint Pick(string party, int turn, double chance) => party switch
    {
        "each" => _scenario.Ships[turn].Mmsi,
        "random" => _scenario.Ships[(int)(chance * _ships.Count)].Mmsi,
        _ => uint.TryParse(party, out uint mmsi) ? mmsi : TrafficEntry.NoShip,
    };
}
