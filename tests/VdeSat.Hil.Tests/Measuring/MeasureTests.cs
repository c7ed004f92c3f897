using VdeSat.Codec;
using VdeSat.Hil.Measuring;
using VdeSat.Modem;
using VdeSat.Modem.Channel;

namespace VdeSat.Hil.Tests.Measuring;

public sealed class MeasureTests : IDisposable
{
    private const double RateHz = 268_800;
    private const double CarrierHz = 157_312_500;

    // Three slots into the capture, which starts on a frame.
    private const double SlotS = 0.08;
    private static readonly DateTimeOffset Frame = new(2026, 8, 22, 0, 35, 0, TimeSpan.Zero);
    private static readonly Burst Uplink = Make(22);

    private readonly TempFolder _folder = new();

    public static TheoryData<int> Links => [.. Enumerable.Range(0, Waveform.Count).Select(i => Waveform.At(i).Link.Value)];

    [Theory]
    [MemberData(nameof(Links))]
    public void Our_transmitter_passes_every_check(int link)
    {
        Burst burst = Make(link);
        double rateHz = Math.Max(130_000, burst.Waveform.BandwidthHz * 2.6);
        double startS = SlotS - (burst.Waveform.Use == LinkUse.Downlink ? 0.002 : 0);
        IReadOnlyList<Measurement> all = Measure(Capture(burst, new BurstPlacement(rateHz, startS)), link, rateHz);

        Assert.Equal(Enum.GetValues<Parameter>(), all.Select(one => one.Parameter));
        Assert.All(all, one => Assert.True(one.Verdict == Verdict.Pass, $"{one.Title}: {one.ValueText} {one.Note}"));
    }

    [Fact]
    public void A_gain_imbalance_fails_the_rms_error_vector_alone() =>
        Assert.Equal(0.12, Failure(Parameter.EvmRms, [.. Clean().Select(s => new Iq(s.I * 1.12f, s.Q * 0.88f))]), 0.005);

    [Fact]
    public void One_wrong_chip_fails_the_peak_error_vector_alone()
    {
        Iq[] symbols = Uplink.Symbols.ToArray();
        symbols[1000] *= 0.6f;
        Assert.Equal(
            0.4, Failure(Parameter.EvmPeak, Capture(new Transmitter().FromSymbols(Uplink.Waveform, symbols), new(RateHz, SlotS))), 0.02);
    }

    [Fact]
    public void A_spur_fails_the_mask_by_its_height_over_it()
    {
        // −60 dBc, where the mask is at −70.
        Iq[] samples = Clean();
        for (int n = Index(SlotS); n < Index(SlotS + Uplink.DurationS); n++)
        {
            samples[n] += Iq.FromPhase(Math.Tau * 60_000 * n / RateHz) * 1e-3f;
        }

        Assert.Equal(10, Failure(Parameter.SpectrumMask, samples), 1.0);
    }

    [Fact]
    public void A_saturated_amplifier_fails_the_mask() =>
        Assert.Contains(Parameter.SpectrumMask, Failures([.. Clean().Select(s => s * (1 / MathF.Sqrt(Math.Max(s.Power, 0.7f))))]));

    [Fact]
    public void A_burst_keyed_on_at_once_fails_the_ramp_up()
    {
        Iq[] samples = Clean();
        samples.AsSpan(0, Index(SlotS + 417e-6)).Clear();
        Assert.Contains(Parameter.RampUp, Failures(samples));
    }

    [Fact]
    public void Shaped_pulses_with_no_ramp_before_them_fail_the_ramp_up()
    {
        var samples = new Iq[Clean().Length];
        int first = Index(SlotS + Uplink.FirstChipS);
        for (int chip = 0; chip < Uplink.Chips.Length; chip++)
        {
            for (int n = -64; n <= 64; n++)
            {
                samples[first + (8 * chip) + n] += Uplink.Chips[chip] * (float)RootRaisedCosine.At(n / 8.0, 0.25);
            }
        }

        Assert.InRange(Failure(Parameter.RampUp, samples), 0, 300);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Power_that_lingers_beside_the_burst_fails_its_ramp(bool before)
    {
        // A smooth shoulder at −35 dBc, 1 ms long, centred on the ramp's foot.
        Iq[] samples = Clean();
        int middle = Index(before ? SlotS : SlotS + Uplink.DurationS);
        for (int n = -Index(0.5e-3); n < Index(0.5e-3); n++)
        {
            samples[middle + n] += new Iq(0.018f, 0) * (float)Math.Cos(Math.PI * n / Index(1e-3));
        }

        Assert.InRange(Failure(before ? Parameter.RampUp : Parameter.RampDown, samples), 650, 900);
    }

    [Fact]
    public void Two_ppm_off_frequency_fails() =>
        Assert.Equal(-315, Failure(Parameter.FrequencyError, Capture(Uplink, new(RateHz, SlotS) { FrequencyHz = -315 })), 0.5);

    [Fact]
    public void A_slow_symbol_clock_fails() =>
        Assert.Equal(-8, Failure(Parameter.SymbolClock, Capture(Uplink, new(RateHz, SlotS) { Stretch = 8e-6 })), 0.5);

    [Fact]
    public void Timing_that_wanders_fails_the_jitter()
    {
        var samples = new Iq[Clean().Length];
        for (int n = 0; n < samples.Length; n += 4)
        {
            double lateS = 0.07 / 33_600 * Math.Cos(Math.Tau * 60 * n / RateHz);
            Uplink.AddTo(samples.AsSpan(n, Math.Min(4, samples.Length - n)), new BurstPlacement(RateHz, SlotS + lateS - (n / RateHz)));
        }

        Measurement jitter = Measure(samples).Single(one => one.Parameter == Parameter.TimingJitter);
        Assert.Equal(Verdict.Fail, jitter.Verdict);
        Assert.Equal(7, jitter.Value!.Value, 1.0);
    }

    [Fact]
    public void A_late_burst_fails_the_slot_timing() =>
        Assert.Equal(130, Failure(Parameter.SlotTiming, Capture(Uplink, new(RateHz, SlotS + 130e-6))), 0.5);

    [Fact]
    public void A_receivers_noise_spike_and_tuning_are_not_blamed_on_the_transmitter()
    {
        const double FastHz = 2e6;
        Iq[] samples = Capture(Uplink, new(FastHz, SlotS) { FrequencyHz = -100_000 });
        new GaussianNoise(1).AddTo(samples, GaussianNoise.PowerFor(98, FastHz));
        IReadOnlyList<Measurement> all = Measure([.. samples.Select(s => s + new Iq(0.1f, 0.05f))], 22, FastHz, CarrierHz + 100_000);

        Assert.DoesNotContain(all, one => one.Verdict == Verdict.Fail);
        Assert.Contains("noise", all.Single(one => one.Parameter == Parameter.RampUp).Note);
    }

    [Fact]
    public void The_report_has_a_plot_for_each_measurement() =>
        Assert.Equal(Enum.GetValues<Parameter>().Length, MeasurementReport.Build("x", Measure(Clean())).ToString().Split("<svg").Length - 1);

    [SkippableFact]
    public void Another_transmitters_bursts_are_found_where_it_says_they_are()
    {
        using var expected = System.Text.Json.JsonDocument.Parse(File.ReadAllText(Needs.Reference("recordings/uplink.expected.json")));
        var options = new MeasureOptions { Search = new() { Links = [new LinkId(24)] } };
        Measurement frequency = new CaptureMeter(Needs.Reference("recordings/uplink.sigmf-meta"), options).Measure()
            .Single(one => one.Parameter == Parameter.FrequencyError);

        var burst = expected.RootElement.EnumerateArray().Single(entry => entry.GetProperty("link_id").GetInt32() == 24);
        Assert.Equal(burst.GetProperty("frequency_offset_hz").GetDouble(), frequency.Value!.Value, 3.0);
    }

    public void Dispose() => _folder.Dispose();

    private static int Index(double timeS) => (int)(timeS * RateHz);

    private static Burst Make(int link)
    {
        byte[] payload = new byte[Waveform.For(new LinkId(link)).PayloadBytes];
        new Random(link).NextBytes(payload);
        return new Transmitter().Modulate(new LinkId(link), payload);
    }

    private static Iq[] Clean() => Capture(Uplink, new BurstPlacement(RateHz, SlotS));

    private static Iq[] Capture(Burst burst, BurstPlacement placement)
    {
        var samples = new Iq[(int)((placement.StartS + burst.DurationS + 0.01) * placement.SampleRateHz)];
        burst.AddTo(samples, placement);
        return samples;
    }

    private IEnumerable<Parameter> Failures(Iq[] samples) =>
        Measure(samples).Where(one => one.Verdict == Verdict.Fail).Select(one => one.Parameter);

    /// <summary>Asserts that this parameter fails and no other, and gives its value.</summary>
    private double Failure(Parameter parameter, Iq[] samples)
    {
        Measurement[] failed = [.. Measure(samples).Where(one => one.Verdict == Verdict.Fail)];
        Assert.Equal([parameter], failed.Select(one => one.Parameter));
        return failed[0].Value!.Value;
    }

    private IReadOnlyList<Measurement> Measure(Iq[] samples, int link = 22, double rateHz = RateHz, double centreHz = CarrierHz)
    {
        using (var writer = new SigMfWriter(_folder["capture"], rateHz, centreHz, start: Frame))
        {
            writer.Write(samples);
        }

        var options = new MeasureOptions { Search = new() { Links = [new LinkId(link)], ChannelHz = CarrierHz } };
        return new CaptureMeter(_folder["capture.sigmf-meta"], options).Measure();
    }
}
