using System.Text;
using System.Text.Json;
using VdeSat.Files;

namespace VdeSat.Gateway.Ships;

/// <summary>Reads a JSON list of objects, one object to a line, or GeoJSON points as if each were a row of a table.</summary>
internal static class JsonRows
{
    public static bool IsJson(string text) => string.Concat(text.Where(c => !char.IsWhiteSpace(c)).Take(2)) is "[{" or "[]" or "{\"";

    /// <summary>The rows. Each one's line is its number in the list.</summary>
    public static List<CsvRow> Parse(string text, string source, IReadOnlyList<CsvColumn> columns)
    {
        List<JsonElement> items = [];
        try
        {
            var reader = new Utf8JsonReader(Encoding.UTF8.GetBytes(text), new JsonReaderOptions { AllowMultipleValues = true });
            while (reader.Read())
            {
                JsonElement value = JsonElement.ParseValue(ref reader);
                value = Member(value, "features") ?? value;
                items.AddRange(value.ValueKind == JsonValueKind.Array ? value.EnumerateArray() : [value]);
            }
        }
        catch (JsonException e)
        {
            throw new InputException(source, 1 + (e.LineNumber ?? 0), "the JSON is damaged here");
        }

        Dictionary<string, int> columnOfKey = [];
        return [.. items.Select((item, index) =>
        {
            (string Key, string Text)[] cells = [.. Cells(item)];
            int[] found = [.. cells.Select(cell => ColumnOf(cell.Key))];
            Dictionary<string, int> places = columns.Index().ToDictionary(c => c.Item.Name, c => Array.IndexOf(found, c.Index));
            return new CsvRow(source, index + 1, [.. cells.Select(cell => cell.Text)], places);
        })];

        int ColumnOf(string key) =>
            columnOfKey.TryGetValue(key, out int known) ? known : columnOfKey[key] = columns.ToList().FindIndex(column => column.Matches(key));
    }

    private static JsonElement? Member(JsonElement? value, string name) =>
        value is { ValueKind: JsonValueKind.Object } map && map.TryGetProperty(name, out JsonElement member) ? member : null;

    private static IEnumerable<(string Key, string Text)> Cells(JsonElement item)
    {
        if (Member(Member(item, "geometry"), "coordinates") is { ValueKind: JsonValueKind.Array } point && point.GetArrayLength() >= 2)
        {
            yield return ("lon", point[0].ToString());
            yield return ("lat", point[1].ToString());
        }

        if ((Member(item, "properties") ?? item) is { ValueKind: JsonValueKind.Object } map)
        {
            foreach (JsonProperty property in map.EnumerateObject())
            {
                yield return (property.Name, property.Value.ToString().Trim());
            }
        }
    }
}
