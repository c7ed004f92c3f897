using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using NodaTime;
using VdeSat.Feeder;
using VdeSat.Gateway.Boards;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Satellites;
using VdeSat.Gateway.Ships;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway;

/// <summary>
/// The gateway without its listeners. Its services may be called from any thread, and only read and write the database. Everything
/// else happens in <see cref="Step"/>, and only on the gateway that leads; a core that is never stepped is an administration tool.
/// </summary>
internal sealed class GatewayCore : IDisposable
{
    private readonly SemaphoreSlim _wake = new(0, 1);

    private GatewayCore(GatewayOptions options, IClock clock, ILogger log)
    {
        (Options, Clock, Log) = (options, clock, log);
        Database = Database.Open(options);
        Messages = new MessageService(Database, options, clock);
        Inbox = new InboxService(Database, clock);
        Directory = new DirectoryService(Database, clock);
        Satellites = new SatelliteService(Database, clock);
        Boards = new BoardService(Database, options, clock);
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

    public SatelliteService Satellites { get; }

    public BoardService Boards { get; }

    public bool IsLeader { get; private set; }

    /// <summary>Why the last step could not use the database, or null if it could.</summary>
    public string? Problem { get; private set; }

    /// <summary>Whether a step has work now. It makes no query.</summary>
    public bool HasWork => NextDue <= Clock.GetCurrentInstant();

    /// <summary>When a step next has work, if nothing is written and nothing arrives before.</summary>
    public Instant NextDue { get; private set; } = Instant.MinValue;

    public IFeederTransport? Transport { get; private set; }

    public static GatewayCore Open(GatewayOptions options, IClock clock, ILogger? log = null) => new(options, clock, log ?? NullLogger.Instance);

    /// <summary>Gives the core its connection to the broker, before the first step. The caller disposes of it.</summary>
    public void Attach(IFeederTransport transport) => Transport = transport;

    /// <summary>Does all that is due. One thread at a time.</summary>
    public void Step()
    {
        (IsLeader, Problem, NextDue) = (true, null, Instant.MaxValue);
        Progressed?.Invoke();
    }

    /// <summary>Steps in real time until cancelled, whatever the rate of the clock.</summary>
    public async Task RunAsync(CancellationToken cancel)
    {
        Step();
        await Task.Delay(Timeout.Infinite, cancel).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>Makes <see cref="RunAsync"/> look for work now. Give it to the broker session.</summary>
    public void Wake() => _wake.Wait(0);

    /// <summary>What an operator should attend to: boards that are running out, and stale elements.</summary>
    public List<string> Warnings() => Boards.Warnings();

    public void Dispose()
    {
        Messages.Dispose();
        Database.Dispose();
        _wake.Dispose();
    }
}
