using System;
using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>What every part of the core shares: options, ports, the time, counters and the one burst buffer.</summary>
/// <remarks>Inside the core, slots are plain indexes, because nanoCLR puts every struct on its heap.</remarks>
internal sealed class FlightContext
{
    public const long Never = PairMap.Never;

    /// <summary>Long ago, with room left for arithmetic.</summary>
    public const long LongAgo = -Never;

    private readonly long[] _counts = new long[(int)Counter.BurstsRejected + 1];
    private readonly IBurstSink _bursts;
    private readonly IEventSink _events;
    private long _random;

    // A bit for each invariant that has been reported in one frame, and that frame.
    private long _reportedChecks;
    private long _reportedFrame;

    public FlightContext(FlightOptions options, IMessageStore store, IBurstSink bursts, IEventSink events, long start)
    {
        Options = options;
        Store = store;
        _bursts = bursts;
        _events = events;
        Now = start - 1;
        _random = 1 + ((((options.Seed & 0x3FFF_FFFF) * 7919L) + (options.Satellite * 104_729L) + start) % 0x7FFF_FFFE);
        int largest = 0;
        for (int index = 0; index < Waveform.Count; index++)
        {
            largest = Bounds.Max(largest, Waveform.At(index).PayloadBytes);
        }

        Buffer = new byte[largest];
        DownlinkSignalling = Waveform.For(LinkId.DownlinkSignalling);
        UplinkSignalling = Waveform.For(LinkId.UplinkSignalling);
    }

    public FlightOptions Options { get; }

    public IMessageStore Store { get; }

    /// <summary>Stands for all that has been committed to the store so far, for <see cref="IsDurable"/>.</summary>
    public long StoreMark => Store is ILaggingStore lagging ? lagging.Committed : 0;

    public Waveform DownlinkSignalling { get; }

    public Waveform UplinkSignalling { get; }

    /// <summary>Where bursts are built, and scratch between them.</summary>
    public byte[] Buffer { get; }

    /// <summary>The slot of the latest step.</summary>
    public long Now { get; set; }

    /// <summary>Counts the turns of the ASC. Each opens a cycle of planning, which is a subframe on any ordinary board.</summary>
    public int Cycle { get; set; }

    /// <summary>The slot by which a ship will have answered, on the RAC, what this turn of the ASC asks.</summary>
    public long AnswerBy { get; set; }

    /// <summary>The <see cref="SilenceCause"/>s in force.</summary>
    public int Silence { get; set; }

    /// <summary>The slot after the end of all bursts sent so far.</summary>
    public long SendingUntil { get; private set; }

    public bool IsDurable(long storeMark) => Store is not ILaggingStore lagging || lagging.Durable >= storeMark;

    public long Read(Counter counter) => _counts[(int)counter];

    public void Count(Counter counter, int amount = 1) => _counts[(int)counter] += amount;

    /// <summary>A number from 0 to below a bound. The generator is Lehmer's, because <c>Random</c> differs on nanoCLR.</summary>
    public int Random(int bound)
    {
        _random = _random * 48_271 % 0x7FFF_FFFF;
        return (int)((_random >> 4) % bound);
    }

    public void Report(EventCode code, int value) => Report(code, 0, StationId.Broadcast, value);

    public void Report(EventCode code, long messageId, StationId station, int value, Reason reason = Reason.None) =>
        _events.Report(new() { Code = code, Slot = new(Now), MessageId = messageId, Station = station, Value = value, Reason = reason });

    /// <summary>States something that must hold. Every check of the core comes through here.</summary>
    public void Check(bool holds, Invariant invariant)
    {
        if (!holds)
        {
            Fail(invariant);
        }
    }

    /// <summary>Sends the first bytes of <see cref="Buffer"/> in this slot, filled up with zeros (D8).</summary>
    public void Send(int carrierHz, Waveform waveform, int used, double shiftHz = 0, double rateHzPerS = 0, bool isRepeat = false)
    {
        Check(Silence == 0, Invariant.SilenceKept);
        Check(used <= waveform.PayloadBytes, Invariant.BurstFits);
        SendingUntil = Bounds.Max(SendingUntil, Now + waveform.Slots);
        if (used < waveform.PayloadBytes)
        {
            Array.Clear(Buffer, used, waveform.PayloadBytes - used);
        }

        OutgoingBurst burst = new()
        {
            Slot = new(Now),
            CarrierHz = carrierHz,
            Link = waveform.Link,
            Length = waveform.PayloadBytes,
            ShiftHz = shiftHz,
            ShiftRateHzPerS = rateHzPerS,
            IsRetransmission = isRepeat,
        };
        _bursts.Send(burst, Buffer);
    }

    // A broken table fails its check in every cycle, which must not crowd out other events.
    private void Fail(Invariant invariant)
    {
        if (Now / Slot.PerFrame != _reportedFrame)
        {
            _reportedFrame = Now / Slot.PerFrame;
            _reportedChecks = 0;
        }

        long bit = 1L << (int)invariant;
        if ((_reportedChecks & bit) == 0)
        {
            _reportedChecks |= bit;
            Report(EventCode.CheckFailed, (int)invariant);
        }
    }
}
