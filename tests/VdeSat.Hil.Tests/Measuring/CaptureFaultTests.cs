using System.Text.Json.Nodes;
using VdeSat.Codec;
using VdeSat.Hil.Measuring;
using VdeSat.Modem;
using VdeSat.Modem.Channel;

namespace VdeSat.Hil.Tests.Measuring;

/// <summary>A good transmitter in a bad capture never fails, and a bad one still does.</summary>
public sealed class CaptureFaultTests : IDisposable
{
    private const double RateHz = 150_000;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(4, 3)]
    [InlineData(11, 3)]
    [InlineData(20, 3)]
    [InlineData(21, 3)]
    [InlineData(24, 3)]
    [InlineData(34, 1)]
    public void Noise_fails_nothing_at_any_level(int link, int bursts)
    {
        for (double overDb = 3; overDb < 60; overDb += 8)
        {
            Iq[] samples = Capture(link, bursts);
            double cn0DbHz = Waveform.For(new LinkId(link)).ThresholdCn0DbHz + overDb;
            new GaussianNoise((long)overDb).AddTo(samples, GaussianNoise.PowerFor(cn0DbHz, RateHz));
            AssertNoFailure(Measure(samples, link), $"at {cn0DbHz} dBHz");
        }
    }

    [Fact]
    public void An_error_well_above_the_noise_still_fails()
    {
        Iq[] samples = [.. Capture(21, 1).Select(s => new Iq(s.I * 1.2f, s.Q * 0.8f))];
        new GaussianNoise(1).AddTo(samples, GaussianNoise.PowerFor(70, RateHz));

        Assert.Equal(Verdict.Fail, Measure(samples, 21).Single(one => one.Parameter == Parameter.EvmRms).Verdict);
    }

    [Theory]
    [InlineData(24, 25_000, 32_767)]
    [InlineData(24, 32_000, 32_767)]
    [InlineData(21, 2000, 2047)]
    [InlineData(20, 2300, 2047)]
    public void Clipping_at_any_converters_range_is_named(int link, float gain, int rail)
    {
        float Convert(float value) => Math.Clamp(MathF.Round(value * gain), -rail - 1, rail) / 32_768;
        IReadOnlyList<Measurement> all = Measure([.. Capture(link, 1).Select(s => new Iq(Convert(s.I), Convert(s.Q)))], link);

        AssertNoFailure(all, "clipped");
        Assert.Contains(all, one => one.Verdict == Verdict.NotMeasured && one.Note!.Contains("lower the receiver's gain"));
    }

    [Fact]
    public void Eight_bits_with_no_noise_to_show_their_rounding_fail_nothing()
    {
        byte[] cs8 = [.. Capture(21, 1).SelectMany(s => new[] { s.I, s.Q }).Select(value => (byte)(sbyte)MathF.Round(30 * value))];
        string path = _folder.Write("a_150000SPS.cs8", cs8);

        AssertNoFailure(new CaptureMeter(path, new MeasureOptions { Search = new() { Links = [new LinkId(21)] } }).Measure(), "in 8 bits");
    }

    [Theory]
    [InlineData(16_000, 601, "core:global_index", "16601", Verdict.Pass)]
    [InlineData(16_000, 601, "core:datetime", "2026-08-22T00:35:00.110673Z", Verdict.Pass)]
    [InlineData(16_000, 601, "core:datetime", "2026-08-22T00:35:00.111Z", Verdict.NotMeasured)]
    [InlineData(16_000, 601, "core:global_index", "16501", Verdict.Fail)]
    [InlineData(22_700, 20, "core:global_index", "22720", Verdict.NotMeasured)]
    public void A_burst_after_a_gap_is_timed_by_its_own_segment(int at, int lost, string key, string value, Verdict expected)
    {
        Iq[] samples = Capture(21, 2);
        var segment = new JsonObject { ["core:sample_start"] = at, [key] = value };
        IReadOnlyList<Measurement> all = Measure([.. samples[..at], .. samples[(at + lost)..]], 21, segment);

        Assert.Equal([Verdict.Pass, expected], all.Where(one => one.Parameter == Parameter.SlotTiming).Select(one => one.Verdict));
        AssertNoFailure([.. all.Where(one => one.Parameter != Parameter.SlotTiming)], "beside a gap");
    }

    private static void AssertNoFailure(IReadOnlyList<Measurement> all, string when)
    {
        Assert.NotEmpty(all);
        Assert.All(all, one => Assert.True(one.Verdict != Verdict.Fail, $"{one.Title} {when}: {one.ValueText} {one.Note}"));
    }

    /// <summary>Bursts from the second slot of a frame, with three empty slots after each.</summary>
    private static Iq[] Capture(int link, int bursts)
    {
        Waveform waveform = Waveform.For(new LinkId(link));
        double StartS(int burst) => ((1 + (burst * (waveform.Slots + 3))) * Slot.Seconds) - (waveform.Use == LinkUse.Downlink ? 0.002 : 0);
        var samples = new Iq[(int)(StartS(bursts) * RateHz)];
        for (int burst = 0; burst < bursts; burst++)
        {
            byte[] payload = new byte[waveform.PayloadBytes];
            new Random(burst).NextBytes(payload);
            new Transmitter().Modulate(waveform.Link, payload).AddTo(samples, new BurstPlacement(RateHz, StartS(burst)) { FrequencyHz = 40 });
        }

        return samples;
    }

    private IReadOnlyList<Measurement> Measure(Iq[] samples, int link, JsonObject? segment = null)
    {
        string path = _folder["capture.sigmf-meta"];
        using (var writer = new SigMfWriter(path, RateHz, 157_312_500, start: new DateTimeOffset(2026, 8, 22, 0, 35, 0, TimeSpan.Zero)))
        {
            writer.Write(samples);
        }

        if (segment is not null)
        {
            JsonNode metadata = JsonNode.Parse(File.ReadAllText(path))!;
            metadata["captures"]!.AsArray().Add(segment);
            File.WriteAllText(path, metadata.ToJsonString());
        }

        return new CaptureMeter(path, new MeasureOptions { Search = new() { Links = [new LinkId(link)] } }).Measure();
    }
}
