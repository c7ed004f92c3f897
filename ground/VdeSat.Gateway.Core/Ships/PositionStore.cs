using System.Data.Common;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Storage;
using NodaTime;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Ships;

/// <summary>Writes positions. It goes round EF Core's change tracker, since submissions wait while a feed's thousands are written.</summary>
internal static class PositionStore
{
    /// <summary>How far the clock of a feed or an export may run ahead of the gateway's.</summary>
    public static readonly Duration ClockTolerance = Duration.FromMinutes(10);

    private const int KeysPerQuery = 2000;
    private const int Columns = 6;
    private const int RowsPerStatement = 25;

    /// <summary>
    /// Stores each ship's latest position, and returns how many were taken. One older than the ship's last is passed over, unless that
    /// is from the future, as it is when it was set under a wrong clock.
    /// </summary>
    public static int Store(GatewayDb db, IEnumerable<ShipPosition> positions, Instant now)
    {
        ShipPosition[] latest = [.. positions.GroupBy(p => p.Mmsi).Select(ship => ship.OrderBy(p => p.Time).Last())];
        int taken = 0;
        foreach (IGrouping<int, ShipPosition[]> sameSize in latest.Chunk(RowsPerStatement).GroupBy(rows => rows.Length))
        {
            using DbCommand upsert = Upsert(db, sameSize.Key, now);
            foreach (ShipPosition[] rows in sameSize)
            {
                foreach ((int index, object? value) in rows.SelectMany(Values).Index())
                {
                    upsert.Parameters[index].Value = value ?? DBNull.Value;
                }

                taken += upsert.ExecuteNonQuery();
            }
        }

        if (taken > 0)
        {
            db.Changes.Add(new Change { Kind = ChangeKind.Position, Ships = [.. latest.Select(p => (long)p.Mmsi)] });
        }

        return taken;
    }

    public static IEnumerable<ShipPosition> Find(GatewayDb db, IEnumerable<long> ships) =>
        ships.Chunk(KeysPerQuery)
            .SelectMany(some => db.Positions.AsNoTracking().Where(p => Enumerable.Contains(EF.Parameter(some), p.Mmsi)));

    private static object?[] Values(ShipPosition p) =>
        [(long)p.Mmsi, p.LatitudeDeg, p.LongitudeDeg, p.Time.ToUnixTimeTicks(), p.SpeedKnots, p.CourseDeg];

    private static DbCommand Upsert(GatewayDb db, int rows, Instant now)
    {
        string[] names = [.. Enumerable.Range(0, rows * Columns).Select(index => $"@p{index}")];
        DbCommand command = db.Database.GetDbConnection().CreateCommand();
        command.Transaction = db.Database.CurrentTransaction!.GetDbTransaction();
        command.CommandText = $"""
            INSERT INTO "Positions" ("Mmsi", "LatitudeDeg", "LongitudeDeg", "Time", "SpeedKnots", "CourseDeg")
            VALUES {string.Join(", ", names.Chunk(Columns).Select(row => $"({string.Join(", ", row)})"))}
            ON CONFLICT ("Mmsi") DO UPDATE SET
                "LatitudeDeg" = excluded."LatitudeDeg", "LongitudeDeg" = excluded."LongitudeDeg", "Time" = excluded."Time",
                "SpeedKnots" = excluded."SpeedKnots", "CourseDeg" = excluded."CourseDeg"
            WHERE excluded."Time" >= "Positions"."Time" OR excluded."Time" = {now.ToUnixTimeTicks()}
                OR "Positions"."Time" > {(now + ClockTolerance).ToUnixTimeTicks()}
            """;
        foreach (string name in names)
        {
            DbParameter parameter = command.CreateParameter();
            parameter.ParameterName = name;
            command.Parameters.Add(parameter);
        }

        return command;
    }
}
