using Microsoft.EntityFrameworkCore;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Envelopes;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Ships;

/// <summary>The leader's copy of the enrolled ships' keys.</summary>
internal sealed class ShipKeyRing
{
    private static readonly Duration NoteEvery = Duration.FromHours(1);

    private readonly Dictionary<uint, Enrolment> _ships = [];

    public bool IsEmpty => _ships.Count == 0;

    public bool Has(uint mmsi) => _ships.ContainsKey(mmsi);

    public void Load(GatewayDb db)
    {
        foreach (Enrolment row in db.Enrolments.AsNoTracking().Where(row => row.Secret != null))
        {
            _ships[row.Mmsi] = row;
        }
    }

    public void Reload(GatewayDb db, uint mmsi)
    {
        _ships.Remove(mmsi);
        if (db.Enrolments.AsNoTracking().FirstOrDefault(row => row.Mmsi == mmsi && row.Secret != null) is { } row)
        {
            _ships[mmsi] = row;
        }
    }

    /// <summary>The key that a ship is sure to have, or null if it is not enrolled.</summary>
    public ShipKey? ForSending(uint mmsi) =>
        _ships.TryGetValue(mmsi, out Enrolment? row) ? new ShipKey(new StationId(mmsi), row.PreviousSecret ?? row.Secret!) : null;

    /// <summary>Tries a ship's keys on something that it sent. If the new one of a rotation fits, the old one is dropped.</summary>
    public bool Verifies(GatewayDb db, uint mmsi, Instant now, Predicate<ShipKey> fits)
    {
        if (!_ships.TryGetValue(mmsi, out Enrolment? row))
        {
            return false;
        }

        var ship = new StationId(mmsi);
        bool isNewest = fits(new ShipKey(ship, row.Secret!));
        if (!isNewest && (row.PreviousSecret is null || !fits(new ShipKey(ship, row.PreviousSecret))))
        {
            return false;
        }

        bool endsRotation = isNewest && row.PreviousSecret is not null;
        if (endsRotation || !(now - row.LastVerifiedAt < NoteEvery))
        {
            (row.PreviousSecret, row.LastVerifiedAt) = (isNewest ? null : row.PreviousSecret, now);

            // An operator may have changed the key since this copy was read.
            db.Enrolments.Where(stored => stored.Mmsi == mmsi && stored.Generation == row.Generation && stored.Secret != null).ExecuteUpdate(
                set => set.SetProperty(stored => stored.PreviousSecret, row.PreviousSecret).SetProperty(stored => stored.LastVerifiedAt, now));
        }

        return true;
    }
}
