using System.Text.Json.Nodes;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Modem;

namespace VdeSat.Monitor;

/// <summary>A burst with its messages, and the boards and sessions that it completed.</summary>
public sealed record DecodedBurst(ReceivedBurst Burst)
{
    public List<JsonObject> Messages { get; } = [];

    public List<JsonObject> Boards { get; } = [];

    public List<JsonObject> Sessions { get; } = [];

    /// <summary>A message, board or session on one line, with long data cut short.</summary>
    public static string Summary(JsonObject item)
    {
        const int Longest = 100;
        IEnumerable<string> fields = item
            .Where(field => field.Key is not ("type" or "name") && !(field.Key == "data_hex" && item.ContainsKey("text")))
            .Select(field => (field.Key, Text: field.Key is "text" or "file_name" ? $"\"{field.Value}\"" : Plain(field.Value)))
            .Select(field => field is { Key: "data_hex" or "text", Text.Length: > Longest }
                ? $"{field.Key}={field.Text[..Longest]}..."
                : $"{field.Key}={field.Text}");
        return string.Join(' ', item["name"] is { } name ? fields.Prepend($"#{item["type"]} {name}") : fields);
    }

    /// <summary>The line that <c>decode --json</c> prints.</summary>
    public JsonObject ToJson()
    {
        Waveform waveform = Waveform.For(Burst.Link);
        var json = new JsonObject
        {
            ["time_s"] = Math.Round(Burst.TimeS, 7),
            ["link_id"] = Burst.Link.Value,
            ["payload_hex"] = Convert.ToHexStringLower(Burst.Payload),
            ["frequency_offset_hz"] = Math.Round(Burst.FrequencyOffsetHz, 1) + 0.0,
            ["drift_hz_per_s"] = Math.Round(Burst.DriftHzPerS, 1) + 0.0,
            ["es_n0_db"] = Math.Round(Burst.EsN0Db, 2),
            ["cn0_dbhz"] = Math.Round(Burst.EsN0Db + (10 * Math.Log10(waveform.SymbolRateHz)), 2),
            ["cqi"] = Cqi.FromSinrDb(Burst.EsN0Db),
        };
        if (waveform.Spreading == Spreading.Gold)
        {
            json["gold"] = Names.Of(Burst.Gold);
        }

        if (FoundReadings.Describe(Burst) is { } readings)
        {
            json["readings"] = readings;
        }

        foreach ((string name, List<JsonObject> items) in new[] { ("messages", Messages), ("boards", Boards), ("sessions", Sessions) })
        {
            if (items.Count > 0 || items == Messages)
            {
                json[name] = new JsonArray([.. items.Select(item => item.DeepClone())]);
            }
        }

        return json;
    }

    /// <summary>The same for people: a line for the burst, then one for each thing in it.</summary>
    public IEnumerable<string> ToLines() =>
    [
        $"{Burst.TimeS,11:0.000000} s  link {Burst.Link.Value,2}  {(int)Math.Round(Burst.FrequencyOffsetHz),6:+0;-0} Hz  " +
            $"Es/N0 {Burst.EsN0Db,5:0.0} dB" +
            (Waveform.For(Burst.Link).Spreading == Spreading.Gold ? $"  {Names.Of(Burst.Gold)}" : ""),
        .. Messages.Select(message => $"    {Summary(message)}"),
        .. Boards.Select(board => $"    bulletin board complete: {Summary(board)}"),
        .. Sessions.Select(session => $"    session complete: {Summary(session)}"),
    ];

    private static string Plain(JsonNode? node) => node switch
    {
        JsonObject pair when pair.ContainsKey("pair") => $"{pair["pair"]}:{pair["downlink_channel"]}/{pair["uplink_channel"]}",
        JsonObject fields => $"({string.Join(' ', fields.Select(field => $"{field.Key}={Plain(field.Value)}"))})",
        JsonArray items => $"[{string.Join(' ', items.Select(Plain))}]",
        _ => $"{node}",
    };
}
