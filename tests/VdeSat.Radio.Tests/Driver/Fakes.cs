using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Radio.Driver;
using VdeSat.Radio.Stations;

namespace VdeSat.Radio.Tests.Driver;

/// <summary>A host whose steady clock is true time, and whose UTC is stepped at midnight as Linux steps it.</summary>
internal sealed class FakeTime(double startS) : ITimeSource
{
    public static readonly long MidnightNs = (new DateTime(2026, 7, 1) - DateTime.UnixEpoch).Ticks * 100;

    /// <summary>True seconds from midnight.</summary>
    public double NowS { get; set; } = startS;

    public int Leap { get; init; }

    public bool Announces { get; init; } = true;

    public bool Synchronised { get; set; } = true;

    public long SteadyNs => (long)((NowS + 100_000) * 1e9);

    public long UtcNs => MidnightNs + (long)(NowS * 1e9) - (HasLeapt ? Leap * UtcClock.Second : 0);

    private bool HasLeapt => NowS >= Math.Min(Leap, 0);

    public static Slot SlotAt(int fromMidnight) => Slot.FromUnixTicks(MidnightNs / 100) + fromMidnight;

    public TimeStatus ReadStatus() => new(Synchronised, Announces && !HasLeapt ? Leap : 0);
}

/// <summary>A radio whose crystal is off and wanders with an orbit's warmth, and whose clock is read late by a random amount.</summary>
internal sealed class FakeRadio(Func<double> nowS) : IRadio, IRadioTransmitter, IRadioReceiver
{
    private readonly Random _random = new(1);
    private readonly double _startS = nowS();
    private long _next;
    private bool _keyed;

    public string Name => "fake";

    public IRadioReceiver? Receiver => this;

    public IRadioTransmitter? Transmitter => this;

    public double RateHz => 200_000;

    public double CentreHz { get; private set; }

    public bool IsDisciplined { get; init; }

    public double AntennaDelayS => 0;

    public bool IsTimed => true;

    public double Ppm { get; init; } = 20;

    public double LeastLagS { get; init; } = 2e-6;

    /// <summary>Each burst's first true time, and its samples.</summary>
    public List<(double StartS, List<Iq> Samples)> Sent { get; } = [];

    /// <summary>What is on the air: a burst, its start in true time, and its carrier.</summary>
    public List<(Burst Burst, double StartS, double CarrierHz)> Air { get; } = [];

    public Action? BeforeWrite { get; set; }

    public bool Unplugged { get; set; }

    public void Tune(double centreHz) => CentreHz = centreHz;

    public double? ReadClock()
    {
        lock (_random)
        {
            return Count(nowS() - LeastLagS - (_random.Next(20) == 0 ? 0.015 : Math.Pow(_random.NextDouble(), 3) * 300e-6));
        }
    }

    public RadioFaults TakeFaults() => Unplugged ? throw new RadioLostException("unplugged") : RadioFaults.None;

    public int Read(Span<Iq> samples, out long first)
    {
        first = _next;
        samples = samples[..(int)Math.Clamp(Count(nowS()) - _next, 0, samples.Length)];
        samples.Clear();
        foreach ((Burst burst, double startS, double carrierHz) in Air)
        {
            burst.AddTo(samples, new BurstPlacement(RateHz, (Count(startS) - first) / RateHz)
            {
                FrequencyHz = carrierHz - CentreHz,
                Stretch = Ppm / 1e6
            });
        }

        _next += samples.Length;
        return samples.Length;
    }

    public void Write(ReadOnlySpan<Iq> samples, long first, bool endsBurst)
    {
        BeforeWrite?.Invoke();
        if (!_keyed)
        {
            int lead = samples.IndexOfAnyExcept(default(Iq));
            double inS = 0;
            for (int i = 0; i < 3; i++)
            {
                inS += (first + lead - Count(nowS() + inS)) / RateHz;
            }

            Sent.Add((nowS() + inS, []));
        }

        Sent[^1].Samples.AddRange(samples);
        _keyed = !endsBurst;
    }

    public void Dispose()
    {
    }

    private double Count(double timeS) =>
        RateHz * (((timeS - _startS) * (1 + (Ppm / 1e6))) + (IsDisciplined ? 0 : 0.5e-6 * 900 * Math.Sin((timeS - _startS) / 900)));
}

internal sealed class FakeStation(Func<Slot, Transmission?> sends) : IStation
{
    public List<ReceiveWindow> Windows { get; } = [];

    public List<Reception> Heard { get; } = [];

    public Slot NextStep => default;

    public void Step(Slot slot, List<Transmission> bursts)
    {
        if (sends(slot) is Transmission burst)
        {
            bursts.Add(burst);
        }
    }

    public void Listen(Slot end, List<ReceiveWindow> windows) => windows.AddRange(Windows.Where(w => w.Slot + Waveform.For(w.Link).Slots == end));

    public void Receive(in Reception burst) => Heard.Add(burst);
}

/// <summary>A driver's parts, moved in turn on simulated time.</summary>
internal sealed class SteppedDriver
{
    private readonly FakeTime _time;
    private readonly StationStepper _stepper;
    private readonly TransmitPath? _transmit;
    private readonly ReceivePath? _receive;

    public SteppedDriver(IStation station, FakeTime time, FakeRadio? transmitter, FakeRadio? receiver = null, DriverOptions? options = null)
    {
        _time = time;
        State = new DriverState(station, (options ?? new DriverOptions { Role = StationRole.Satellite }) with { Time = time });
        _stepper = new StationStepper(State);
        _transmit = transmitter is null ? null : new TransmitPath(State, transmitter);
        _receive = receiver is null ? null : new ReceivePath(State, receiver, new SlotReceiver());
    }

    public DriverState State { get; }

    public void RunUntil(double endS, double tickS = 0.01)
    {
        for (; _time.NowS < endS; _time.NowS += tickS)
        {
            State.Utc.Update();
            while (_stepper.DueNs <= _time.SteadyNs)
            {
                _stepper.Step(canTransmit: _transmit is not null);
            }

            while (_transmit?.Pump() == true || _receive?.Read() == true || _receive?.Decode() == true)
            {
            }
        }
    }
}
