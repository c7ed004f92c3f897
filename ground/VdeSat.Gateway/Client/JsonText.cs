using System.Text.Json;

namespace VdeSat.Gateway;

public static class JsonText
{
    /// <summary>A property as text, which is empty if it is null or absent.</summary>
    public static string Text(this JsonElement element, string property) =>
        element.ValueKind == JsonValueKind.Object && element.TryGetProperty(property, out JsonElement value) ? value.ToString() : "";
}
