using System.Text.Json;

namespace VdeSat.Codec.Tests.Physical;

/// <summary>The parameters and expected outputs in <c>tests/Vectors</c>, which come from an independent model.</summary>
internal static class Vectors
{
    public static JsonElement Read(string name) =>
        JsonSerializer.Deserialize<JsonElement>(File.ReadAllBytes(Path.Combine(Needs.Root, "tests", "Vectors", name)));

    /// <summary>A number, or 0 for null.</summary>
    public static int Number(this JsonElement row, string name) =>
        row.GetProperty(name) is { ValueKind: JsonValueKind.Number } value ? value.GetInt32() : 0;

    public static string? Text(this JsonElement row, string name) => row.GetProperty(name).GetString();
}
