using System.Text.Json;
using VdeSat.Codec;
using VdeSat.Tests.Support;

namespace VdeSat.Modem.Tests.Receiving;

/// <summary>What the receiver measures on recordings from a transmitter that is not ours, against what that transmitter was told.</summary>
public class IndependentRecordingTests
{
    [SkippableTheory]
    [InlineData("bulletin-board")]
    [InlineData("downlink-data")]
    [InlineData("uplink")]
    public void Time_carrier_and_level_match_for_every_burst(string name)
    {
        using JsonDocument file = JsonDocument.Parse(File.ReadAllText(Needs.Reference($"recordings/{name}.expected.json")));
        JsonElement[] expected = [.. file.RootElement.EnumerateArray()];
        var receiver = new BurstReceiver(new ReceiverOptions
        {
            Links = [.. expected.Select(burst => new LinkId(burst.GetProperty("link_id").GetInt32()))],
            CpmSignature = name == "uplink" ? CpmSignature.Load(Needs.Reference("recordings/made-up-cpm-signature")) : null,
        });
        using RecordingReader recording = RecordingReader.Open(Needs.Reference($"recordings/{name}.sigmf-meta"));
        var channeliser = new Channeliser(recording.SampleRateHz, receiver.SampleRateHz, 0, 2 * receiver.PassbandHz);
        var bursts = new List<ReceivedBurst>();
        var block = new Iq[50_000];
        for (int count; (count = recording.Read(block)) > 0;)
        {
            bursts.AddRange(receiver.Process(channeliser.Process(block.AsSpan(0, count))));
        }

        bursts.AddRange([.. receiver.Process(channeliser.Flush()), .. receiver.Flush()]);

        Assert.Equal(expected.Select(burst => burst.GetProperty("payload_hex").GetString()),
            bursts.Select(burst => Convert.ToHexStringLower(burst.Payload)));
        foreach ((JsonElement truth, ReceivedBurst burst) in expected.Zip(bursts))
        {
            double cn0DbHz = burst.EsN0Db + (10 * Math.Log10(Waveform.For(burst.Link).SymbolRateHz));
            Assert.Equal(truth.GetProperty("time_s").GetDouble(), burst.TimeS, 5e-6);
            Assert.Equal(truth.GetProperty("frequency_offset_hz").GetDouble(), burst.FrequencyOffsetHz, 2.0);
            Assert.Equal(truth.GetProperty("cn0_dbhz").GetDouble(), cn0DbHz, 1.0);
        }
    }
}
