using NodaTime;
using VdeSat.Codec;
using VdeSat.Hil.Rig;
using VdeSat.Modem;
using VdeSat.Modem.Channel;
using VdeSat.Orbits;
using VdeSat.Radio.Driver;
using VdeSat.Radio.Stations;

namespace VdeSat.Hil.Tests.Rig;

public sealed class CableChannelTests : IDisposable
{
    private static readonly Slot Rise = new(Bench.SlotOf(Instant.FromUtc(2026, 8, 22, 0, 34, 43)));
    private readonly TempFolder _folder = new();

    [Fact]
    public void A_rising_satellite_is_far_and_coming_closer_at_the_rate_that_its_doppler_says()
    {
        using CableChannel channel = Channel([]);
        BurstPath path = channel.Trace(new Transmission(Rise, Tuner.DownlinkHz, new LinkId(32), []));

        // The horizon of a satellite that is 500 to 600 km up lies 2,570 to 2,830 km away.
        Assert.InRange(path.DelayS, 0.0085, 0.0095);
        Assert.InRange(path.DopplerHz, 3500, 3800);
        Assert.Equal(-path.DopplerHz / Tuner.DownlinkHz, path.Stretch, 1e-8);
    }

    [Fact]
    public void A_pattern_is_played_at_its_level()
    {
        const double RateHz = 200_000;
        using CableChannel channel = Channel([new TestPattern(Rise.Index, 15, 10, Cn0DbHz: 48, [])]);
        Iq[] samples = [.. Enumerable.Repeat(new Iq(0.16f, 0), 100_000)];
        channel.Impair(samples, UtcClock.EpochNs(Rise), RateHz);

        var carrier = new Iq(samples.Average(s => s.I), samples.Average(s => s.Q));
        Assert.Equal(48, 10 * Math.Log10(carrier.Power * RateHz / samples.Average(s => (s - carrier).Power)), 0.1);
    }

    [Fact]
    public void A_spur_is_played_beside_the_channel_at_its_level_and_within_full_scale()
    {
        const double RateHz = 200_000;
        var spur = new RigImpairment(Victim.Ship, new Impairment(ImpairmentKind.Spur, 30) { OffsetHz = 3100 });
        using CableChannel channel = Channel([new TestPattern(Rise.Index, 15, 10, Cn0DbHz: 48, [])], spur);
        var samples = new Iq[100_000];
        channel.Impair(samples, UtcClock.EpochNs(Rise), RateHz);

        var receiver = new BurstReceiver(new ReceiverOptions { Links = [new LinkId(32)] });
        receiver.Process(new Channeliser(RateHz, receiver.SampleRateHz, -Tuner.OffsetHz(RateHz), 2 * receiver.PassbandHz).Process(samples));
        receiver.Flush();

        // The finding is against the noise in 33.6 kHz, which is 1.7 dB less than that in 50 kHz.
        Assert.Equal(3100, receiver.Interference[0].OffsetHz, 100.0);
        Assert.Equal(31.7, receiver.Interference[0].AboveNoiseDb, 1.5);
        Assert.InRange(samples.Max(sample => sample.Power), 0.01, 0.1);
    }

    public void Dispose() => _folder.Dispose();

    private CableChannel Channel(TestPattern[] patterns, params RigImpairment[] impairments)
    {
        OrbitalElements elements = OrbitalElements.Load(Path.Combine(Needs.Root, "hil", "examples", "norsat-2.tle"));
        var script = new RigScript { RunnerProcess = 0, ElementsOmm = "", LatitudeDeg = 72, LongitudeDeg = 20, Fading = true };
        (script with { Patterns = patterns, Impairments = impairments }).Save(_folder.Path);
        return new CableChannel(new RigAgent(_folder.Path), new PassModel(elements, 72, 20), StationRole.Satellite);
    }
}
