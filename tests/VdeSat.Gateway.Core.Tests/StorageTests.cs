using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;
using NodaTime;
using VdeSat.Feeder;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Tests;

public sealed class StorageTests : IDisposable
{
    private readonly Rig _rig = new(options => options with { ConnectionString = null });

    private string DatabasePath => SqliteDatabase.PathIn(_rig.Options.DataDirectory);

    public void Dispose() => _rig.Dispose();

    [Fact]
    public void The_migrations_of_both_databases_match_the_model()
    {
        using GatewayDb sqlite = ((IDesignTimeDbContextFactory<SqliteDb>)new DesignTimeFactories()).CreateDbContext([]);
        using GatewayDb postgres = ((IDesignTimeDbContextFactory<PostgresDb>)new DesignTimeFactories()).CreateDbContext([]);

        Assert.False(sqlite.Database.HasPendingModelChanges());
        Assert.False(postgres.Database.HasPendingModelChanges());
    }

    [Fact]
    public async Task A_database_of_version_1_carries_on_where_it_stopped()
    {
        _rig.Restart(() =>
        {
            File.Delete(DatabasePath);
            Execute(File.ReadAllText(Path.Combine(Needs.Root, "tests", "VdeSat.Gateway.Core.Tests", "version-1.sql")));
        });
        _rig.Clock.Advance(Duration.FromMinutes(10));

        ScriptedPayload payload = await _rig.AddSatelliteAsync();

        Assert.Equal(["warning.txt", "chart.png"], payload.OnBoard.Select(submit => Rig.Read(submit).Name).OrderDescending());
        Assert.Equal("Svalbard", Assert.Single(_rig.Core.Satellites.List()[0].Contacts.Stations).Name);
        Assert.Equal(Rig.Ship, _rig.Core.Directory.Resolve("polar star")?.Mmsi);
        Assert.Equal([1, 2, 3], _rig.Core.Inbox.Content(1));
        payload.OnBoard.ToList().ForEach(submit => payload.Say(submit, submit.Destination == 0 ? MessageStep.Sent : MessageStep.Delivered));
        _rig.Settle();
        Assert.Equal(
            [(MessageState.Sent, false), (MessageState.Delivered, false)], _rig.Core.Messages.List().Select(m => (m.State, m.Open)));
    }

    [Fact]
    public void A_database_of_a_newer_gateway_is_refused_by_name()
    {
        _rig.Core.Dispose();
        Execute("INSERT INTO __EFMigrationsHistory VALUES ('29990101000000_Future', '99')");

        Assert.Contains(
            "29990101000000_Future", Assert.Throws<InvalidDataException>(() => GatewayCore.Open(_rig.Options, _rig.Clock)).Message);
    }

    [Fact]
    public void A_start_that_was_killed_while_migrating_does_not_block_the_next()
    {
        _rig.Restart(() =>
        {
            File.Delete(DatabasePath);
            Execute("CREATE TABLE __EFMigrationsLock (Id INTEGER PRIMARY KEY, Timestamp TEXT)");
            Execute("INSERT INTO __EFMigrationsLock VALUES (1, '')");
        });

        Assert.Empty(_rig.Core.Messages.List());
    }

    [Fact]
    public async Task Of_two_cores_on_one_file_one_leads_and_it_serves_what_the_other_accepts()
    {
        _rig.Options = _rig.Options with { PollInterval = Duration.FromMilliseconds(50) };
        _rig.Restart();
        _rig.Core.Step();
        using var other = GatewayCore.Open(_rig.Options, _rig.Clock);
        other.Step();
        Assert.Equal((true, false), (_rig.Core.IsLeader, other.IsLeader));

        long id = (await other.Messages.SubmitAsync(Rig.Message())).Id;
        await Task.Delay(60);
        _rig.Core.Step();
        Assert.Contains("no satellite", other.Messages.Get(id)!.Reason);

        _rig.Core.Dispose();
        other.Step();
        Assert.True(other.IsLeader);
    }

    [Fact]
    public async Task A_full_disk_refuses_new_work_and_loses_none()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        long first = await _rig.SendAsync(Rig.Message() with { IdempotencyKey = "first" });

        // Past this many pages SQLite fails exactly as it does when the disk has no room.
        await _rig.Core.Database.WriteAsync(db => db.Database.ExecuteSqlRaw("PRAGMA max_page_count = 1"));
        RefusedException refused =
            await Assert.ThrowsAsync<RefusedException>(() => _rig.Core.Messages.SubmitAsync(Rig.Message(bytes: 100_000)));
        Assert.Equal(Refusal.StorageFull, refused.Reason);

        await _rig.Core.Database.WriteAsync(db => db.Database.ExecuteSqlRaw("PRAGMA max_page_count = 1"));
        payload.Hear(Rig.Ship, new byte[100_000], session: 1);
        payload.Say(payload.OnBoard[0], MessageStep.Delivered);
        Assert.Equal(Refusal.StorageFull, Assert.Throws<RefusedException>(_rig.Settle).Reason);
        Assert.Equal(MessageState.OnBoard, Assert.Single(_rig.Core.Messages.List()).State);

        // The limit went with the connection that failed, as if room had been made.
        _rig.Run(1);
        Assert.Equal(MessageState.Delivered, _rig.Get(first).State);
        Assert.Equal(100_000, Assert.Single(_rig.Core.Inbox.List()).Bytes);
    }

    [Fact]
    public async Task A_disk_that_is_nearly_full_refuses_new_work_but_answers_retries_and_finishes_the_old()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        Submission submission = Rig.Message() with { IdempotencyKey = "first" };
        long first = await _rig.SendAsync(submission);
        _rig.Options = _rig.Options with { ReserveBytes = long.MaxValue / 2 };
        _rig.Restart();

        Assert.Equal(Refusal.StorageFull, (await Assert.ThrowsAsync<RefusedException>(() => _rig.SendAsync(Rig.Message()))).Reason);
        Assert.Equal(first, await _rig.SendAsync(submission));
        Assert.Contains(_rig.Core.Warnings(), warning => warning.EndsWith("the disk is full", StringComparison.Ordinal));
        payload.Say(payload.OnBoard[0], MessageStep.Delivered);
        _rig.Run(1);
        Assert.Equal(MessageState.Delivered, _rig.Get(first).State);
    }

    [Fact]
    public async Task Old_history_is_deleted_and_open_or_untaken_messages_are_not()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        long finished = await _rig.SendAsync(Rig.Message());
        long open = await _rig.SendAsync(Rig.Message() with { ExpiresAt = Rig.Start + Duration.FromDays(100) });
        payload.Say(payload.OnBoard[0], MessageStep.Delivered);
        payload.Hear(Rig.Ship, [1], session: 1);
        payload.Hear(Rig.Ship, [2], session: 2);
        _rig.Settle();
        await _rig.Core.Inbox.TakeAsync(1);

        _rig.Clock.Advance(Duration.FromDays(31));
        _rig.Settle();

        Assert.Equal(open, Assert.Single(_rig.Core.Messages.List()).Id);
        Assert.Equal((null, null), (_rig.Core.Messages.Content(finished), _rig.Core.Inbox.Content(1)));
        Assert.False(_rig.Core.Database.Read(db => db.Journey.Any(entry => entry.MessageId == finished)));
        Assert.Equal(2, Assert.Single(_rig.Core.Inbox.List()).Id);
        Assert.Empty(_rig.Core.Satellites.Telemetry(1, Rig.Start));
    }

    [Fact]
    public async Task A_backup_of_a_running_gateway_restores_its_queue_and_gives_out_no_id_twice()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        long before = await _rig.SendAsync(Rig.Message());
        Assert.Equal(1, Backup.Create(_rig.Options, _rig.Folder["backup"]));
        _rig.Run(1);
        long after = await _rig.SendAsync(Rig.Message());
        payload.OnBoard.ToList().ForEach(submit => payload.Say(submit, MessageStep.Delivered));
        _rig.Run(1);
        Assert.Contains(
            "running", Assert.Throws<IOException>(() => Backup.Restore(_rig.Options, _rig.Folder["backup"], replace: true)).Message);

        _rig.Restart(() =>
        {
            Assert.Contains(
                "exists", Assert.Throws<IOException>(() => Backup.Restore(_rig.Options, _rig.Folder["backup"], replace: false)).Message);
            Assert.Equal(1, Backup.Restore(_rig.Options, _rig.Folder["backup"], replace: true));
        });

        Assert.Equal(before, Assert.Single(_rig.Core.Messages.List()).Id);
        Assert.True(File.Exists(DatabasePath + ".replaced-1"));
        Assert.True(await _rig.SendAsync(Rig.Message()) > after);

        // The satellite's word on the first message went with the replaced database, so it is offered again, and the ship knows it.
        _rig.Run(3, () => payload.OnBoard.ToList().ForEach(submit => payload.Say(submit, MessageStep.Delivered)));
        Assert.Equal(MessageState.Delivered, _rig.Get(before).State);
        Assert.Equal(2, payload.Commands.Count(c => c.Submit is not null && Rig.Read(c.Submit).TransactionId == (uint)before));
    }

    [Fact]
    public async Task A_restore_names_the_cancelled_messages_and_removed_users_that_it_brings_back()
    {
        long id = await _rig.SendAsync(Rig.Message());
        await _rig.Core.Database.WriteAsync(db => db.Users.Add(new User { Name = "former", Role = "sender" }));
        Backup.Create(_rig.Options, _rig.Folder["backup"]);
        await _rig.Core.Messages.CancelAsync(id, "admin");
        await _rig.Core.Database.WriteAsync(db => db.Users.ExecuteDelete());
        List<string> said = [];

        _rig.Restart(() => Backup.Restore(_rig.Options, _rig.Folder["backup"], replace: true, said.Add));

        Assert.Equal(
            [$"Cancelled messages that will be sent unless they are cancelled again: {id}.", "Removed users who can log in again: former."],
            said[1..]);
    }

    [Fact]
    public async Task A_damaged_backup_is_refused_and_changes_nothing()
    {
        await _rig.SendAsync(Rig.Message(bytes: 100_000));
        Backup.Create(_rig.Options, _rig.Folder["backup"]);
        Assert.Throws<IOException>(() => Backup.Create(_rig.Options, _rig.Folder["backup"]));
        byte[] bytes = await File.ReadAllBytesAsync(_rig.Folder["backup"]);
        string[] bad =
            [_rig.Folder.Write("cut", bytes[..(bytes.Length / 2)]), _rig.Folder.Write("text", "words"), _rig.Folder.Write("empty", "")];

        _rig.Restart(() => Assert.All(bad, file =>
            Assert.StartsWith(file, Assert.Throws<InvalidDataException>(() => Backup.Restore(_rig.Options, file, replace: true)).Message)));

        Assert.Single(_rig.Core.Messages.List());
        Assert.Empty(Directory.GetDirectories(_rig.Options.DataDirectory));
    }

    [Fact]
    public void The_database_its_log_and_its_backup_are_for_their_owner_alone()
    {
        _rig.Settle();
        Backup.Create(_rig.Options, _rig.Folder["backup"]);

        foreach (string path in new[] { DatabasePath, DatabasePath + "-wal", _rig.Folder["backup"] })
        {
            Assert.True(OperatingSystem.IsWindows() || File.GetUnixFileMode(path) == (UnixFileMode.UserRead | UnixFileMode.UserWrite), path);
        }
    }

    private void Execute(string sql)
    {
        using var connection = new SqliteConnection($"Data Source={DatabasePath};Pooling=false");
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        command.ExecuteNonQuery();
    }
}
