using System.Text;
using System.Text.Json;
using VdeSat.Files;
using VdeSat.Files.Storage;

namespace VdeSat.Feeder;

/// <summary>All that a payload needs to reach its gateway: one file, which the gateway issues.</summary>
/// <param name="Satellite">The satellite's ID, 0 to 255.</param>
/// <param name="Key">Its secret.</param>
/// <param name="Broker">Where it connects.</param>
public sealed record SatelliteCredentials(int Satellite, FeederKey Key, BrokerAddress Broker)
{
    private const int Version = 1;
    private const int LargestFileBytes = 256 * 1024;

    private static readonly string[] Fields = ["version", "satellite", "broker", "broker_password", "key", "trusted_pem"];

    /// <summary>The key yields it, and the file spells it out for whoever sets up a broker of their own, who may also change it.</summary>
    public string BrokerPassword { get; init; } = Key.BrokerPassword;

    public static SatelliteCredentials Load(string path)
    {
        if (!File.Exists(path))
        {
            throw new FileNotFoundException($"{path}: no such credentials file. The gateway issues one for each satellite.");
        }

        string text = UserText.Read(path, LargestFileBytes);
        try
        {
            return Parse(text);
        }
        catch (JsonException e)
        {
            throw new InvalidDataException($"{path}:{e.LineNumber + 1}: not valid JSON, so it is not a credentials file.", e);
        }
        catch (Exception e) when (e is FormatException or InvalidOperationException)
        {
            throw new InvalidDataException($"{path}: {e.Message}", e);
        }
    }

    // A record would print the password.
    public override string ToString() => $"satellite {Satellite} at {Broker}";

    public string ToJson()
    {
        using var text = new MemoryStream();
        using (var json = new Utf8JsonWriter(text, new JsonWriterOptions { Indented = true }))
        {
            json.WriteStartObject();
            json.WriteNumber("version", Version);
            json.WriteNumber("satellite", Satellite);
            json.WriteString("broker", Broker.ToString());
            json.WriteString("broker_password", BrokerPassword);
            json.WriteString("key", Key.ToHex());
            if (Broker.TrustedPem is not null)
            {
                json.WriteString("trusted_pem", Broker.TrustedPem);
            }

            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(text.ToArray()) + "\n";
    }

    /// <summary>Writes the file whole or not at all, readable by its owner alone.</summary>
    public void Save(string path) => DurableFile.WriteSecret(path, ToJson());

    private static SatelliteCredentials Parse(string text)
    {
        using var json = JsonDocument.Parse(
            text, new JsonDocumentOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip, MaxDepth = 4 });
        if (json.RootElement.ValueKind != JsonValueKind.Object)
        {
            throw new FormatException("A credentials file holds one JSON object.");
        }

        var values = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        foreach (JsonProperty property in json.RootElement.EnumerateObject())
        {
            if (property.Value.ValueKind != JsonValueKind.Null && !values.TryAdd(property.Name.Trim(), property.Value.ToString().Trim()))
            {
                throw new FormatException($"{InputException.Quote(property.Name)} is given twice.");
            }
        }

        string Required(string name) => values.GetValueOrDefault(name) ?? throw new FormatException($"'{name}' is missing.");
        int Whole(string name, int most) => (int)Flag.Read($"'{name}'", Required(name), text => Quantity.ParseInteger(text, 0, most));

        if (Whole("version", int.MaxValue) != Version)
        {
            throw new FormatException($"This is a version {Required("version")} credentials file; this program reads version {Version}.");
        }

        string key = Required("key");
        if (values.Keys.FirstOrDefault(name => !Fields.Contains(name, StringComparer.OrdinalIgnoreCase)) is { } unknown)
        {
            throw new FormatException($"{InputException.Quote(unknown)} is none of {string.Join(", ", Fields)}.");
        }

        var credentials = new SatelliteCredentials(
            Whole("satellite", byte.MaxValue),
            key.Length == FeederKey.Bytes * 2 && key.All(char.IsAsciiHexDigit)
                ? FeederKey.Parse(key)
                : throw new FormatException($"'key' must have {FeederKey.Bytes * 2} hexadecimal digits."),
            BrokerAddress.Parse(Required("broker")) with { TrustedPem = values.GetValueOrDefault("trusted_pem") });
        return values.TryGetValue("broker_password", out string? password) ? credentials with { BrokerPassword = password } : credentials;
    }
}
