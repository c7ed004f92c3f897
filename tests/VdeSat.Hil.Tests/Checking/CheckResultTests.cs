using VdeSat.Hil.Checking;
using VdeSat.Radio.Driver;
using VdeSat.Radio.Soapy;

namespace VdeSat.Hil.Tests.Checking;

public class CheckResultTests
{
    // The transmitter's crystal is 5 ppm fast and was said to be 1, and the receiver's 20 ppm slow and said to be 10: 14 ppm are left.
    private static readonly CheckResult Pair = new()
    {
        Specs = RadioSpec.ParseAll("driver=hackrf,direction=tx,correct_ppm=1,tx_delay_us=100; driver=rtlsdr,direction=rx,correct_ppm=-10"),
        CarrierHz = 160e6,
        NominalRateHz = 1e6,
        TrueRateHz = 999_980,
        RateDoubtPpm = 1,
        Timestamps = StampKind.Doubled,
        Overflows = 0,
        LostSamples = 0,
        DcDbfs = -50,
        LevelDbfs = -30,
        ClippedShare = 0,
        TransmitQueueS = 0.229,
        Host = new HostTime(TimeReference.NoEvidence, null, [], null),
        Loop = new LoopResult(Sent: 50, Heard: 50, Faults: 0, DelayUs: 250, FrequencyErrorHz: 14 * 160),
    };

    [Fact]
    public void The_line_for_a_rig_file_adds_what_was_measured_to_what_was_corrected() => Assert.Equal(
        "driver=hackrf,direction=tx,rate=4000000,correct_ppm=5,tx_delay_us=350; "
        + "driver=rtlsdr,direction=rx,rate=1000000,correct_ppm=-20,stream.bufflen=16384",
        Pair.RadioLine);

    [Fact]
    public void Only_what_a_station_cannot_allow_for_fails()
    {
        static IEnumerable<string> Failed(CheckResult result) =>
            result.Findings().Where(one => one.Verdict == FindingKind.Fail).Select(one => one.Check);

        Assert.Empty(Failed(Pair));
        Assert.Equal(["Sample rate"], Failed(Pair with { TrueRateHz = 500_000 }));
        Assert.Equal(["Lost samples", "Clipping"], Failed(Pair with { Overflows = 1, ClippedShare = 0.01 }));
        Assert.Equal(["Delay"], Failed(Pair with { Loop = new LoopResult(50, 0, 0, null, null) }));
    }
}
