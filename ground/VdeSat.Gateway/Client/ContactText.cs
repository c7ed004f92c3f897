using VdeSat.Files;
using VdeSat.Gateway.Http;

namespace VdeSat.Gateway;

/// <summary>Feeder contacts and keep-out areas as they are written on a command line.</summary>
public static class ContactText
{
    /// <summary>Null if none is given, which changes nothing, and empty for the word <c>none</c>.</summary>
    public static List<T>? ParseAll<T>(string[]? texts, Func<string, T> parse) => texts switch
    {
        null or [] => null,
        ["none"] => [],
        _ => [.. texts.Select(parse)],
    };

    public static StationView ParseStation(string text)
    {
        if (text.Split(',') is not [string name, string lat, string lon, .. { Length: <= 1 } rest])
        {
            throw new InputException($"{InputException.Quote(text)} is not a ground station; write it like Svalbard,78.23,15.39,5");
        }

        return new StationView(
            name.Trim(),
            Quantity.ParseLatitude(lat),
            Quantity.ParseLongitude(lon),
            rest is [string least] ? Quantity.ParseNumber(least, 0, 89) : 5);
    }

    public static KeepOutArea ParseArea(string text) => text.Split(',') is [string lat, string lon, string radiusKm]
        ? new KeepOutArea(Quantity.ParseLatitude(lat), Quantity.ParseLongitude(lon), Quantity.ParseNumber(radiusKm))
        : throw new InputException($"{InputException.Quote(text)} is not an area; write latitude, longitude and radius in km, like 60,25,300");

    public static WindowView ParseWindow(string text) => text.Split('/') is [string start, string end]
        ? new WindowView(TimeText.ParseInstant(start), TimeText.ParseInstant(end))
        : throw new InputException(
            $"{InputException.Quote(text)} is not a contact; write it like 2026-08-22T00:30:00Z/2026-08-22T00:42:00Z");
}
