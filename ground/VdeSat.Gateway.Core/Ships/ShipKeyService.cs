using System.Security.Cryptography;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Envelopes;
using VdeSat.Gateway.Boards;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Ships;

/// <summary>Enrols ships, and rotates and revokes their keys. A secret is given out once, when it is made.</summary>
public sealed class ShipKeyService(Database database, GatewayOptions options, BoardSigner signer, IClock clock)
{
    /// <summary>Gives ships their first keys, or new ones after a revocation.</summary>
    public Task<List<ShipCredentials>> EnrolAsync(IReadOnlyList<uint> ships, string who) => database.WriteAsync(db =>
    {
        string gatewayKey = GatewayKey(db);
        List<ShipCredentials> issued = [];
        foreach (uint mmsi in ships)
        {
            RefusedException.Unless(mmsi is > 0 and <= ShipAddress.MaxMmsi && !new StationId(mmsi).IsShore, $"{mmsi:D9} is not a ship's MMSI");
            Enrolment row = db.Enrolments.Find(mmsi) ?? db.Enrolments.Add(new Enrolment { Mmsi = mmsi }).Entity;
            if (row.Secret is not null)
            {
                throw new RefusedException(Refusal.Conflict, $"ship {mmsi:D9} is enrolled already; rotate or revoke its key");
            }

            issued.Add(Issue(db, row, gatewayKey, who));
        }

        // Only a present terminal takes a key, and a forged uplink must not teach the gateway otherwise.
        ShipProfiles.Set(db, ships.ToDictionary(mmsi => mmsi, _ => ProfileChoice.Current));
        return issued;
    });

    /// <summary>Gives a ship a new key. The one that it has goes on working until it is heard to use the new one.</summary>
    public Task<ShipCredentials> RotateAsync(uint mmsi, string who) => database.WriteAsync(db =>
    {
        Enrolment row = Enrolled(db, mmsi);
        row.PreviousSecret ??= row.Secret;
        return Issue(db, row, GatewayKey(db), who);
    });

    /// <summary>Stops a ship's keys working at once. It is then treated as any ship that is not enrolled.</summary>
    public Task RevokeAsync(uint mmsi, string who) => database.WriteAsync(db =>
    {
        Enrolment row = Enrolled(db, mmsi);
        (row.Secret, row.PreviousSecret) = (null, null);
        NoteChange(db, row, who);
    });

    internal List<Enrolment> List() => database.Read(db => db.Enrolments.OrderBy(row => row.Mmsi).ToList());

    private static Enrolment Enrolled(GatewayDb db, uint mmsi) => db.Enrolments.Find(mmsi) is { Secret: not null } row
        ? row
        : throw new RefusedException(Refusal.NotFound, $"ship {mmsi:D9} is not enrolled");

    private string GatewayKey(GatewayDb db)
    {
        using ECDsa key = signer.OpenKey(db);
        return key.ExportSubjectPublicKeyInfoPem();
    }

    private ShipCredentials Issue(GatewayDb db, Enrolment row, string gatewayKey, string who)
    {
        row.Generation++;
        row.Secret = options.Seed is { } seed
            ? SHA256.HashData([.. BitConverter.GetBytes(seed), .. BitConverter.GetBytes(row.Mmsi), .. BitConverter.GetBytes(row.Generation)])
            : RandomNumberGenerator.GetBytes(ShipKey.SecretLength);
        NoteChange(db, row, who);
        return new ShipCredentials(ShipCredentials.CurrentVersion, row.Mmsi, row.Generation, row.Secret, gatewayKey, row.PreviousSecret);
    }

    private void NoteChange(GatewayDb db, Enrolment row, string who)
    {
        (row.ChangedAt, row.ChangedBy) = (clock.GetCurrentInstant(), who);
        db.Changes.Add(new Change { Kind = ChangeKind.ShipKey, Subject = row.Mmsi });
    }
}
