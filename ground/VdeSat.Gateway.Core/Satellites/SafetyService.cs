using System.Security.Cryptography;
using Google.Protobuf;
using NodaTime;
using VdeSat.Feeder;
using VdeSat.Files;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Ships;
using VdeSat.Gateway.Storage;
using VdeSat.Orbits;

namespace VdeSat.Gateway.Satellites;

/// <summary>What an operator has set and ordered, and what the payload last said of it; null if it has said nothing.</summary>
internal sealed record SafetyStatus(SafetyLimits Limits, Safety? Reported, long KeyId, List<SafetyOrder> Orders);

/// <summary>The operator's side of docs/safety.md. Each change waits in the database for the satellite's next contact.</summary>
internal sealed class SafetyService(Database database, IClock clock)
{
    private const int MostAreas = 1000;
    private const int MostWaitingOrders = 64;
    private const int OrdersKept = 200;
    private const int ShortestGroundTimeoutS = 10;
    private const int LongestGroundTimeoutS = 366 * 24 * 3600;

    // An orbit of 88 minutes then still has room for two of the longest bursts.
    private const double LeastDutyPercent = 0.1;

    private static readonly Duration FurthestTag = Duration.FromDays(366);

    public SafetyStatus Read(int id) => database.Read(db =>
    {
        Satellite satellite = SatelliteService.Require(db, id);
        return new SafetyStatus(
            satellite.ReadLimits(),
            db.Links.FirstOrDefault(link => link.SatelliteId == id)?.ReadSafety(),
            satellite.ReadKey().Id,
            [.. db.SafetyOrders.Where(order => order.SatelliteId == id).OrderBy(order => order.Id)]);
    });

    /// <summary>The coming keep-out times, as far as the plan looks.</summary>
    public List<Interval> KeepOutTimes(int id)
    {
        Satellite satellite = database.Read(db => SatelliteService.Require(db, id));
        if (satellite.ReadElements() is not { } elements)
        {
            return [];
        }

        int frame = Frames.Of(clock.GetCurrentInstant());
        var track = new GroundTrack(new Orbit(elements));
        track.AdvanceTo(frame);
        return track.Over(satellite.ReadLimits().KeepOut, frame, frame + GroundTrack.Horizon - 1)
            .ConvertAll(span => new Interval(Frames.Start(span.First), Frames.Start(span.End)));
    }

    public Task SetKeepOutAsync(int id, Area[] areas, string who)
    {
        RefusedException.Unless(areas.Length <= MostAreas, $"a satellite has at most {MostAreas} keep-out areas");
        Array.ForEach(areas, area => area.Check());
        return ChangeAsync(id, $"{who} set the keep-out areas: {areas.Length}", (_, satellite) =>
        {
            RefusedException.Unless(
                areas.Length == 0 || satellite.ElementsJson is not null, $"satellite {id} needs elements before it can keep out of an area");
            satellite.LimitsJson = (satellite.ReadLimits() with { KeepOut = areas }).ToJson();
        });
    }

    /// <summary>Null lifts the limit.</summary>
    public Task SetDutyLimitAsync(int id, double? percent, string who)
    {
        RefusedException.Unless(percent is null or (>= LeastDutyPercent and <= 100), $"a duty limit is {LeastDutyPercent} to 100 percent");
        string text = percent is null ? $"{who} lifted the duty limit" : $"{who} limited the duty to {percent}% of an orbit";
        return ChangeAsync(id, text, (_, satellite) => satellite.LimitsJson = (satellite.ReadLimits() with { DutyPercent = percent ?? 0 }).ToJson());
    }

    /// <summary>Null stops the timer.</summary>
    public Task SetGroundTimerAsync(int id, long? timeoutS, string who)
    {
        RefusedException.Unless(
            timeoutS is null or (>= ShortestGroundTimeoutS and <= LongestGroundTimeoutS), $"the timeout is {ShortestGroundTimeoutS} s to a year");
        int seconds = (int)(timeoutS ?? 0);
        string text = seconds == 0
            ? $"{who} stopped the ground-silence timer"
            : $"{who} set the ground-silence timer to {TimeText.Format(Duration.FromSeconds(seconds))}";
        return ChangeAsync(id, text, (_, satellite) => satellite.LimitsJson = (satellite.ReadLimits() with { GroundTimeoutS = seconds }).ToJson());
    }

    public Task<SafetyOrder> SetSafeModeAsync(int id, bool on, string who) =>
        OrderAsync(id, on ? OrderKind.EnterSafeMode : OrderKind.LeaveSafeMode, null, null, who);

    public Task<SafetyOrder> RotateKeyAsync(int id, string who) => OrderAsync(id, OrderKind.RotateKey, null, null, who);

    /// <param name="id">The satellite.</param>
    /// <param name="kind">What it is to do.</param>
    /// <param name="at">When.</param>
    /// <param name="settings">For <see cref="OrderKind.Configure"/>, what to set.</param>
    /// <param name="who">The operator.</param>
    public Task<SafetyOrder> ScheduleAsync(int id, OrderKind kind, Instant at, Configure settings, string who)
    {
        Instant now = clock.GetCurrentInstant();
        bool hasSettings = settings.HasDopplerPrecompensation || settings.HasTelemetryPeriodS;
        RefusedException.Unless(kind != OrderKind.RotateKey, "a rotation of the key cannot be time-tagged");
        RefusedException.Unless(hasSettings == (kind == OrderKind.Configure), "'configure' needs a setting, and no other command takes one");
        RefusedException.Unless(at > now && at < now + FurthestTag, $"the time must lie within a year from now, which is {TimeText.Format(now)}");
        return OrderAsync(id, kind, at, settings, who);
    }

    public Task CancelAsync(int id, long orderId, string who) => ChangeAsync(id, $"{who} cancelled time-tagged command {orderId}", (db, _) =>
    {
        SafetyOrder order = db.SafetyOrders.FirstOrDefault(o => o.Id == orderId && o.SatelliteId == id && o.At != null)
            ?? throw new RefusedException(Refusal.NotFound, $"satellite {id} has no time-tagged command {orderId}");
        RefusedException.Unless(order.State < OrderState.ToCancel, $"time-tagged command {orderId} is no longer waiting");
        order.Cancel($"cancelled by {who}");
    });

    /// <summary>The orders of one kind that may still be carried out.</summary>
    public static List<SafetyOrder> Waiting(GatewayDb db, int id, OrderKind kind) =>
        [.. db.SafetyOrders.Where(order => order.SatelliteId == id && order.Kind == kind && order.State < OrderState.ToCancel)];

    private static Command CommandFor(OrderKind kind, Configure? settings) => kind switch
    {
        OrderKind.Silence => new Command { Silence = new() },
        OrderKind.Resume => new Command { Resume = new() },
        OrderKind.EnterSafeMode or OrderKind.LeaveSafeMode => new Command { SafeMode = new() { On = kind == OrderKind.EnterSafeMode } },
        OrderKind.Configure => new Command { Configure = settings },
        _ => new Command { RotateKey = new() { Salt = ByteString.CopyFrom(RandomNumberGenerator.GetBytes(FeederKey.Bytes)) } },
    };

    private async Task<SafetyOrder> OrderAsync(int id, OrderKind kind, Instant? at, Configure? settings, string who)
    {
        var order = new SafetyOrder { SatelliteId = id, Kind = kind, At = at, Who = who, Protobuf = CommandFor(kind, settings).ToByteArray() };
        string when = at is { } time ? $" for {TimeText.Format(time)}" : "";
        await ChangeAsync(id, $"{who} ordered '{Names.Of(kind).Replace('_', ' ')}'{when}", (db, _) =>
        {
            // Each would be derived from the present key on board, and from the one before it on the ground.
            RefusedException.Unless(kind != OrderKind.RotateKey || Waiting(db, id, kind).Count == 0, "a rotation of the key is already under way");
            IQueryable<SafetyOrder> orders = db.SafetyOrders.Where(o => o.SatelliteId == id);
            RefusedException.Unless(
                orders.Count(o => o.State < OrderState.ToCancel && (o.At == null) == (at == null)) < MostWaitingOrders,
                $"{MostWaitingOrders} such commands are waiting already");
            db.SafetyOrders.RemoveRange(orders.Where(o => o.State >= OrderState.Done).OrderByDescending(o => o.Id).Skip(OrdersKept));
            db.SafetyOrders.Add(order);
        }).ConfigureAwait(false);
        return order;
    }

    private Task ChangeAsync(int id, string text, Action<GatewayDb, Satellite> change) => database.WriteAsync(db =>
    {
        change(db, SatelliteService.Require(db, id));
        db.Events.Add(new SatelliteEvent { SatelliteId = id, Time = clock.GetCurrentInstant(), Text = text });
        db.Changes.Add(new Change { Kind = ChangeKind.Satellite, Subject = id });
    });
}
