using Microsoft.EntityFrameworkCore;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Ships;

namespace VdeSat.Gateway.Storage;

/// <summary>The queries that run for every message, compiled once for each kind of database.</summary>
internal sealed class Queries
{
    private static readonly Queries Sqlite = new();
    private static readonly Queries Postgres = new();

    public Func<GatewayDb, long?> LastMessageId { get; } = EF.CompileQuery((GatewayDb db) => db.Messages.Max(m => (long?)m.Id));

    public Func<GatewayDb, long, IEnumerable<Message>> MessagesAfter { get; } = EF.CompileQuery((GatewayDb db, long id) =>
        db.Messages.AsNoTracking().Where(m => m.Id > id).OrderBy(m => m.Id).Select(m => m));

    public Func<GatewayDb, long, byte[]?> Content { get; } = EF.CompileQuery((GatewayDb db, long id) =>
        db.MessageContents.Where(c => c.MessageId == id).Select(c => c.Bytes).FirstOrDefault());

    public Func<GatewayDb, string, InboxMessage?> InboxByFingerprint { get; } = EF.CompileQuery((GatewayDb db, string fingerprint) =>
        db.Inbox.FirstOrDefault(m => m.Fingerprint == fingerprint));

    public Func<GatewayDb, uint, ShipProfile?> Profile { get; } = EF.CompileQuery((GatewayDb db, uint mmsi) =>
        db.Profiles.AsNoTracking().FirstOrDefault(p => p.Mmsi == mmsi));

    public Func<GatewayDb, IEnumerable<Change>> Changes { get; } = EF.CompileQuery((GatewayDb db) =>
        db.Changes.OrderBy(c => c.Id).Select(c => c));

    public Func<GatewayDb, IEnumerable<Quota>> Quotas { get; } = EF.CompileQuery((GatewayDb db) => db.Quotas.AsNoTracking().Select(q => q));

    public static Queries For(GatewayDb db) => db is SqliteDb ? Sqlite : Postgres;
}
