using VdeSat.Modem;
using VdeSat.Radio.Driver;
using VdeSat.Radio.Soapy;

namespace VdeSat.Radio.Tests.Soapy;

public class StreamTests
{
    private static readonly RadioSpec Spec = RadioSpec.Parse("driver=test");

    [Fact]
    public void Partial_writes_keep_their_times_and_only_the_last_piece_ends_the_burst()
    {
        var results = new Queue<int>([60, SoapyError.Timeout, 100, 70, 20]);
        var stream = new ScriptedStream { Takes = _ => results.Dequeue() };
        new SoapyTransmitter(stream, Spec, stream).Write([.. Enumerable.Range(0, 250).Select(n => new Iq(n, 0))], first: 5000, endsBurst: true);

        const StreamMarks Last = StreamMarks.HasTime | StreamMarks.EndBurst;
        Assert.Equal(
            [(60, StreamMarks.HasTime, 5_000_000, 0), (100, StreamMarks.HasTime, 5_060_000, 60),
                (70, Last, 5_160_000, 160), (20, Last, 5_230_000, 230)],
            stream.Writes);
    }

    [Fact]
    public void Faults_that_only_the_stream_status_reports_are_seen_behind_acknowledgements()
    {
        var stream = new ScriptedStream();
        var transmitter = new SoapyTransmitter(stream, Spec, stream);
        Array.ForEach([0, SoapyError.TimeError, 0, SoapyError.Underflow], stream.Statuses.Enqueue);

        Assert.Equal(RadioFaults.Late | RadioFaults.Underflow, transmitter.TakeFaults());
        Assert.Equal(RadioFaults.None, transmitter.TakeFaults());
    }

    [Fact]
    public void A_driver_without_stream_status_is_asked_once()
    {
        var stream = new ScriptedStream();
        var receiver = new SoapyReceiver(stream, Spec, stream);
        stream.Statuses.Enqueue(SoapyError.NotSupported);

        Assert.Equal(RadioFaults.None, receiver.TakeFaults() | receiver.TakeFaults());
        Assert.Equal(1, stream.StatusCalls);
    }

    [Fact]
    public void A_jump_in_the_timestamps_is_an_overflow_but_their_rounding_is_not()
    {
        var stream = new ScriptedStream();
        var receiver = new SoapyReceiver(stream, Spec, stream);
        (long, RadioFaults) Read(int count, long timeNs)
        {
            stream.Reads.Enqueue((count, timeNs));
            receiver.Read(new Iq[100], out long first);
            return (first, receiver.TakeFaults());
        }

        Assert.Equal((7000, RadioFaults.None), Read(40, 7_000_000));
        Assert.Equal((7040, RadioFaults.None), Read(100, 7_040_900));
        Assert.Equal((9000, RadioFaults.Overflow), Read(100, 9_000_000));
    }

    [Fact]
    public void Without_timestamps_samples_are_counted_and_an_overflow_slips_the_count()
    {
        var stream = new ScriptedStream { HasHardwareTime = false };
        var receiver = new SoapyReceiver(stream, Spec, stream);
        Array.ForEach([30, 50, SoapyError.Overflow], result => stream.Reads.Enqueue((result, null)));

        Assert.Equal([30, 50, 0], Enumerable.Range(0, 3).Select(n => receiver.Read(new Iq[100], out _)));
        Assert.Equal(80, receiver.ReadClock());
        Assert.Equal(RadioFaults.Overflow | RadioFaults.CountSlipped, receiver.TakeFaults());
    }

    [Fact]
    public void Without_a_clock_the_count_played_is_what_was_written_less_the_queue()
    {
        const int Queue = 16_000;
        long written = 0;
        var stream = new ScriptedStream { HasHardwareTime = false };
        stream.Takes = count =>
        {
            written += count;
            stream.SteadyNs = Math.Max(stream.SteadyNs, (written - Queue) * 1000);
            return count;
        };
        var transmitter = new SoapyTransmitter(stream, Spec, stream);
        transmitter.Write(new Iq[700_000], 0, endsBurst: false);

        Assert.Equal(stream.SteadyNs / 1000.0, transmitter.ReadClock()!.Value, 1.0);
        Assert.All(stream.Writes, write => Assert.Equal(StreamMarks.None, write.Marks));
        Assert.Equal(RadioFaults.None, transmitter.TakeFaults());

        stream.SteadyNs += 30_000_000;
        transmitter.Write(new Iq[100], 0, endsBurst: false);
        Assert.Equal(RadioFaults.Underflow | RadioFaults.CountSlipped, transmitter.TakeFaults());
    }

    [Fact]
    public void A_device_that_only_times_out_is_lost()
    {
        var stream = new ScriptedStream { Takes = _ => SoapyError.Timeout };
        var receiver = new SoapyReceiver(stream, Spec, stream);

        Assert.Throws<RadioLostException>(() => Enumerable.Range(0, 30).Sum(n => receiver.Read(new Iq[10], out _)));
        Assert.Throws<RadioLostException>(() => new SoapyTransmitter(stream, Spec, stream).Write(new Iq[10], 0, endsBurst: true));
    }

    [Fact]
    public void The_centre_is_what_the_device_chose_on_its_own_crystal()
    {
        var stream = new ScriptedStream();
        var receiver = new SoapyReceiver(stream, RadioSpec.Parse("driver=test,correct_ppm=50"), stream);
        receiver.Tune(162_000_000);

        Assert.Equal(161_992_000 * 1.00005, receiver.CentreHz, 0.01);
    }
}
