using System.ComponentModel;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.Extensions.Primitives;
using NodaTime;
using VdeSat.Files;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Ships;

namespace VdeSat.Gateway.Http;

/// <summary>The parameters of a submission. They come as text, so that a complaint can name the parameter and the cause.</summary>
internal sealed class SubmitQuery
{
    private static readonly string[] Known = ["to", "name", "priority", "expires", "area", "repeats", "kind"];

    [FromQuery(Name = "to")]
    [Description("An MMSI, a name from the directory, a group, or 'all'. Add .GATEWAY.DEVICE for a sub-address. Needed unless 'area' is given.")]
    public string? To { get; init; }

    [FromQuery(Name = "name")]
    [Description("The file name that the ship sees.")]
    public string? Name { get; init; }

    [FromQuery(Name = "priority")]
    [Description("0 (the default) to 15; the highest goes first.")]
    public string? Priority { get; init; }

    [FromQuery(Name = "expires")]
    [Description("When to give up: a time, or a duration such as 6h.")]
    public string? Expires { get; init; }

    [FromQuery(Name = "area")]
    [Description("LAT,LON,RADIUS_KM: a multicast to the ships in this circle.")]
    public string? Area { get; init; }

    [FromQuery(Name = "repeats")]
    [Description("How often a multicast is transmitted over each ship: 1 to 10, and 3 by default.")]
    public string? Repeats { get; init; }

    [FromQuery(Name = "kind")]
    [Description("datagram (the default), segment, raw, short, short_unacknowledged or poll.")]
    public string? Kind { get; init; }

    [FromHeader(Name = "Idempotency-Key")]
    [Description("Makes a retry safe: the same key gives the same message.")]
    public string? IdempotencyKey { get; init; }

    /// <summary>The submission, still without its content: one, or one for each ship of a group.</summary>
    public List<Submission> Read(HttpRequest request, Intake intake, Instant now, Caller caller)
    {
        // A misspelt 'expires' must not quietly send a warning that is a week old.
        foreach ((string key, StringValues values) in request.Query)
        {
            if (!Known.Contains(key, StringComparer.OrdinalIgnoreCase) || values.Count > 1)
            {
                throw new InputException(values.Count > 1
                    ? $"the parameter {InputException.Quote(key)} is given twice"
                    : $"unknown parameter {InputException.Quote(key)}; {Names.Hint(key, Known)}");
            }
        }

        Area? area = string.IsNullOrWhiteSpace(Area) ? null : ReadArea(Area);
        RefusedException.Unless(
            !string.IsNullOrWhiteSpace(To) || area is not null, "'to' is missing: give an MMSI, a name from the directory or 'all'");
        List<ShipAddress> addresses = string.IsNullOrWhiteSpace(To) ? [default] : intake.ResolveAll(To);
        var submission = new Submission
        {
            Sender = caller.Name,
            Via = Guard.IsFromConsole(request) ? "console" : "http",
            Destination = 0,
            Area = area,
            Kind = Requests.Choice<MessageKind>("kind", Kind) ?? MessageKind.Datagram,
            Name = string.IsNullOrEmpty(Name) ? "message" : Name,
            Priority = (int)(Requests.Parse("priority", Priority, text => Quantity.ParseInteger(text, 0, Submission.MaxPriority)) ?? 0),
            ExpiresAt = Requests.Parse("expires", Expires, text => ReadExpiry(text, now)),
            Repeats = (int?)Requests.Parse("repeats", Repeats, text => Quantity.ParseInteger(text, 1, Submission.MaxRepeats)),
            IdempotencyKey = IdempotencyKey,
        };
        return Intake.Address(submission, addresses);
    }

    // A text with the digits of a date gets the complaint about dates, and any other the one about durations.
    private static Instant ReadExpiry(string text, Instant now)
    {
        try
        {
            return now + TimeText.ParseDuration(text);
        }
        catch (FormatException) when (text.Count(char.IsAsciiDigit) >= 6)
        {
            return TimeText.ParseInstant(text);
        }
    }

    public static Area ReadArea(string text) => text.Split(',') is [string lat, string lon, string radius]
        ? new Area(
            Requests.Parse("area", lat, Quantity.ParseLatitude) ?? double.NaN,
            Requests.Parse("area", lon, Quantity.ParseLongitude) ?? double.NaN,
            Requests.Parse("area", radius, km => Quantity.ParseNumber(km.Replace("km", "", StringComparison.OrdinalIgnoreCase)))
                ?? double.NaN)
        : throw new InputException("area", 0, "write it as LAT,LON,RADIUS_KM, like 72.5,20,300");
}
