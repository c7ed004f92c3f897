using System.Text.Json;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Modem;
using VdeSat.Modem.Channel;

namespace VdeSat.Monitor.Tests;

public sealed class DecodeRunTests : IDisposable
{
    private const double CentreHz = 161_800_000;
    private const double StartS = 0.0123456;

    private readonly TempFolder _folder = new();
    private readonly List<DecodedBurst> _bursts = [];
    private readonly List<string> _warnings = [];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(5, 13_000, 0)]
    [InlineData(22, 42_000, 0)]
    [InlineData(22, 250_000, -87_500)]
    [InlineData(17, 1_024_000, 0)]
    [InlineData(21, 10_000_000, 4_012_500)]
    public void A_burst_decodes_at_any_rate_off_centre_with_a_spike_and_NaNs(int link, double rateHz, double channelOffsetHz)
    {
        Iq[] samples = Recording(link, rateHz, channelOffsetHz + 300);
        foreach (ref Iq sample in samples.AsSpan())
        {
            sample += new Iq(5, -8);
        }

        samples[(int)(0.025 * rateHz)] = new Iq(float.NaN, float.NaN);

        Decode(samples, rateHz, new DecodeOptions { ChannelHz = CentreHz + channelOffsetHz });

        ReceivedBurst burst = Assert.Single(_bursts).Burst;
        Assert.Equal(Payload(link), burst.Payload);
        Assert.Equal(StartS + Modulate(link).FirstChipS, burst.TimeS, 0.1 / Waveform.For(burst.Link).ChipRateHz);
        Assert.Equal(300, burst.FrequencyOffsetHz, 10.0);
        Assert.Contains(_warnings, warning => warning.StartsWith("1 sample(s) were NaN", StringComparison.Ordinal));
    }

    [Fact]
    public void A_mirrored_recording_gets_the_advice_that_mends_it()
    {
        Iq[] samples = [.. Recording(22, 250_000, 62_500).Select(sample => new Iq(sample.Q, sample.I))];
        var options = new DecodeOptions { ChannelHz = CentreHz + 62_500, Links = [new LinkId(22)] };

        Assert.Contains(Decode(samples, 250_000, options), line => line.Contains("probably exchanged (--swap-iq)", StringComparison.Ordinal));
        Assert.Empty(_bursts);
        Decode(samples, 250_000, options with { SwapIq = true });
        Assert.Equal(Payload(22), Assert.Single(_bursts).Burst.Payload);
    }

    [Fact]
    public void A_radio_that_is_far_off_frequency_gets_the_advice_that_mends_it()
    {
        Iq[] samples = Recording(22, 96_000, 15_000);
        var options = new DecodeOptions { Links = [new LinkId(22)] };

        Assert.Contains(Decode(samples, 96_000, options), line => line.Contains("try --channel 16181", StringComparison.Ordinal));
        Decode(samples, 96_000, options with { MaxOffsetHz = 20_000 });
        Assert.Equal(15_000, Assert.Single(_bursts).Burst.FrequencyOffsetHz, 10.0);
    }

    [Fact]
    public void Noise_and_silence_are_called_what_they_are()
    {
        var samples = new Iq[20_000];
        IReadOnlyList<string> advice = Decode(samples, 20_000, new DecodeOptions { Seconds = 0.6 });
        Assert.StartsWith("nothing decoded in 0.6 s", advice[0], StringComparison.Ordinal);
        Assert.StartsWith("seen: only zeros", advice[1], StringComparison.Ordinal);

        new GaussianNoise(1).AddTo(samples, 1);
        Assert.Contains(Decode(samples, 20_000, new DecodeOptions()), line => line.Contains("a level spectrum", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(48_000, 0, "1 2 3 4 5 6 7 11 20 21 22 23 24 25 26 27 32 33 34")]
    [InlineData(150_000, 0, "1 2 3 4 5 6 7 11 17 19 20 21 22 23 24 25 26 27 28 29 32 33 34")]
    [InlineData(96_000, 37_500, "1 2 3 4 5 6 7 11")]
    public void Every_link_that_fits_is_tried(double rateHz, double offsetHz, string links) =>
        Assert.Equal(links, string.Join(' ', Tuning.Links([], rateHz, offsetHz)));

    [Fact]
    public void A_channel_or_link_that_is_not_in_the_recording_is_refused()
    {
        Assert.Contains("covers 161752000 to 161848000 Hz",
            Assert.Throws<InputException>(() => Decode([], 96_000, new() { ChannelHz = 157e6 })).Message);
        Assert.Contains("141 kHz wide", Assert.Throws<InputException>(() => Decode([], 96_000, new() { Links = [new LinkId(29)] })).Message);
    }

    [Fact]
    public void The_report_has_waterfall_and_constellation_and_keeps_names_as_text()
    {
        Decode(Recording(22, 250_000, 0), 250_000, new DecodeOptions { Links = [new LinkId(22)] }, _folder["new/report.html"]);

        string page = File.ReadAllText(_folder["new/report.html"]);
        Assert.Contains("data:image/png;base64", page, StringComparison.Ordinal);
        Assert.Contains("Link 22 at 0.013 s", page, StringComparison.Ordinal);
        Assert.Contains("&lt;b&gt;.sigmf", page, StringComparison.Ordinal);
    }

    [Fact]
    public void The_spectrogram_of_a_long_source_stays_small()
    {
        var spectrum = new Spectrogram(16_000, 16);

        spectrum.Add([.. Enumerable.Range(0, 160_000).Select(n => Iq.FromPhase(Math.Tau * (n < 80_000 ? 3000 : -5000) * n / 16_000))]);

        Assert.InRange(spectrum.Columns.Count, 512, 1023);
        Assert.Equal(10, spectrum.Columns.Count * spectrum.ColumnSeconds, 0.02);
        Assert.Equal(3000, spectrum.FrequencyHz(spectrum.Columns[0].Index().MaxBy(bin => bin.Item).Index));
        Assert.Equal(-5000, spectrum.FrequencyHz(spectrum.Columns[^1].Index().MaxBy(bin => bin.Item).Index));
    }

    [SkippableTheory]
    [InlineData("bulletin-board", 2, 0)]
    [InlineData("downlink-data", 0, 1)]
    [InlineData("uplink", 0, 0)]
    public void An_independent_transmitters_recordings_give_their_expected_bursts(string name, int boards, int sessions)
    {
        using var expected = JsonDocument.Parse(File.ReadAllText(Needs.Reference($"recordings/{name}.expected.json")));
        using var key = BoardKey.Load(Needs.Reference("recordings/bulletin-board.pub.pem"));
        using var reader = RecordingReader.Open(Needs.Reference($"recordings/{name}.sigmf-meta"));
        var options =
            new DecodeOptions
            {
                CpmSignature = name == "uplink" ? CpmSignature.Load(Needs.Reference("recordings/made-up-cpm-signature")) : null,
            };

        new DecodeRun { Options = options, Keys = [key], OnBurst = _bursts.Add, OnWarning = _warnings.Add }.Decode(reader, name);

        Assert.Equal(expected.RootElement.GetArrayLength(), _bursts.Count);
        foreach ((JsonElement truth, DecodedBurst decoded) in expected.RootElement.EnumerateArray().Zip(_bursts))
        {
            Assert.Equal(truth.GetProperty("payload_hex").GetString(), Convert.ToHexStringLower(decoded.Burst.Payload));
            Assert.Equal(truth.GetProperty("time_s").GetDouble(), decoded.Burst.TimeS, 10e-6);
            Assert.Equal(truth.GetProperty("frequency_offset_hz").GetDouble(), decoded.Burst.FrequencyOffsetHz, 10.0);
        }

        Assert.Equal(boards, _bursts.SelectMany(burst => burst.Boards).Count(board => (string?)board["signature"] == "valid"));
        Assert.Equal(sessions, _bursts.SelectMany(burst => burst.Sessions).Count(session => (int)session["bytes"]! == 6000));
    }

    private static byte[] Payload(int link) => Bursts.RandomBytes(Waveform.For(new LinkId(link)).PayloadBytes);

    private static Burst Modulate(int link) => new Transmitter().Modulate(new LinkId(link), Payload(link));

    private static Iq[] Recording(int link, double rateHz, double frequencyHz)
    {
        Burst burst = Modulate(link);
        var samples = new Iq[(int)((burst.DurationS + (2 * StartS)) * rateHz)];
        burst.AddTo(samples, new BurstPlacement(rateHz, StartS) { FrequencyHz = frequencyHz });
        new GaussianNoise(1).AddTo(samples, GaussianNoise.PowerFor(burst.Waveform.ThresholdCn0DbHz + 10, rateHz));
        return samples;
    }

    private IReadOnlyList<string> Decode(Iq[] samples, double rateHz, DecodeOptions options, string? report = null) =>
        new DecodeRun { Options = options, ReportPath = report, OnBurst = _bursts.Add, OnWarning = _warnings.Add }
            .Decode(new ArraySource(samples, rateHz), "<b>.sigmf");

    private sealed class ArraySource(ReadOnlyMemory<Iq> left, double rateHz) : ISampleSource
    {
        public double SampleRateHz => rateHz;

        public double? CentreHz => DecodeRunTests.CentreHz;

        public int Read(Span<Iq> samples)
        {
            int count = Math.Min(Math.Min(samples.Length, 1000), left.Length);
            left.Span[..count].CopyTo(samples);
            left = left[count..];
            return count;
        }
    }
}
