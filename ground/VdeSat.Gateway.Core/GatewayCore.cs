using System.Diagnostics;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using NodaTime;
using VdeSat.Feeder;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Boards;
using VdeSat.Gateway.HandingUp;
using VdeSat.Gateway.Leading;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Satellites;
using VdeSat.Gateway.Ships;
using VdeSat.Gateway.Storage;
using VdeSat.Gateway.Watching;

namespace VdeSat.Gateway;

/// <summary>
/// The gateway without its listeners. Its services may be called from any thread, and only read and write the database. Everything
/// else happens in <see cref="Step"/>, and only on the gateway that leads; a core that is never stepped is an administration tool.
/// </summary>
public sealed class GatewayCore : IDisposable
{
    /// <summary>The most that an operator may allow.</summary>
    public const int MaxMessageBytesLimit = Envelopes.FilePart.MaxFileBytes;

    /// <summary>The most for a message that cannot go in parts: one that is not a file for one ship.</summary>
    public const int MaxWholeBytes = MessagePart.MostWhole;

    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(25);
    private static readonly TimeSpan RetryAfterFailure = TimeSpan.FromSeconds(2);

    private readonly ManualResetEventSlim _wake = new(initialState: false, spinCount: 0);
    private readonly LeaderLoop _loop;
    private Func<IEnumerable<Trouble>>[] _troubleSources = [];

    private GatewayCore(GatewayOptions options, IClock clock, ILogger log)
    {
        (Options, Clock, Log) = (options, clock, log);
        var signer = new BoardSigner(options);
        Database = Database.Open(options);
        Boards = new BoardService(Database, signer, clock);
        Messages = new MessageService(Database, options, clock);
        Inbox = new InboxService(Database, clock);
        Directory = new DirectoryService(Database, clock);
        ShipKeys = new ShipKeyService(Database, options, signer, clock);
        Satellites = new SatelliteService(Database, clock);
        Groups = new GroupService(Database, Directory);
        Alarms = new AlarmService(Database, clock);
        _loop = new LeaderLoop(Database, options, clock, Boards, log);
        Database.Written += Wake;
    }

    /// <summary>Raised by a step that put something in the inbox or finished a message.</summary>
    public event Action? Progressed;

    public GatewayOptions Options { get; }

    public IClock Clock { get; }

    public ILogger Log { get; }

    public Database Database { get; }

    public MessageService Messages { get; }

    public InboxService Inbox { get; }

    public DirectoryService Directory { get; }

    public ShipKeyService ShipKeys { get; }

    public SatelliteService Satellites { get; }

    public BoardService Boards { get; }

    public bool IsLeader => _loop.IsLeader;

    /// <summary>Why the last step of <see cref="RunAsync"/> failed, or null if it did not.</summary>
    public string? Problem { get; private set; }

    /// <summary>Whether a step has work now. It makes no query.</summary>
    public bool HasWork => NextDue <= Clock.GetCurrentInstant();

    /// <summary>When a step next has work, if nothing is written and nothing arrives before.</summary>
    public Instant NextDue => _loop.NextDue;

    /// <summary>How long the last whole plan took, on the gateway that leads.</summary>
    public TimeSpan? LastPlanTook => _loop.Leader?.LastPlanTook;

    internal GroupService Groups { get; }

    internal AlarmService Alarms { get; }

    public static GatewayCore Open(GatewayOptions options, IClock clock, ILogger? log = null)
    {
        RefusedException.Unless(
            options.MaxMessageBytes is > 0 and <= MaxMessageBytesLimit,
            $"the limit on a message's size must be 1 to {MaxMessageBytesLimit} bytes");
        foreach (Area area in options.ShoreStations)
        {
            area.Check();
        }

        return new GatewayCore(options, clock, log ?? NullLogger.Instance);
    }

    /// <summary>Gives the core its connection to the broker, before the first step. The caller disposes of it.</summary>
    public void Attach(IFeederTransport transport) => _loop.Transport = transport;

    /// <summary>
    /// Does what is due, in one transaction. One thread at a time. After a failure the next step starts from the database.
    /// </summary>
    public void Step()
    {
        bool progressed;
        try
        {
            progressed = _loop.Step();
        }
        catch
        {
            _loop.Reset();
            throw;
        }

        if (progressed)
        {
            Progressed?.Invoke();
        }
    }

    /// <summary>Steps in real time until cancelled, whatever the rate of the clock.</summary>
    public Task RunAsync(CancellationToken cancel) =>
        Task.Factory.StartNew(() => Run(cancel), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>Makes <see cref="RunAsync"/> look for work now. Give it to the broker session.</summary>
    public void Wake() => _wake.Set();

    /// <summary>What an operator should attend to: all that is wrong now, and disagreements that nobody has acknowledged.</summary>
    public List<string> Warnings() =>
        [.. Troubles().Select(trouble => trouble.Text), .. Alarms.Active().Where(alarm => alarm.IsLatched).Select(alarm => alarm.Text)];

    internal List<Trouble> Troubles() =>
    [
        .. DiskWarnings().Select(text => new Trouble(AlarmCause.FullDisk, "database", AlarmSeverity.Critical, text)),
        .. Database.Read(db => SatelliteTroubles.Find(db, Clock.GetCurrentInstant())),
        .. _troubleSources.SelectMany(source => source()),
    ];

    /// <summary>Lets the host's listeners add to <see cref="Troubles"/>. Call it while starting.</summary>
    internal void AddTroubles(Func<IEnumerable<Trouble>> source) => _troubleSources = [.. _troubleSources, source];

    public void Dispose()
    {
        _loop.Dispose();
        Messages.Dispose();
        Database.Dispose();
        _wake.Dispose();
    }

    private List<string> DiskWarnings()
    {
        try
        {
            Database.RequireRoom(bytes: 0);
            return Messages.Warnings();
        }
        catch (RefusedException full)
        {
            return [$"new messages are refused: {full.Message}"];
        }
    }

    private void Run(CancellationToken cancel)
    {
        for (long writes = Database.Writes; !cancel.IsCancellationRequested;)
        {
            _wake.Reset();
            if (HasWork)
            {
                // Under a stream of submissions, fewer and larger steps cost them less.
                bool busy = Database.Writes - writes > 1;
                writes = Database.Writes;
                cancel.WaitHandle.WaitOne(TryStep(leastRestMs: busy ? 100 : 2));
            }
            else
            {
                _wake.Wait(Tick, CancellationToken.None);
            }
        }
    }

    /// <summary>Steps, and says how long to rest. Submissions wait for a step, so the rest leaves them most of the time.</summary>
    private TimeSpan TryStep(int leastRestMs)
    {
        long started = Stopwatch.GetTimestamp();
        try
        {
            Step();
            Problem = null;
            return TimeSpan.FromMilliseconds(Math.Clamp(3 * Stopwatch.GetElapsedTime(started).TotalMilliseconds, leastRestMs, 200));
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            // Nothing is lost with a step: payloads repeat what was not acknowledged, and the rest is in the database.
            if (Problem != e.Message)
            {
                Log.LogError(e is RefusedException ? null : e, "Scheduling has stopped, and will be tried again: {Problem}", e.Message);
            }

            Problem = e.Message;
            return RetryAfterFailure;
        }
    }
}
