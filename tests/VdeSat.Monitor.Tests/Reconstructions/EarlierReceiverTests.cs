using VdeSat.Earlier;
using VdeSat.Monitor.Reconstructions;

namespace VdeSat.Monitor.Tests.Reconstructions;

public sealed class EarlierReceiverTests
{
    public static TheoryData<string> Names => EarlierTransmitterTests.Names;

    [Theory]
    [MemberData(nameof(Names))]
    public void A_burst_is_found_blind_two_decibels_above_its_threshold(string name)
    {
        EarlierWaveform waveform = EarlierWaveform.Find(name)!;
        FrameErrorRate rate = FrameErrorRate.Measure(waveform, waveform.ThresholdCn0DbHz + 2, fades: false, waveform.Slots > 5 ? 1 : 6, seed: 3);
        Assert.Equal((0, 0, 0), (rate.Lost, rate.LostInSync, rate.Invented));
    }

    [Fact]
    public void Noise_gives_no_burst() => Assert.Equal(0, FrameErrorRate.FromNoise(EarlierWaveform.All, seconds: 1, seed: 1));
}
