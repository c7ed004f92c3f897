using NodaTime;
using VdeSat.Feeder;
using VdeSat.Files;
using VdeSat.Files.Storage;
using VdeSat.Flight.Host.Safety;
using VdeSat.Radio.Driver;

namespace VdeSat.Flight.Host.Running;

/// <summary>A payload with its MQTT session. A radio's driver moves <see cref="Host"/> and calls <see cref="Poll"/>.</summary>
internal sealed class PayloadProcess : IAsyncDisposable, IFeederTransport
{
    // With the 0.23 s of samples that a device already has, this keeps within the second that Silence may take.
    private const int LongestUnreadMs = 700;

    private readonly IClock _clock;
    private readonly EventPrinter _printer;
    private readonly Action<string> _log;
    private readonly string _credentialsPath;
    private SatelliteCredentials _credentials;
    private volatile MqttSession _session;

    // The connections made by sessions before this one.
    private int _earlierConnections;
    private FeederKey? _checkedKey;
    private Task _saving = Task.CompletedTask;
    private bool _wasInContact;
    private long _polledAtMs = Environment.TickCount64;

    public PayloadProcess(
        PayloadOptions options, SatelliteCredentials credentials, string credentialsPath, ScaledClock clock, EventPrinter printer, Action<string> log)
    {
        (_clock, _printer, _log, _credentials, _credentialsPath) = (clock, printer, log, credentials, credentialsPath);
        options = options with
        {
            RetryAfter = clock.RetryAfter,
            OnReport = new ReportPrinter(printer).Print,
            Disk = new Disk(inBackground: true),
            RetainedFolder = RetainedFile.FindVolatileFolder(),
        };

        // The store comes first: a second process on the same folder must fail before it takes over the first one's connection.
        Host = new PayloadHost(options, this, clock);
        try
        {
            _session = Connect();
        }
        catch
        {
            Host.Dispose();
            throw;
        }
    }

    public PayloadHost Host { get; }

    /// <summary>
    /// Whether the radio must drop its bursts. Any thread may read it. While the payload's thread is held up, as by a read from a
    /// hanging disk, a frame that waits for it may be a <c>Silence</c>, and is taken for one.
    /// </summary>
    public bool IsCut => Host.IsCut || (_session.HasArrivals && Environment.TickCount64 - Volatile.Read(ref _polledAtMs) > LongestUnreadMs);

    int IFeederTransport.Connection => _session.Connection is > 0 and int made ? _earlierConnections + made : 0;

    bool IFeederTransport.HasArrivals => _session.HasArrivals;

    /// <summary>Runs the radio's driver under the watchdogs, and records a clean stop unless it crashes.</summary>
    public void Run(Action drive)
    {
        try
        {
            var systemd = new Systemd(Environment.GetEnvironmentVariable("NOTIFY_SOCKET"));
            using var timer = new WatchdogTimer(Host, systemd, WatchdogTimer.RestartProcess, TimeSpan.FromSeconds(1));
            drive();
        }
        catch (Exception e) when (e is FormatException or IOException)
        {
            // A wrong flag or a missing radio is no crash, however often it is tried.
            Host.Stop();
            throw;
        }

        Host.Stop();
    }

    public void Poll(RadioHealth health, bool isInhibited)
    {
        Host.SetInhibit(isInhibited);
        Host.SetRadioHealth(health.TimeLocked, health.TransmitterStuck);
        if (Host.HasFeederWork)
        {
            Host.StepFeeder();
        }

        Volatile.Write(ref _polledAtMs, Environment.TickCount64);
        if (!ReferenceEquals(Host.Key, _checkedKey))
        {
            FollowKey();
        }

        if (Host.IsInContact != _wasInContact)
        {
            _wasInContact = Host.IsInContact;
            (string name, string text) =
                _wasInContact ? ("contact", "in contact with the gateway") : ("no_contact", "out of contact with the gateway");
            _printer.Print(_clock.GetCurrentInstant(), name, text);
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _session.DisposeAsync().ConfigureAwait(false);
        await _saving.ConfigureAwait(false);
        Host.Dispose();
    }

    void IFeederTransport.Publish(string topic, byte[] message) => _session.Publish(topic, message);

    bool IFeederTransport.TryTake(out Arrival arrival) => _session.TryTake(out arrival);

    private MqttSession Connect()
    {
        if (Host.Key.Id != _credentials.Key.Id)
        {
            (FeederKey old, FeederKey key) = (_credentials.Key, Host.Key);
            _credentials = _credentials with { Key = key };
            _saving = _saving.ContinueWith(_ => SaveKey(old, key), TaskScheduler.Default);
        }

        return new MqttSession(MqttSessionOptions.ForPayload(_credentials) with { Log = _log, IsAuthentic = Host.IsAuthentic });
    }

    // The broker holds a will that is sealed with the old key, so the payload logs in again.
    private void FollowKey()
    {
        _checkedKey = Host.Key;
        if (Host.Key.Id != _credentials.Key.Id)
        {
            MqttSession old = _session;
            _earlierConnections += old.Connection;
            _ = Task.Run(() => old.DisposeAsync().AsTask());
            _session = Connect();
        }
    }

    /// <summary>The store has the key. With it in the credentials too, the payload still reaches the ground if the store is lost.</summary>
    private void SaveKey(FeederKey old, FeederKey key)
    {
        try
        {
            // An operator may have put other credentials there, for the next start.
            if (SatelliteCredentials.Load(_credentialsPath) is { } onDisk && onDisk.Key.Id == old.Id)
            {
                (onDisk with { Key = key }).Save(File.ResolveLinkTarget(_credentialsPath, returnFinalTarget: true)?.FullName ?? _credentialsPath);
            }
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or InvalidDataException or FormatException)
        {
            _log($"warning: the new feeder key is in the store only, since {_credentialsPath} could not be rewritten: {e.Message}");
        }
    }
}
