using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Modem.Channel;
using VdeSat.Radio.Stations;

namespace VdeSat.Monitor.Benchmarks;

/// <summary>How a receiver did on a number of bursts. The same case and seed give the same counts.</summary>
public sealed class ErrorRate
{
    /// <summary>Impaired air is made at this multiple of the receiver's rate, 96 kS/s on most links, and filtered as a recording is.</summary>
    private const double RecordedRateRatio = 10 / 7.0;

    /// <summary>Interferers change from one window to the next, so they are given this long before and after each burst.</summary>
    private const double SettlingS = 0.06;

    private readonly List<double> _esN0ErrorsDb = [];

    public int Sent { get; private set; }

    public int Lost => Sent - _esN0ErrorsDb.Count;

    /// <summary>Bursts reported that were never sent, or reported twice.</summary>
    public int Invented { get; private set; }

    public double LostShare => (double)Lost / Sent;

    /// <summary>For each burst received, its measured Es/N0 less the true one.</summary>
    public IReadOnlyList<double> EsN0ErrorsDb => _esN0ErrorsDb;

    /// <summary>What the streaming receiver says that it took out.</summary>
    public IReadOnlyList<InterferenceFinding> Interference { get; private set; } = [];

    /// <summary>Through the streaming receiver, which is told the link and nothing else. It stops early once enough are lost.</summary>
    public static ErrorRate Blind(AirCase air, int bursts, int seed, int enoughLost = int.MaxValue, bool cleans = true)
    {
        var result = new ErrorRate();
        var random = new Random(seed);
        var receiver = new BurstReceiver(new ReceiverOptions { Links = [air.Link] });
        if (!cleans)
        {
            receiver.StopCleaning();
        }

        bool isImpaired = air.Impairments.Count > 0;
        int rateHz = isImpaired ? (int)Math.Round(RecordedRateRatio * receiver.SampleRateHz) : receiver.SampleRateHz;
        Channeliser? channeliser = isImpaired ? new(rateHz, receiver.SampleRateHz, 0, 2 * receiver.PassbandHz) : null;
        double settlingS = isImpaired ? SettlingS : 0;
        var samples = new Iq[(int)((air.Waveform.DurationS + 0.04 + (2 * settlingS)) * rateHz)];
        var waiting = new List<SentBurst>();
        double windowS = (double)samples.Length / rateHz;
        int SurelyLost() => waiting.Count(sent => sent.TimeS < receiver.CompleteUntilS);
        for (double startS = 0; result.Sent < bursts && SurelyLost() < enoughLost; startS += windowS)
        {
            List<SentBurst> sent = air.Render(samples, rateHz, settlingS + (0.03 * random.NextDouble()), random);
            waiting.AddRange(sent.ConvertAll(burst => burst with { TimeS = burst.TimeS + startS }));
            result.Sent += air.Together;
            ReadOnlySpan<Iq> channel = channeliser is null ? samples : channeliser.Process(samples);
            result.Mark(waiting, receiver.Process(channel).Select(burst => (burst.Payload, burst.EsN0Db)));
        }

        result.Mark(waiting, receiver.Flush().Select(burst => (burst.Payload, burst.EsN0Db)));
        result.Interference = receiver.Interference;
        return result;
    }

    /// <summary>Through a station's receiver, which also knows the slot.</summary>
    public static ErrorRate InSlots(AirCase air, int bursts, int seed, int enoughLost = int.MaxValue)
    {
        var result = new ErrorRate();
        var random = new Random(seed);
        var receiver = new SlotReceiver();
        SampleSpan span = SlotReceiver.SpanFor(air.Link);
        var samples = new Iq[span.Count];
        while (result.Sent < bursts && result.Lost < enoughLost)
        {
            List<SentBurst> sent = air.Render(samples, span.SampleRateHz, -span.StartS, random);
            var received = new List<Reception>();
            receiver.Receive(new ReceiveWindow(default, 0, air.Link), samples, received);
            result.Sent += air.Together;
            result.Mark(sent, received.Select(burst => (burst.Payload, burst.EsN0Db)));
        }

        return result;
    }

    /// <summary>What streaming receivers for some links report from white noise: bursts, and bursts seen but not decoded.</summary>
    public static (int Bursts, int Failures) FromNoise(IEnumerable<LinkId> links, double seconds, int seed, Action<double>? progress = null)
    {
        (int bursts, int failures) = (0, 0);
        var noise = new GaussianNoise(seed);
        BurstReceiver[] receivers = [.. BurstReceiver.Group(links).Select(group => new BurstReceiver(new ReceiverOptions { Links = group }))];
        var samples = new Iq[receivers.Max(receiver => receiver.SampleRateHz)];
        Array.ForEach(receivers, receiver => receiver.Failed += _ => failures++);
        for (int second = 0; second < seconds; second++)
        {
            Array.Clear(samples);
            noise.AddTo(samples, 1);
            bursts += receivers.Sum(receiver => receiver.Process(samples.AsSpan(0, receiver.SampleRateHz)).Count);
            progress?.Invoke((second + 1) / seconds);
        }

        return (bursts + receivers.Sum(receiver => receiver.Flush().Count), failures);
    }

    private void Mark(List<SentBurst> waiting, IEnumerable<(byte[] Payload, double EsN0Db)> received)
    {
        foreach ((byte[] payload, double esN0Db) in received)
        {
            int index = waiting.FindLastIndex(sent => sent.Payload.AsSpan().SequenceEqual(payload));
            if (index < 0)
            {
                Invented++;
                continue;
            }

            _esN0ErrorsDb.Add(esN0Db - waiting[index].EsN0Db);
            waiting.RemoveAt(index);
        }
    }
}
