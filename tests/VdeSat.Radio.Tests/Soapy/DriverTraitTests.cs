using VdeSat.Modem;
using VdeSat.Radio.Driver;
using VdeSat.Radio.Soapy;

namespace VdeSat.Radio.Tests.Soapy;

/// <summary>Each module's own ways, played on a scripted stream at 1 MS/s, so that a sample is a microsecond.</summary>
public class DriverTraitTests
{
    [Fact]
    public void Timestamps_that_count_bytes_are_no_overflow_and_still_show_a_true_one()
    {
        var stream = new ScriptedStream();
        var receiver = new SoapyReceiver(stream, Spec("rtlsdr"), stream);
        (long, bool) Read(int buffer)
        {
            stream.Reads.Enqueue((100, 2 * buffer * 100_000L));
            receiver.Read(new Iq[60], out long first);
            receiver.Read(new Iq[60], out _);
            return (first, receiver.TakeFaults().HasFlag(RadioFaults.Overflow));
        }

        Assert.All(Enumerable.Range(0, 20), buffer => Assert.Equal((100 * buffer, false), Read(buffer)));
        Assert.Equal((2500, true), Read(25));
        Assert.Equal((2600, false), Read(26));
        Assert.Equal((StampKind.Doubled, 2700), (receiver.Stamps, receiver.ReadClock()));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.5)]
    [InlineData(4)]
    public void Timestamps_at_any_other_wrong_pace_are_given_up(double pace)
    {
        var stamps = new StampReader();
        bool[] gaps = [.. Enumerable.Range(0, 30).Select(buffer => stamps.Add(100, pace * 100 * buffer, afterOverflow: false))];

        Assert.Equal(StampKind.Wrong, stamps.Kind);
        Assert.DoesNotContain(true, gaps[6..]);
    }

    [Fact]
    public void A_true_gap_that_looks_like_doubling_is_put_right()
    {
        var stamps = new StampReader();
        Array.ForEach([0, 200, 300, 400, 500], stamp => stamps.Add(100, stamp, afterOverflow: false));

        Assert.Equal((StampKind.Sound, 600), (stamps.Kind, stamps.End));
    }

    [Theory]
    [InlineData(0, 0, 0)]
    [InlineData(16_384, 1, 1)]
    [InlineData(4000, 1, 4)]
    public void A_loss_that_a_Pluto_keeps_quiet_about_is_found_but_a_stalled_reader_is_not_one(int lost, int overflows, double withinS)
    {
        const int Buffer = 16_384, LossAt = 1000;
        var stream = new ScriptedStream { HasHardwareTime = false, Mtu = Buffer };
        var receiver = new SoapyReceiver(stream, Spec("plutosdr"), stream);
        var random = new Random(1);
        var samples = new Iq[Buffer];
        var foundAt = new List<int>();
        for (int n = 0; n < 2000; n++)
        {
            // The crystal is 100 ppm slow, and now and then the reader is held up for three buffers.
            double readyUs = ((n + 1.0) * Buffer * 1.0001) + (n >= LossAt ? lost : 0);
            stream.SteadyNs = Math.Max(stream.SteadyNs, (long)((readyUs + (n % 50 == 9 ? 50_000 : random.Next(900))) * 1000));
            stream.Reads.Enqueue((Buffer, null));
            receiver.Read(samples, out _);
            foundAt.AddRange(receiver.TakeFaults() == (RadioFaults.Overflow | RadioFaults.CountSlipped) ? [n] : []);
        }

        Assert.Equal(overflows, foundAt.Count);
        Assert.All(foundAt, n => Assert.InRange((n - LossAt) * Buffer / 1e6, 0, withinS));
    }

    [Fact]
    public void A_Plutos_failed_write_is_a_fault_and_not_three_samples()
    {
        bool fails = false;
        long offered = 0;
        var stream = new ScriptedStream { HasHardwareTime = false, Mtu = 4096 };
        stream.Takes = count => (offered += count) % 4096 == 0 && fails ? 3 : count;
        var transmitter = new SoapyTransmitter(stream, Spec("plutosdr"), stream);
        transmitter.Write(new Iq[4093], 0, endsBurst: false);
        transmitter.Write(new Iq[4099], 4093, endsBurst: false);
        Assert.Equal(RadioFaults.None, transmitter.TakeFaults());

        fails = true;
        transmitter.Write(new Iq[5000], 8192, endsBurst: false);
        Assert.Equal((13_192, RadioFaults.Underflow | RadioFaults.CountSlipped), (offered, transmitter.TakeFaults()));
        Assert.Throws<RadioLostException>(() => transmitter.Write(new Iq[50_000], 13_192, endsBurst: false));
    }

    [Fact]
    public void A_HackRFs_clock_and_lead_include_the_transfers_behind_its_module()
    {
        // At 4 MS/s. The module's three buffers fill at once; then each transfer that ends frees one, four transfers before its turn.
        const int Buffer = 131_072;
        long written = 0;
        var stream = new ScriptedStream { HasHardwareTime = false, Mtu = Buffer, RateHz = 4e6 };
        stream.Takes = count =>
        {
            stream.SteadyNs = Math.Max(0, (written / Buffer) - 2) * Buffer * 250;
            written += count;
            return count;
        };
        var transmitter = new SoapyTransmitter(stream, Spec("hackrf,direction=tx"), stream);
        stream.Statuses.Enqueue(SoapyError.Underflow);
        Assert.Equal(RadioFaults.None, transmitter.TakeFaults());
        transmitter.Write(new Iq[3_000_000], 0, endsBurst: false);

        Assert.Equal((stream.SteadyNs / 250.0) - (4 * Buffer), transmitter.ReadClock());
        Assert.Equal(0.229, transmitter.QueueS, 0.001);
        Assert.InRange(TransmitLead.Ns(transmitter), 270e6, 320e6);
    }

    [Fact]
    public void A_queue_that_no_lead_can_cover_is_refused()
    {
        var stream = new ScriptedStream { HasHardwareTime = false, Mtu = 131_072 };
        var transmitter = new SoapyTransmitter(stream, Spec("hackrf,direction=tx"), stream);

        Assert.Contains("918 ms", Assert.Throws<IOException>(() => transmitter.Write(new Iq[10], 0, endsBurst: false)).Message);
    }

    [Fact]
    public void A_Limes_underflow_counts_only_inside_a_burst()
    {
        var stream = new ScriptedStream();
        var transmitter = new SoapyTransmitter(stream, Spec("lime"), stream);
        RadioFaults After(bool endsBurst)
        {
            stream.Statuses.Enqueue(SoapyError.Underflow);
            transmitter.Write(new Iq[100], 0, endsBurst);
            return transmitter.TakeFaults();
        }

        Assert.Equal(RadioFaults.None, After(endsBurst: false));
        Assert.Equal(RadioFaults.Underflow, After(endsBurst: true));
        stream.Statuses.Enqueue(SoapyError.Underflow);
        Assert.Equal(RadioFaults.None, transmitter.TakeFaults());
    }

    [Theory]
    [InlineData(1020, 1020)]
    [InlineData(4080, 1020)]
    [InlineData(2720, 1360)]
    public void A_Limes_clock_is_moved_to_the_end_of_its_packet(int mtu, int packet)
    {
        var stream = new ScriptedStream { Mtu = mtu, SteadyNs = 5_000_000 };

        Assert.Equal(5000 + packet, new SoapyTransmitter(stream, Spec("lime"), stream).ReadClock());
    }

    private static RadioSpec Spec(string driver) => RadioSpec.Parse($"driver={driver}");
}
