using VdeSat.Files;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Satellites;
using VdeSat.Gateway.Ships;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Watching;

/// <summary>Says in plain words what a message waits for. One serves one request, since it reads the satellites' state once.</summary>
/// <param name="database">Where that state is.</param>
/// <param name="mayKnowPositions">Whether the reader may be told that an area is empty.</param>
internal sealed class WaitReasons(Database database, bool mayKnowPositions)
{
    public const string EmptyArea = "no ship is known in its area; check the order of latitude and longitude";

    private readonly Dictionary<Area, bool> _isEmpty = [];

    /// <summary>For each satellite, what keeps it from delivering anything, or null.</summary>
    private Dictionary<int, string?> Hindrances => field ??= database.Read(db =>
    {
        Dictionary<int, SatelliteLink> links = db.Links.ToDictionary(l => l.SatelliteId);
        return db.Satellites.ToDictionary(s => s.Id, s => Hindrance(s, links.GetValueOrDefault(s.Id) ?? new SatelliteLink()));
    });

    /// <summary>Why it waits or, once it is final, why it failed.</summary>
    public string? Of(Message message)
    {
        if (message.IsFinal)
        {
            return message.Reason;
        }

        if (message.CancelledBy is { } who)
        {
            return $"{who} has cancelled it, and satellite {message.SatelliteId} has yet to let it go";
        }

        return Hindrance(message) ?? (message.Area is { } area && IsEmpty(area) ? EmptyArea : null) ?? message.Reason ?? NextStep(message);
    }

    public bool IsEmpty(Area area)
    {
        if (mayKnowPositions && !_isEmpty.ContainsKey(area))
        {
            _isEmpty[area] = database.Read(db => !ShipChart.Within(db, area).Any());
        }

        return _isEmpty.GetValueOrDefault(area);
    }

    private static string? Hindrance(Satellite satellite, SatelliteLink link) =>
        SatelliteTroubles.WhySilent(satellite, link) ?? (link.ClockSkewS is { } skewS ? SatelliteTroubles.SkewText(satellite.Id, skewS) : null);

    private static string NextStep(Message message)
    {
        string arrival = message.ExpectedAt is { } expected ? $", to arrive by {TimeText.Format(expected)}" : "";
        return message switch
        {
            { State: MessageState.Transmitting } => $"satellite {message.SatelliteId} is transmitting it",
            { State: MessageState.OnBoard, ExpectedAt: null, IsMulticast: false } => "no pass is known, and the ship has not answered",
            { State: MessageState.OnBoard } => $"it waits on satellite {message.SatelliteId} for its turn in a pass{arrival}",
            { Custody: Custody.Satellite } => $"it is on its way up to satellite {message.SatelliteId}",
            { ExpectedAt: not null } => $"it waits ashore for its pass{arrival}",
            { Failures: > 0 } => "the last attempt failed, and it waits to be tried again",
            _ => "it waits for its turn to go up to a satellite",
        };
    }

    private string? Hindrance(Message message)
    {
        if (message is { Custody: Custody.Satellite, SatelliteId: { } holder })
        {
            return Hindrances.GetValueOrDefault(holder);
        }

        return Hindrances.ContainsValue(null) ? null : Hindrances.Values.FirstOrDefault();
    }
}
