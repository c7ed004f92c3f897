using System.Text.Json.Nodes;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Modem;

namespace VdeSat.Monitor;

/// <summary>Counts the physical readings that bursts have shown, for <c>decode --readings any</c>.</summary>
public sealed class FoundReadings
{
    private const double OffsetDeg = 22.5;

    private readonly Dictionary<PaddingOrder, long> _paddings = [];
    private readonly Dictionary<Psk8Map, long> _maps = [];

    public bool IsEmpty => _paddings.Count + _maps.Count == 0;

    /// <summary>The readings that most bursts showed, and the defaults where none showed any.</summary>
    public Readings Commonest => new()
    {
        Padding = Ranked(_paddings).FirstOrDefault().Key,
        Psk8 = Ranked(_maps).FirstOrDefault().Key,
    };

    /// <summary>Says which keys of a saved file come from the signal.</summary>
    public string Heading => (_paddings.Count, _maps.Count) switch
    {
        ( > 0, > 0) => "The padding and the 8-PSK map were found in a signal. The rest are the defaults.",
        ( > 0, _) => "The padding was found in a signal. The rest are the defaults.",
        _ => "The 8-PSK map was found in a signal. The rest are the defaults.",
    };

    /// <summary>What one burst showed, under the keys of a readings file, or null if it showed nothing.</summary>
    internal static JsonObject? Describe(ReceivedBurst burst)
    {
        var json = new JsonObject();
        if (burst.Padding is { } padding)
        {
            json["padding"] = Names.Of(padding);
        }

        if (burst.Psk8Map is { } map)
        {
            json["psk8_map"] = map.ToString();
            json["psk8_rotation_deg"] = RotationDeg(map);
        }

        return json.Count > 0 ? json : null;
    }

    internal void Add(ReceivedBurst burst)
    {
        if (burst.Padding is { } padding)
        {
            _paddings[padding] = _paddings.GetValueOrDefault(padding) + 1;
        }

        if (burst.Psk8Map is { } map)
        {
            _maps[map] = _maps.GetValueOrDefault(map) + 1;
        }
    }

    /// <summary>A line for each reading that was shown, and for each question that no burst answered.</summary>
    internal IEnumerable<string> Lines() =>
    [
        .. Ranked(_paddings).Select(seen => Line($"padding: {Names.Of(seen.Key)}", seen.Key == default, seen.Value))
            .DefaultIfEmpty("reading: no burst showed the order of padding; Links 19, 22, 23 and 26 can"),
        .. Ranked(_maps)
            .Select(seen => Line($"psk8_map: {seen.Key}, psk8_rotation_deg: {RotationDeg(seen.Key)}", seen.Key == default, seen.Value))
            .DefaultIfEmpty("reading: no burst showed the 8-PSK map; Links 23 and 27 can"),
    ];

    private static double RotationDeg(Psk8Map map) => map.IsOffset ? OffsetDeg : 0;

    private static string Line(string reading, bool isDefault, long bursts) =>
        $"reading: {reading} ({(isDefault ? "the default" : "not the default")}), in {bursts} burst(s)";

    private static IEnumerable<KeyValuePair<T, long>> Ranked<T>(Dictionary<T, long> counts)
        where T : struct => counts.OrderByDescending(count => count.Value);
}
