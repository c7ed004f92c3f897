using System.Diagnostics;
using System.Text;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Files;
using VdeSat.Gateway;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Ships;
using VdeSat.Orbits;
using VdeSat.Sim.Reports;
using VdeSat.Sim.Scenarios;
using VdeSat.Sim.World;
using VdeSat.Terminal;

namespace VdeSat.Sim.Running;

/// <summary>
/// A polar satellite and three made-up ships near Svalbard, attached to a running gateway. Every orbit passes over them, and the
/// clock hurries between passes, so that nothing waits long.
/// </summary>
public sealed class DemoWorld
{
    private const double PassRate = 30;
    private const double GapRate = 600;
    private const int TickSlots = 75;

    // Longer than an orbit, which is how stale the note of the clock can be.
    private static readonly Duration RestartSkip = Duration.FromHours(3);

    private readonly SimulatedClock _clock;
    private readonly Scenario _scenario;
    private readonly string _notePath;

    /// <summary>Starts the clock at the present, or after the time last noted in a file, so that it never runs backwards.</summary>
    public DemoWorld(string notePath)
    {
        _notePath = notePath;
        Instant start = SystemClock.Instance.GetCurrentInstant();
        if (File.Exists(_notePath))
        {
            start = Instant.Max(start, TimeText.ParseInstant(UserText.Read(_notePath)) + RestartSkip);
        }

        _clock = new SimulatedClock(start);
        NoteClock();

        var orbit = new Orbit(OrbitalElements.Circular("Demo satellite", start, 600, 90, 0, 45));
        _scenario = new Scenario
        {
            Name = "Demo",
            Start = start,
            Duration = Duration.Zero,
            Fidelity = Fidelity.Link,
            Satellites = [new SatelliteSpec(1, orbit, new LinkBudget())],
            Ships =
            [
                new(257_000_001, new GroundPosition(79.5, 8)) { Name = "Demo Trawler" },
                new(257_000_002, new GroundPosition(80.8, 20)) { Name = "Demo Icebreaker" },
                new(257_000_003, new GroundPosition(79.2, 33)) { Name = "Demo Freighter" },
            ],
        };
    }

    /// <summary>A few real seconds at the fastest that the clock runs.</summary>
    public static Duration FeederRetryAfter { get; } = Duration.FromSeconds(3 * GapRate);

    public IClock Clock => _clock;

    /// <summary>Runs until cancelled, and tells <paramref name="say"/> what the ships see.</summary>
    public async Task RunAsync(GatewayCore gateway, BrokerAddress broker, Action<string> say, CancellationToken stop)
    {
        await using Fleet fleet = await Fleet.StartAsync(
            _scenario, gateway, (id, key) => MqttSessionOptions.ForPayload(new SatelliteCredentials(id, key, broker)),
            payload => payload with { RetryAfter = FeederRetryAfter }, signature: null);
        foreach (ShipNode ship in fleet.Space.Ships)
        {
            await gateway.Directory.SetNameAsync(ship.Spec.Name, new ShipAddress(ship.Spec.Mmsi, 0));
            ship.Terminal.Received += message =>
                say($"{ship.Spec.Label} received {InputException.Quote(message.Name)}, {Wording.Count(message.Content.Length, "byte")}");
        }

        say($"Simulated ships: {string.Join(", ", _scenario.Ships.Select(ship => ship.Label))}");
        await gateway.Messages.SubmitAsync(new Submission
        {
            Sender = "demo",
            Via = "demo",
            Destination = _scenario.Ships[0].Mmsi,
            Name = "welcome.txt",
            Content = Encoding.UTF8.GetBytes("Welcome to VdeSat. This came by a simulated satellite.\n"),
        });
        await FlyAsync(fleet, stop);
    }

    private async Task FlyAsync(Fleet fleet, CancellationToken stop)
    {
        Space space = fleet.Space;
        SatelliteNode satellite = space.Satellites[0];
        var watch = Stopwatch.StartNew();
        TimeSpan due = TimeSpan.Zero;
        for (int passes = 0; !stop.IsCancellationRequested;)
        {
            bool wasInView = satellite.Paths.Count > 0;
            fleet.StepFeeder(satellite);
            for (int i = 0; i < TickSlots && satellite.Payload.Core.BoardVersion >= 0; i++)
            {
                _clock.Set(space.Next);
                space.Advance();
            }

            space.CatchUp();
            if (!wasInView && satellite.Paths.Count > 0)
            {
                NoteClock();
                await fleet.ReportPositionsAsync();
                SendReport(space, space.Ships[++passes % space.Ships.Count]);
            }

            // After a stall the clock carries on at its pace, and does not race to catch up.
            due = TimeSpan.FromTicks(Math.Max(due.Ticks, watch.Elapsed.Ticks - TimeSpan.TicksPerSecond / 10))
                + TimeSpan.FromSeconds(TickSlots * Slot.Seconds / (wasInView ? PassRate : GapRate));
            if (due > watch.Elapsed)
            {
                await Task.Delay((int)Math.Max(1, (due - watch.Elapsed).TotalMilliseconds), stop)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }

    private void SendReport(Space space, ShipNode ship)
    {
        if (ship.Terminal.OutboxCount == 0)
        {
            string text = $"{ship.Spec.Label} at {ship.Position.LatitudeDeg} N {ship.Position.LongitudeDeg} E, "
                + $"{TimeText.Format(_clock.GetCurrentInstant())}. All well.\n";
            ship.Terminal.Send(new OutgoingMessage(StationId.Shore, Encoding.UTF8.GetBytes(text)) { Name = "position-report.txt" });
            space.Wake(ship);
        }
    }

    private void NoteClock() => File.WriteAllText(_notePath, TimeText.Format(_clock.GetCurrentInstant()) + "\n");
}
