using System.Diagnostics;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using NodaTime;
using VdeSat.Feeder;
using VdeSat.Files;
using VdeSat.Gateway.Boards;
using VdeSat.Gateway.Confirming;
using VdeSat.Gateway.HandingUp;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Ships;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Leading;

/// <summary>
/// What the leading gateway does in one transaction. All that it keeps in memory is read from the database in its first step, so
/// after a failed commit it is thrown away, and a new one starts as it would after a kill.
/// </summary>
internal sealed class Leader
{
    private const int MaxPublishedPerStep = 500;

    private static readonly Duration MostLeadForBoards = Duration.FromHours(1);

    private readonly GatewayOptions _options;
    private readonly Fleet _fleet = new();
    private readonly Planner _planner;
    private readonly OpenMessages _messages;
    private readonly Constellation _constellation;
    private readonly Reviewer _reviewer;
    private readonly UplinkHandler _uplinks;
    private readonly ReportHandler _reports;
    private readonly BoardKeeper _boards;
    private readonly Bundler _bundler;
    private readonly Dispatcher _dispatcher;
    private readonly AgreedClock _clock = new();
    private readonly Comparer _comparer;
    private Instant _housekeepingDue;
    private long _steps;

    public Leader(GatewayOptions options, GroundFeeder feeder, BoardService boards, ILogger log)
    {
        var outbox = new Outbox();
        (_options, Feeder) = (options, feeder);
        _planner = new Planner(_fleet);
        _messages = new OpenMessages(_planner, outbox);
        _constellation = new Constellation(options, feeder, _planner, _messages, outbox, log);
        var profiles = new ShipProfiles(options.UnknownShips);
        _reviewer = new Reviewer(_planner, _fleet, profiles, _messages);
        _uplinks = new UplinkHandler(options, _fleet, profiles, _messages, outbox);
        _comparer = new Comparer(_constellation, _messages, outbox, _clock);
        var statuses = new StatusHandler(_planner, _fleet, _messages, _reviewer);
        _reports = new ReportHandler(_constellation, _planner, outbox, statuses, _uplinks, _comparer, log);
        _boards = new BoardKeeper(boards, outbox, log);
        _bundler = new Bundler(profiles, _messages);
        var multicasts = new Multicasts(boards.Signer, profiles, _messages.Keys);
        _dispatcher = new Dispatcher(options, _planner, _fleet, profiles, _bundler, multicasts, _messages, outbox);
    }

    public GroundFeeder Feeder { get; }

    /// <summary>When it next has something to write, if nothing is written and nothing arrives before.</summary>
    public Instant NextDue { get; private set; } = Instant.MinValue;

    public bool HasContactChanged => _constellation.HasContactChanged;

    public bool HasPiecesToStore => _constellation.HasPiecesToStore;

    /// <summary>How long the last whole plan took. It is shown, and never acted on.</summary>
    public TimeSpan LastPlanTook { get; private set; }

    /// <summary>Whether another process has written something that the leader has not read.</summary>
    public bool HasNews(GatewayDb db) => Queries.For(db).LastMessageId(db) > _messages.LastId || db.Changes.Any();

    public Step Run(GatewayDb db, Instant now, bool othersWrote, List<ReceivedReport> reports)
    {
        var step = new Step(db, now, ++_steps);
        if (_steps == 1)
        {
            Load(step);
        }

        foreach (Spacecraft satellite in _constellation.All)
        {
            satellite.Carrier.Track?.AdvanceTo(Frames.Of(now));
        }

        if (othersWrote || _steps == 1)
        {
            _messages.ReadNew(step);
            ReadChanges(step);
        }

        _clock.Advance(now, _constellation.All);
        step.ClockLead = _clock.Lead(_constellation.All);
        _constellation.NoteContacts(step);
        reports.ForEach(report => _reports.Handle(step, report));
        if (_clock.Lead(_constellation.All) < step.ClockLead)
        {
            // What was kept while the time was in doubt can go.
            _housekeepingDue = now;
        }

        step.ClockLead = _clock.Lead(_constellation.All);
        Plan(step);
        _reviewer.Run(step);
        Plan(step);
        Instant due = Instant.MaxValue;
        foreach (Spacecraft satellite in _constellation.All)
        {
            due = Instant.Min(due, Serve(step, satellite));
        }

        // These were due, but their passes have gone by.
        due = _messages.Unplanned.Count > 0 ? now : due;
        Publish(step);
        if (_housekeepingDue <= now)
        {
            _housekeepingDue = Housekeeping.Run(step, _options.Retention, _messages.LastId);
            foreach (Spacecraft satellite in _constellation.All)
            {
                satellite.ForgetDopplerBefore(Frames.Of(now));
            }
        }

        Instant nextAlarm = _messages.NextAlarm == Instant.MaxValue ? Instant.MaxValue : _messages.NextAlarm + step.ClockLead;
        due = Instant.Min(Instant.Min(due, _housekeepingDue), Instant.Min(_planner.NextDue, Instant.Min(nextAlarm, _clock.BelievedAt)));
        NextDue = _planner.Unpublished.Count > 0 ? now : due;
        return step;
    }

    private void Load(Step step)
    {
        _housekeepingDue = step.Now + Duration.FromMinutes(10);
        ReadPositions(step, ships: null);
        step.Db.Satellites.Select(s => s.Id).OrderBy(id => id).ToList().ForEach(id => _constellation.Load(step, id));
        _messages.Keys.Load(step.Db);
        _messages.Load(step);
    }

    private void ReadChanges(Step step)
    {
        // Cancellations come first: each reads its row again, which must not undo anything that this step has done to it.
        List<Change> changes = [.. Queries.For(step.Db).Changes(step.Db)];
        step.Db.Changes.RemoveRange(changes);
        foreach (Change change in changes.OrderBy(c => c.Kind != ChangeKind.Cancel))
        {
            switch (change.Kind)
            {
                case ChangeKind.Cancel:
                    _messages.Cancel(step, change.Subject);
                    break;
                case ChangeKind.InboxTaken
                    when step.Db.Inbox.Find(change.Subject) is { } taken && _constellation.Find(taken.SatelliteId) is { } via:
                    _uplinks.Notify(step, via, taken);
                    break;
                case ChangeKind.ShipKey:
                    _messages.Keys.Reload(step.Db, (uint)change.Subject);
                    _messages.For((uint)change.Subject).ForEach(ticket => ticket.MayShare = false);
                    break;
                case ChangeKind.Position:
                    ReadPositions(step, change.Ships ?? (change.Subject == 0 ? null : [change.Subject]));
                    break;
                case ChangeKind.Satellite:
                    _constellation.Load(step, (int)change.Subject);
                    break;
                case ChangeKind.SatelliteRemoved when _steps > 1:
                    _constellation.Remove(step, (int)change.Subject);
                    break;
                case ChangeKind.Board when _constellation.Find((int)change.Subject) is { } satellite:
                    satellite.BoardsDue = step.Now;
                    break;
            }
        }
    }

    /// <summary>Reads the positions of some ships, or of all.</summary>
    private void ReadPositions(Step step, long[]? ships)
    {
        List<ShipPosition> rows = [.. ships is null ? step.Db.Positions.AsNoTracking() : PositionStore.Find(step.Db, ships)];
        HashSet<uint> moved = [.. rows.Where(row => _fleet.Set(row, step.Now)).Select(row => row.Mmsi)];
        if (rows.Count == 0 && ships is [long removed] && _fleet.Remove((uint)removed))
        {
            moved.Add((uint)removed);
        }

        if (moved.Count == 0)
        {
            return;
        }

        _planner.Invalidate();
        foreach (Ticket ticket in _planner.Carriers.SelectMany(c => c.Held.Values).Where(t => moved.Contains(t.Message.Destination)))
        {
            if (ticket.Message.ExpectedAt is null)
            {
                _messages.ReviewAt(step, ticket, step.Now);
            }
            else if (ticket.Message.State != MessageState.Transmitting && !ticket.MadeProgress)
            {
                _messages.Recall(step, ticket, "the ship has moved");
            }
        }
    }

    private void Plan(Step step)
    {
        _bundler.Appraise(step.Db, _messages.Unplanned);
        if (_planner.IsStale(step.Now))
        {
            long started = Stopwatch.GetTimestamp();
            _planner.Replan(_messages.All, step.Now);
            LastPlanTook = Stopwatch.GetElapsedTime(started);
        }
        else
        {
            _messages.Unplanned.FindAll(ticket => ticket.Message.Open && !ticket.IsHeld).ForEach(ticket => _planner.Add(ticket, step.Now));
        }

        _messages.Unplanned.Clear();
        _planner.Release(step.Now);
    }

    private Instant Serve(Step step, Spacecraft satellite)
    {
        _constellation.SendOrders(step, satellite);
        _comparer.AskIfSuspect(step, satellite);

        // By a clock that is far ahead, boards that are good would be given up.
        bool tendsBoards = step.ClockLead < MostLeadForBoards;
        if (tendsBoards && satellite.BoardsDue <= step.Now)
        {
            int turns = satellite.Carrier.TurnsPerFrame;
            _boards.Tend(step, satellite);
            if (satellite.Carrier.TurnsPerFrame != turns)
            {
                _planner.Invalidate();
            }
        }

        Instant due = Instant.Min(tendsBoards ? satellite.BoardsDue : Instant.MaxValue, _dispatcher.Run(step, satellite));
        return satellite.Carrier.InContact ? Instant.Min(due, satellite.QuietPairsDue) : due;
    }

    /// <summary>
    /// Writes expected times, a batch at a step. A distant one is left alone until it has shifted by a good part of the wait.
    /// </summary>
    private void Publish(Step step)
    {
        for (int written = 0; written < MaxPublishedPerStep && _planner.Unpublished.TryDequeue(out Ticket? ticket);)
        {
            ticket.IsUnpublished = false;
            Message message = ticket.Message;
            bool isClose = ticket.ExpectedAt is { } planned && message.ExpectedAt is { } stored
                ? Math.Abs((planned - stored).TotalMinutes) <= 1 + ((Instant.Min(planned, stored) - step.Now).TotalMinutes / 10)
                : ticket.ExpectedAt == message.ExpectedAt;
            if (message.IsFinal || ticket.IsHeld || (isClose && ticket.Obstacle == message.Reason))
            {
                continue;
            }

            step.Edit(ticket);
            (message.ExpectedAt, message.Reason) = (ticket.ExpectedAt, ticket.Obstacle);
            if (message.JourneyLength == 0 && ticket.ExpectedAt is { } expected)
            {
                step.Record(ticket, $"planned for satellite {ticket.Carrier!.Id}, to arrive by {TimeText.Format(expected)}");
            }

            written++;
        }
    }
}
