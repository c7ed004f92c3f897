using VdeSat.Codec;
using VdeSat.Modem.Channel;

namespace VdeSat.Modem.Tests.Receiving;

/// <summary>Samples with noise of unit power, or none, onto which a test puts bursts.</summary>
internal sealed class TestAir
{
    private readonly Random _random = new(1);
    private readonly int _rateHz;

    public TestAir(int rateHz, double seconds, bool noisy = true)
    {
        _rateHz = rateHz;
        Samples = new Iq[(int)(seconds * rateHz)];
        new GaussianNoise(2).AddTo(Samples, noisy ? 1 : 0);
    }

    public Iq[] Samples { get; }

    public static BurstReceiver Receiver(params int[] links) =>
        new(new ReceiverOptions { Links = [.. links.Select(link => new LinkId(link))] });

    /// <summary>Adds a burst whose ramp starts at a time, and gives its payload.</summary>
    public byte[] Send(
        int link, double startS, double cn0DbHz, double frequencyHz = 0, double driftHzPerS = 0, double stretch = 0,
        GoldCode gold = GoldCode.Ss0, byte[]? payload = null)
    {
        if (payload is null)
        {
            payload = new byte[Waveform.For(new LinkId(link)).PayloadBytes];
            _random.NextBytes(payload);
        }

        new Transmitter().Modulate(new LinkId(link), payload, gold).AddTo(Samples, new BurstPlacement(_rateHz, startS)
        {
            Gain = 1 / Math.Sqrt(GaussianNoise.PowerFor(cn0DbHz, _rateHz)),
            FrequencyHz = frequencyHz,
            DriftHzPerS = driftHzPerS,
            Stretch = stretch,
            PhaseRad = Math.Tau * _random.NextDouble(),
        });
        return payload;
    }

    public List<ReceivedBurst> Through(BurstReceiver receiver, int blockSamples = 10_000) =>
        [.. Samples.Chunk(blockSamples).SelectMany(block => receiver.Process(block)), .. receiver.Flush()];
}
