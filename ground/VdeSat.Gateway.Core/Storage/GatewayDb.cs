using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;
using NodaTime;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Boards;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Satellites;
using VdeSat.Gateway.Ships;
using VdeSat.Gateway.Watching;

namespace VdeSat.Gateway.Storage;

/// <summary>The gateway's tables. Each database has a subclass, because each has migrations of its own.</summary>
public abstract class GatewayDb(DbContextOptions options) : DbContext(options)
{
    private SubmissionStatements? _submissions;

    /// <summary>For the writer alone, whose connection stays open.</summary>
    internal SubmissionStatements Submissions => _submissions ??= new SubmissionStatements(this);

    public DbSet<Message> Messages => Set<Message>();

    internal DbSet<MessageContent> MessageContents => Set<MessageContent>();

    public DbSet<JourneyEntry> Journey => Set<JourneyEntry>();

    public DbSet<InboxMessage> Inbox => Set<InboxMessage>();

    internal DbSet<InboxContent> InboxContents => Set<InboxContent>();

    internal DbSet<RouteDelivery> RouteDeliveries => Set<RouteDelivery>();

    internal DbSet<AsmReport> AsmReports => Set<AsmReport>();

    internal DbSet<DirectoryEntry> Directory => Set<DirectoryEntry>();

    public DbSet<ShipPosition> Positions => Set<ShipPosition>();

    internal DbSet<ShipProfile> Profiles => Set<ShipProfile>();

    internal DbSet<Enrolment> Enrolments => Set<Enrolment>();

    internal DbSet<MessagePart> MessageParts => Set<MessagePart>();

    internal DbSet<InboxPart> InboxParts => Set<InboxPart>();

    internal DbSet<HeardName> HeardNames => Set<HeardName>();

    internal DbSet<Satellite> Satellites => Set<Satellite>();

    internal DbSet<SatelliteLink> Links => Set<SatelliteLink>();

    internal DbSet<OutboxCommand> Outbox => Set<OutboxCommand>();

    internal DbSet<SafetyOrder> SafetyOrders => Set<SafetyOrder>();

    internal DbSet<ReportPiece> ReportPieces => Set<ReportPiece>();

    internal DbSet<TelemetrySample> Telemetry => Set<TelemetrySample>();

    internal DbSet<SatelliteEvent> Events => Set<SatelliteEvent>();

    public DbSet<Board> Boards => Set<Board>();

    internal DbSet<BoardHistoryEntry> BoardHistory => Set<BoardHistoryEntry>();

    internal DbSet<User> Users => Set<User>();

    internal DbSet<RemovedUser> RemovedUsers => Set<RemovedUser>();

    internal DbSet<Token> Tokens => Set<Token>();

    internal DbSet<ShipGroup> Groups => Set<ShipGroup>();

    internal DbSet<Quota> Quotas => Set<Quota>();

    internal DbSet<Alarm> Alarms => Set<Alarm>();

    internal DbSet<AuditEntry> Audit => Set<AuditEntry>();

    internal DbSet<AirSpell> AirSpells => Set<AirSpell>();

    internal DbSet<Change> Changes => Set<Change>();

    internal DbSet<Cluster> Cluster => Set<Cluster>();

    public override void Dispose()
    {
        _submissions?.Dispose();
        _submissions = null;
        base.Dispose();
    }

    protected override void ConfigureConventions(ModelConfigurationBuilder configurationBuilder) =>
        configurationBuilder.Properties<Instant>().HaveConversion<UnixTicksConverter>();

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        modelBuilder.Entity<Message>(message =>
        {
            message.Property(m => m.Id).ValueGeneratedNever();
            message.HasIndex(m => new { m.Sender, m.IdempotencyKey }).IsUnique().HasFilter("\"IdempotencyKey\" IS NOT NULL");
            message.HasIndex(m => new { m.Sender, m.Id });
            message.HasIndex(m => new { m.State, m.Id });
            message.HasIndex(m => m.FinishedAt).HasFilter("\"FinishedAt\" IS NOT NULL");
            message.HasIndex(m => m.NotifyAddress).HasFilter("\"NotifyAddress\" IS NOT NULL AND \"NotifiedAt\" IS NULL");
            message.HasIndex(m => m.LeftOutNoticeOwed).HasFilter("\"LeftOutNoticeOwed\"");
        });
        modelBuilder.Entity<MessageContent>().HasKey(c => c.MessageId);
        modelBuilder.Entity<MessageContent>().Property(c => c.MessageId).ValueGeneratedNever();
        modelBuilder.Entity<JourneyEntry>().HasKey(j => new { j.MessageId, j.Number });

        modelBuilder.Entity<InboxMessage>(inbox =>
        {
            inbox.HasIndex(m => new { m.Fingerprint, m.HeardAt });
            inbox.HasIndex(m => m.Routed).HasFilter("NOT \"Routed\"");
            inbox.HasIndex(m => m.TakenAt);
        });
        modelBuilder.Entity<InboxContent>().HasKey(c => c.InboxId);
        modelBuilder.Entity<InboxContent>().HasOne(c => c.Message).WithOne().HasForeignKey<InboxContent>(c => c.InboxId);
        modelBuilder.Entity<RouteDelivery>().HasKey(d => new { d.InboxId, d.Route });
        modelBuilder.Entity<RouteDelivery>().HasOne<InboxMessage>().WithMany().HasForeignKey(d => d.InboxId);
        modelBuilder.Entity<RouteDelivery>().HasIndex(d => d.NextAttemptAt).HasFilter("\"TakenAt\" IS NULL");

        modelBuilder.Entity<DirectoryEntry>().HasKey(e => e.Key);
        modelBuilder.Entity<DirectoryEntry>().HasIndex(e => e.Mmsi);
        modelBuilder.Entity<DirectoryEntry>().HasIndex(e => e.AsciiKey);
        modelBuilder.Entity<HeardName>().HasKey(n => n.Mmsi);
        modelBuilder.Entity<HeardName>().Property(n => n.Mmsi).ValueGeneratedNever();
        modelBuilder.Entity<ShipPosition>().HasKey(p => p.Mmsi);
        modelBuilder.Entity<ShipPosition>().Property(p => p.Mmsi).ValueGeneratedNever();
        modelBuilder.Entity<ShipProfile>().HasKey(p => p.Mmsi);
        modelBuilder.Entity<ShipProfile>().Property(p => p.Mmsi).ValueGeneratedNever();
        modelBuilder.Entity<Enrolment>().HasKey(e => e.Mmsi);
        modelBuilder.Entity<Enrolment>().Property(e => e.Mmsi).ValueGeneratedNever();
        modelBuilder.Entity<MessagePart>().HasKey(p => new { p.MessageId, p.Offset });
        modelBuilder.Entity<InboxPart>().HasKey(p => new { p.Source, p.TransactionId, p.IsVerified, p.FileBytes, p.Offset });
        modelBuilder.Entity<InboxPart>().HasIndex(p => p.InboxId);

        modelBuilder.Entity<Satellite>().Property(s => s.Id).ValueGeneratedNever();
        modelBuilder.Entity<SatelliteLink>().HasKey(l => l.SatelliteId);
        modelBuilder.Entity<SatelliteLink>().Property(l => l.SatelliteId).ValueGeneratedNever();
        modelBuilder.Entity<OutboxCommand>().Property(c => c.Id).ValueGeneratedNever();
        modelBuilder.Entity<SafetyOrder>().HasIndex(o => o.SatelliteId);
        modelBuilder.Entity<ReportPiece>().HasKey(p => new { p.SatelliteId, p.Offset });
        modelBuilder.Entity<TelemetrySample>().HasIndex(t => new { t.SatelliteId, t.Time });
        modelBuilder.Entity<SatelliteEvent>().HasIndex(e => new { e.SatelliteId, e.Id });
        modelBuilder.Entity<Board>().HasIndex(b => b.SatelliteId);
        modelBuilder.Entity<BoardHistoryEntry>().HasIndex(h => h.SatelliteId);

        modelBuilder.Entity<ShipGroup>().HasKey(g => g.Key);
        modelBuilder.Entity<Quota>().HasKey(q => q.Sender);
        modelBuilder.Entity<Alarm>().HasIndex(a => a.ClearedAt);
        modelBuilder.Entity<AirSpell>().HasIndex(s => s.StartedAt);

        modelBuilder.Entity<User>().HasKey(u => u.Name);
        modelBuilder.Entity<RemovedUser>().HasKey(u => u.Name);
        modelBuilder.Entity<Token>().HasKey(t => t.Hash);
        modelBuilder.Entity<Token>().HasIndex(t => t.User);
        modelBuilder.Entity<Cluster>().Property(c => c.Id).ValueGeneratedNever();
    }

    /// <summary>Times are stored as Unix ticks of 100 ns, which both databases order and compare exactly.</summary>
    internal sealed class UnixTicksConverter() : ValueConverter<Instant, long>(t => t.ToUnixTimeTicks(), t => Instant.FromUnixTimeTicks(t));
}

internal sealed class SqliteDb(DbContextOptions<SqliteDb> options) : GatewayDb(options);

internal sealed class PostgresDb(DbContextOptions<PostgresDb> options) : GatewayDb(options);
