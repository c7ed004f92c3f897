using NodaTime;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Watching;

/// <summary>Keeps the record of what has been wrong, and of who has seen it.</summary>
internal sealed class AlarmService(Database database, IClock clock)
{
    /// <summary>Those that have not cleared: the worst first, and then the newest.</summary>
    public List<Alarm> Active() =>
        database.Read(db => db.Alarms.Where(a => a.ClearedAt == null).OrderByDescending(a => a.Severity).ThenByDescending(a => a.Id).ToList());

    /// <summary>Every alarm, newest first.</summary>
    public List<Alarm> History(long? before, int limit) =>
        database.Read(db => db.Alarms.Where(a => before == null || a.Id < before).OrderByDescending(a => a.Id).Take(limit).ToList());

    public Task<Alarm> AcknowledgeAsync(long id, string who) => database.WriteAsync(db =>
    {
        Alarm alarm = db.Alarms.Find(id) ?? throw new RefusedException(Refusal.NotFound, $"there is no alarm {id}");
        alarm.AcknowledgedAt ??= clock.GetCurrentInstant();
        alarm.AcknowledgedBy ??= who;
        if (alarm.IsLatched)
        {
            alarm.ClearedAt ??= alarm.AcknowledgedAt;
        }

        return alarm;
    });

    /// <summary>Raises an alarm for each new trouble, and clears those whose trouble has gone. It writes only if something has changed.</summary>
    public async Task FollowAsync(IEnumerable<Trouble> found)
    {
        List<Trouble> troubles = [.. found.DistinctBy(trouble => (trouble.Cause, trouble.Subject))];
        if (troubles.ToHashSet().SetEquals(Active().Where(a => !a.IsLatched).Select(a => new Trouble(a.Cause, a.Subject, a.Severity, a.Text))))
        {
            return;
        }

        await database.WriteAsync(db => Store(db, troubles, clock.GetCurrentInstant())).ConfigureAwait(false);
    }

    private static void Store(GatewayDb db, List<Trouble> troubles, Instant now)
    {
        // One that changes its severity is a new alarm, so that an earlier acknowledgement does not hide it.
        foreach (Alarm alarm in db.Alarms.Where(a => a.ClearedAt == null && !a.IsLatched).ToList())
        {
            if (troubles.Find(t => (t.Cause, t.Subject, t.Severity) == (alarm.Cause, alarm.Subject, alarm.Severity)) is { } lasting)
            {
                alarm.Text = lasting.Text;
                troubles.Remove(lasting);
            }
            else
            {
                alarm.ClearedAt = now;
            }
        }

        db.Alarms.AddRange(
            troubles.Select(t => new Alarm { Cause = t.Cause, Subject = t.Subject, Severity = t.Severity, Text = t.Text, RaisedAt = now }));
    }
}
