using VdeSat.Codec;
using VdeSat.Radio.Stations;
using VdeSat.Sim.Scenarios;

namespace VdeSat.Sim.Tests;

/// <summary>The link model against the real receiver, burst by burst. <c>VDESAT_TRIALS=N</c> makes each case N times as long.</summary>
public class FidelityTests
{
    private const string Sea = "  - {count: 200, area: {south: 71, north: 75, west: 20, east: 35}}\n";
    private const string Harbour = "  - {count: 200, area: {south: 72, north: 72.02, west: 20, east: 20.05}}\n";

    // About 30 km from the first ship.
    private const string Radar = "interference: [{lat: 72.27, lon: 20, eirp_dbw: 20, duty: 0.1, channel: 2226}]";

    private static readonly int Trials = int.TryParse(Environment.GetEnvironmentVariable("VDESAT_TRIALS"), out int trials) ? trials : 1;

    [Theory]
    [InlineData("requests that the receiver parts", Sea, 20, 12, 4)]
    [InlineData("too many requests", Sea, 20, 48, 3)]
    [InlineData("requests from one harbour", Harbour, 20, 8, 8)]
    [InlineData("pulses on the uplink", "interference: [{lat: 72, lon: 21, eirp_dbw: 30, duty: 0.3}]", 20, 1, 60)]
    [InlineData("pulses on the downlink", Radar, 32, 1, 30)]
    [InlineData("a weak link with AIS", "channel: {ship_noise_dbm_hz: -159, ais_interval: 1s}", 34, 1, 50)]
    public void The_link_model_loses_and_measures_bursts_as_the_receiver_does(string what, string rest, int link, int senders, int windows)
    {
        using var study = new Study(rest);
        Scenario scenario = study.Load("start=2026-08-22T00:36:00Z");
        List<double> Heard(Fidelity fidelity)
        {
            var bench = new AirBench(scenario, fidelity);
            List<Reception> Send(int window) => Waveform.For(new LinkId(link)).Use == LinkUse.Downlink
                ? bench.Send(link, bench.Satellites, bench.Ships[0])
                : bench.Send(
                    link, Enumerable.Range(window * senders, senders).Select(i => bench.Ships[i % bench.Ships.Length]), bench.Satellites[0]);
            return [.. Enumerable.Range(0, windows * Trials).SelectMany(Send).Select(burst => burst.EsN0Db).Order()];
        }

        (List<double> real, List<double> model) = (Heard(Fidelity.Waveform), Heard(Fidelity.Link));
        double sent = senders * windows * Trials;
        Assert.True(Math.Abs(real.Count - model.Count) <= 0.15 * sent, $"{what}: {real.Count} and {model.Count} of {sent} heard");
        if (real.Count > 0.2 * sent)
        {
            Assert.InRange(model[3 * model.Count / 4] - real[3 * real.Count / 4], -1.5, 1.5);
        }
    }
}
