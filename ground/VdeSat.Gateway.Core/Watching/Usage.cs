using NodaTime;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Ships;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Watching;

internal enum UsageKey
{
    Sender,
    Ship,
    SenderAndShip,
}

/// <summary>What one sender, ship or pair used. An MMSI of 0 stands for multicasts, and what is not grouped by is null.</summary>
internal sealed record UsageRow(string? Sender, uint? Mmsi, string? Ship, int Messages, long Bytes, long DeliveredBytes, double AirTimeS);

/// <summary>Adds up the messages that were accepted in a period, with the air time that they have had so far.</summary>
internal static class Usage
{
    public static List<UsageRow> Read(GatewayDb db, UsageKey by, Instant since, Instant until)
    {
        IQueryable<Message> messages = db.Messages.Where(m => m.SubmittedAt >= since && m.SubmittedAt < until);
        Dictionary<(string, uint), long> airMs = db.AirSpells
            .Join(messages, s => s.MessageId, m => m.Id, (s, m) => new { m.Sender, m.Destination, s.LengthMs })
            .GroupBy(row => new { row.Sender, row.Destination }).Select(group => new { group.Key, Ms = group.Sum(row => row.LengthMs) })
            .ToDictionary(row => (row.Key.Sender, row.Key.Destination), row => row.Ms);
        var pairs = messages.GroupBy(m => new { m.Sender, m.Destination }).Select(group => new
        {
            group.Key.Sender,
            group.Key.Destination,
            Messages = group.Count(),
            Bytes = group.Sum(m => (long)m.Bytes),
            Delivered = group.Sum(m => m.State == MessageState.Delivered ? (long)m.Bytes : 0),
        }).ToList();
        Dictionary<uint, string> names = by == UsageKey.Sender ? [] : ShipChart.Names(db);
        return
        [
            .. pairs.GroupBy(p => (Sender: by == UsageKey.Ship ? null : p.Sender, Mmsi: by == UsageKey.Sender ? (uint?)null : p.Destination))
                .Select(group => new UsageRow(
                    group.Key.Sender,
                    group.Key.Mmsi,
                    names.GetValueOrDefault(group.Key.Mmsi ?? 0),
                    group.Sum(p => p.Messages),
                    group.Sum(p => p.Bytes),
                    group.Sum(p => p.Delivered),
                    group.Sum(p => airMs.GetValueOrDefault((p.Sender, p.Destination))) / 1000.0))
                .OrderByDescending(row => row.Bytes),
        ];
    }
}
