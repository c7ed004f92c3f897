using VdeSat.Feeder;
using VdeSat.Gateway.Satellites;

namespace VdeSat.Gateway.Storage;

/// <summary>An order to transmit that was waiting when a backup was made may have been followed by a silence that the backup lacks.</summary>
internal static class StaleOrders
{
    /// <summary>Takes such orders out of a database that is being restored, and returns the satellites that they were for.</summary>
    public static SortedSet<int> Drop(GatewayDb db)
    {
        SortedSet<int> satellites = [];
        foreach (Satellite satellite in db.Satellites.Where(s => s.SilencedBy == null && s.SilenceOrders > 0).ToList())
        {
            SatelliteLink link = db.Links.Find(satellite.Id) ?? db.Links.Add(new SatelliteLink { SatelliteId = satellite.Id }).Entity;
            if (link.SilenceOrdersSent != satellite.SilenceOrders)
            {
                link.SilenceOrdersSent = satellite.SilenceOrders;
                satellites.Add(satellite.Id);
            }
        }

        List<SafetyOrder> orders =
            [.. db.SafetyOrders.Where(o => o.State <= OrderState.Sent && (o.Kind == OrderKind.Resume || o.Kind == OrderKind.LeaveSafeMode))];
        foreach (SafetyOrder order in orders)
        {
            order.Cancel("a backup was restored");
            satellites.Add(order.SatelliteId);
        }

        foreach (OutboxCommand row in db.Outbox.Where(c => c.Purpose != CommandPurpose.HandOver).ToList())
        {
            bool isOrder = row.Purpose == CommandPurpose.Order && orders.Exists(order => order.Id == row.Subject);
            if (isOrder || Command.Parser.ParseFrom(row.Protobuf) is { Resume: not null } or { EndDoubt: not null })
            {
                db.Outbox.Remove(row);
                satellites.Add(row.SatelliteId);
            }
        }

        return satellites;
    }
}
