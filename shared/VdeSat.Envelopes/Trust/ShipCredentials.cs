using System.Text.Json;
using VdeSat.Codec;
using VdeSat.Files;

namespace VdeSat.Envelopes;

/// <summary>An enrolled ship's key file.</summary>
/// <param name="Version">The file's format.</param>
/// <param name="Mmsi">The ship.</param>
/// <param name="Generation">Counts the ship's keys, so that people can tell one file from another.</param>
/// <param name="Key">The secret with which the ship seals.</param>
/// <param name="GatewayKey">The public key that signs boards and broadcasts, as PEM.</param>
/// <param name="PreviousKey">The secret before a rotation. The gateway uses it until it hears the new one.</param>
public sealed record ShipCredentials(int Version, uint Mmsi, int Generation, byte[] Key, string GatewayKey, byte[]? PreviousKey = null)
{
    public const int CurrentVersion = 1;

    private const int MaxFileBytes = 64 << 10;

    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    public static ShipCredentials Load(string path)
    {
        const string NotOne = "this is not a ship's key file; 'vdesat gateway ship-key enrol' makes one";
        try
        {
            using var document = JsonDocument.Parse(UserText.Read(path, MaxFileBytes));
            if (document.RootElement.GetProperty("version").GetInt32() is > CurrentVersion and int version)
            {
                throw new InputException(path, 0, $"this key file has version {version}, and this program reads version {CurrentVersion}");
            }

            return document.Deserialize<ShipCredentials>(Json) is
            { Key.Length: ShipKey.SecretLength, PreviousKey: null or { Length: ShipKey.SecretLength } } credentials
                ? credentials
                : throw new InputException(path, 0, NotOne);
        }
        catch (Exception e) when (e is JsonException or KeyNotFoundException or InvalidOperationException or FormatException and not InputException)
        {
            throw new InputException(path, 0, NotOne);
        }
    }

    /// <summary>The keys, the newest first.</summary>
    public ShipKey[] Keys() => [.. new[] { Key, PreviousKey }.OfType<byte[]>().Select(secret => new ShipKey(new StationId(Mmsi), secret))];
}
