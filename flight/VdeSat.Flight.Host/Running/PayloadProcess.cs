using NodaTime;
using VdeSat.Feeder;
using VdeSat.Files;

namespace VdeSat.Flight.Host.Running;

/// <summary>A payload with its MQTT session. A radio's driver moves <see cref="Host"/> and calls <see cref="Poll"/>.</summary>
internal sealed class PayloadProcess : IAsyncDisposable, IFeederTransport
{
    private readonly IClock _clock;
    private readonly EventPrinter _printer;
    private readonly MqttSession _session;
    private bool _wasInContact;

    public PayloadProcess(PayloadOptions options, SatelliteCredentials credentials, ScaledClock clock, EventPrinter printer, Action<string> log)
    {
        (_clock, _printer) = (clock, printer);

        // The store comes first: a second process on the same folder must fail before it takes over the first one's connection.
        Host = new PayloadHost(options with { RetryAfter = clock.RetryAfter, OnReport = new ReportPrinter(printer).Print }, this, clock);
        try
        {
            _session = new MqttSession(MqttSessionOptions.ForPayload(credentials) with { Log = log });
        }
        catch
        {
            Host.Dispose();
            throw;
        }
    }

    public PayloadHost Host { get; }

    int IFeederTransport.Connection => _session.Connection;

    bool IFeederTransport.HasArrivals => _session.HasArrivals;

    public void Poll(bool timeLocked = true, bool transmitterStuck = false)
    {
        Host.SetRadioHealth(timeLocked, transmitterStuck);
        if (Host.HasFeederWork)
        {
            Host.StepFeeder();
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
        Host.Dispose();
    }

    void IFeederTransport.Publish(string topic, byte[] message) => _session.Publish(topic, message);

    bool IFeederTransport.TryTake(out Arrival arrival) => _session.TryTake(out arrival);
}
