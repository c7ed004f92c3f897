using System.Diagnostics.Metrics;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Satellites;

namespace VdeSat.Gateway.Hosting;

/// <summary>What <c>/metrics</c> shows. Counters are this process's own; gauges are read from the database at each scrape.</summary>
internal sealed class GatewayMetrics
{
    public const string MeterName = "VdeSat.Gateway";

    private readonly Counter<long> _accepted;
    private readonly Counter<long> _refused;
    private readonly Counter<long> _routed;
    private readonly Histogram<double> _storing;

    public GatewayMetrics(IMeterFactory meters, GatewayCore core, BrokerLink broker)
    {
        Meter meter = meters.Create(MeterName);
        _accepted = meter.CreateCounter<long>("vdesat.accepted", description: "Messages accepted, by way in.");
        _refused = meter.CreateCounter<long>("vdesat.refused", description: "Requests refused, by way in and reason.");
        _routed = meter.CreateCounter<long>("vdesat.route.attempts", description: "Tries to hand a ship's message to a route.");
        _storing = meter.CreateHistogram(
            "vdesat.store.duration",
            "s",
            "Time to put a submission on disk.",
            null,
            new InstrumentAdvice<double> { HistogramBucketBoundaries = [0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3] });

        void Gauge(string name, string help, Func<double> read) => meter.CreateObservableGauge(name, read, description: help);

        void PerSatellite(string name, string help, Func<SatelliteStatus, double?> read) => meter.CreateObservableGauge(
            "vdesat.satellite." + name,
            () => core.Satellites.List().Select(s => (s.Id, Value: read(s))).Where(s => s.Value is not null)
                .Select(s => new Measurement<double>(s.Value!.Value, Tag("satellite", s.Id))),
            description: help);

        meter.CreateObservableGauge(
            "vdesat.messages",
            () => core.Messages.CountByState().Select(count => new Measurement<int>(count.Value, Tag("state", count.Key.Name()))),
            description: "Messages to ships, by state.");
        Gauge("vdesat.inbox.waiting", "Messages from ships that nobody has taken.", () => core.Inbox.CountUntaken());
        Gauge("vdesat.leader", "1 if this gateway schedules.", () => core.IsLeader ? 1 : 0);
        Gauge("vdesat.broker.connected", "1 if this gateway is connected to the broker.", () => broker.Problem is null ? 1 : 0);
        Gauge("vdesat.warnings", "Matters for an operator, such as a board about to expire.", () => core.Warnings().Count);
        Gauge("vdesat.plan.duration.seconds", "How long the last whole plan took.", () => core.LastPlanTook?.TotalSeconds ?? 0);
        Gauge("process.resident_memory.bytes", "Memory in use.", () => Environment.WorkingSet);
        PerSatellite("connected", "1 if the feeder link is up.", s => s.InContact ? 1 : 0);
        PerSatellite("silence_cause", "0 while it transmits.", s => (int?)s.Telemetry?.Read().Silence);
        PerSatellite("messages_on_board", "Messages in its store.", s => s.Telemetry?.Read().MessagesOnBoard);
        PerSatellite("store_used.bytes", "Bytes in its store.", s => s.Telemetry?.Read().StoreUsedBytes);
        PerSatellite("interferers", "Interferers that its receiver reports.", s => s.Telemetry?.Read().Interference.Count);
        PerSatellite("last_heard.timestamp.seconds", "When it last reported.", s => s.LastHeardAt?.ToUnixTimeSeconds());
    }

    public void Accepted(string via, int count, TimeSpan storing)
    {
        _accepted.Add(count, Tag("via", via));
        _storing.Record(storing.TotalSeconds);
    }

    public void Refused(string via, string reason) => _refused.Add(1, Tag("via", via), Tag("reason", reason));

    public void Routed(string route, bool taken) => _routed.Add(1, Tag("route", route), Tag("result", taken ? "taken" : "failed"));

    private static KeyValuePair<string, object?> Tag(string name, object value) => new(name, value);
}
