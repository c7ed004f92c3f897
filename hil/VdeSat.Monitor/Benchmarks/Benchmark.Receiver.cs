using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Modem.Channel;
using VdeSat.Radio.Stations;

namespace VdeSat.Monitor.Benchmarks;

public static partial class Benchmark
{
    private const string RealTime = "× real time";
    private const double MarginDb = 2;
    private const double SlotS = 60.0 / 2250;

    private static readonly int[] Downlinks = [32, 26, 34, 25, 33, 27];

    private static void AddReceiverFigures(List<Figure> figures)
    {
        figures.Add(new("blind_real_time", "Blind search of a full 50 kHz downlink for its six links", BlindSpeed(), RealTime));
        double slowest = Downlinks.Min(link => SlotSpeed(link, hasBurst: true));
        figures.Add(new("terminal_real_time", "Terminal, on its slowest 50 kHz link", slowest, RealTime));
        figures.Add(new("terminal_idle_real_time", "Terminal, on empty Link 32 windows", SlotSpeed(32, hasBurst: false), RealTime));
        figures.Add(new("payload_idle_real_time", "Payload, on empty Link 20 windows", SlotSpeed(20, hasBurst: false), RealTime));
    }

    /// <summary>One burst of each link, back to back, over and over.</summary>
    private static double BlindSpeed()
    {
        var receiver = new BurstReceiver(new ReceiverOptions { Links = [.. Downlinks.Select(link => new LinkId(link))] });
        var random = new Random(1);
        var stream = new List<Iq>();
        foreach (AirCase air in Downlinks.Select(link => AirCase.AboveThreshold(link, MarginDb)))
        {
            var window = new Iq[(int)(air.Waveform.Slots * SlotS * receiver.SampleRateHz)];
            air.Render(window, receiver.SampleRateHz, 0, random);
            stream.AddRange(window);
        }

        Iq[] samples = [.. stream];
        (int sent, int received) = (0, 0);
        double medianS = MedianS(() => (sent, received) = (sent + Downlinks.Length, received + receiver.Process(samples).Count));
        Require(received + receiver.Flush().Count == sent);
        return samples.Length / (double)receiver.SampleRateHz / medianS;
    }

    private static double SlotSpeed(int link, bool hasBurst)
    {
        AirCase air = AirCase.AboveThreshold(link, MarginDb);
        SampleSpan span = SlotReceiver.SpanFor(air.Link);
        var samples = new Iq[span.Count];
        if (hasBurst)
        {
            air.Render(samples, span.SampleRateHz, -span.StartS, new Random(1));
        }
        else
        {
            new GaussianNoise(1).AddTo(samples, 1);
        }

        var receiver = new SlotReceiver();
        var receptions = new List<Reception>();
        double medianS = MedianS(() =>
        {
            receptions.Clear();
            receiver.Receive(new ReceiveWindow(default, 0, air.Link), samples, receptions);
            Require(receptions.Count == (hasBurst ? 1 : 0));
        });
        return air.Waveform.Slots * SlotS / medianS;
    }

    private static void Require(bool decodedWhatWasSent)
    {
        if (!decodedWhatWasSent)
        {
            throw new InvalidOperationException("The receiver did not decode what was sent, so its speed would mean nothing.");
        }
    }
}
