using System.Runtime.InteropServices;
using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Monitor;
using VdeSat.Radio.Driver;

namespace VdeSat.Hil.Checking;

/// <summary>What came back through the cable. The delay and the frequency error are medians, and beyond what the radio's line corrects.</summary>
public sealed record LoopResult(int Sent, int Heard, int Faults, double? DelayUs, double? FrequencyErrorHz);

/// <summary>Sends numbered bursts on the transmitter's clock, and finds them afterwards on the receiver's.</summary>
internal sealed class CableLoop(IRadioTransmitter radio, IRadioReceiver receiver, UtcClock utc, double carrierHz) : ISampleSource
{
    private const double IntervalS = 0.25;
    private const double LeadS = 0.15;
    private const double PieceS = 0.01;
    private const double KeptRateHz = 120_000;
    private const double KeptBandHz = 95_000;

    // Two crystals that are each 75 ppm off.
    private const double SearchHz = 25_000;

    private static readonly Waveform Probe = Waveform.For(new LinkId(21));

    private readonly SampleClock _clock = new(radio, utc);
    private readonly Transmitter _modulator = new();
    private readonly List<long> _sentAtNs = [];
    private readonly Channeliser _channeliser =
        new(receiver.RateHz, KeptRateHz, carrierHz - receiver.CentreHz, Math.Min(KeptBandHz, receiver.RateHz / 2));

    private readonly List<Iq[]> _kept = [];
    private readonly List<(double ReadS, long? AtNs)> _marks = [];
    private (Burst Burst, long Start)? _current;
    private long _cursor;
    private long _heardSamples;
    private int _faults;
    private int _keptRead;
    private Memory<Iq> _unread;

    public double SampleRateHz => KeptRateHz;

    public double? CentreHz => null;

    /// <summary>Has the modem compiled, which would starve a stream if it were left to the first burst.</summary>
    public static void WarmUp()
    {
        Iq[] samples = new Transmitter().Modulate(Probe.Link, new byte[Probe.PayloadBytes]).ToSamples(1e6);
        new Channeliser(1e6, KeptRateHz, SearchHz, KeptBandHz).Process(samples);
    }

    /// <summary>Transmits, on a thread of its own, until told to stop.</summary>
    public void Send(CancellationToken stop)
    {
        var piece = new Iq[(int)(radio.RateHz * PieceS)];
        while (!stop.IsCancellationRequested)
        {
            Watch();
            if (_current is not { } next)
            {
                Plan();
            }
            else if (radio.IsTimed && _clock.ToCount(utc.SteadyNs) > next.Start - (LeadS * radio.RateHz))
            {
                radio.Write(Render(new Iq[(int)(Slot.Seconds * radio.RateHz)], next.Start), next.Start, endsBurst: true);
            }

            if (radio.IsTimed)
            {
                Thread.Sleep(TimeSpan.FromSeconds(PieceS / 2));
            }
            else
            {
                radio.Write(Render(piece, _cursor), _cursor, endsBurst: false);
                _cursor += piece.Length;
            }
        }
    }

    /// <summary>Keeps received samples, with the time of the first if the receiver's clock is locked.</summary>
    public void Hear(ReadOnlySpan<Iq> samples, long? atNs)
    {
        _marks.Add((_heardSamples / receiver.RateHz, atNs));
        _heardSamples += samples.Length;
        _kept.Add(_channeliser.Process(samples).ToArray());
    }

    public LoopResult Judge()
    {
        var heard = new List<(double DelayUs, double OffsetHz)>();
        foreach (ReceivedBurst burst in new BurstFinder(this, new DecodeOptions { Links = [Probe.Link], MaxOffsetHz = SearchHz }).Find())
        {
            int number = MemoryMarshal.Read<ushort>(burst.Payload);
            double startS = burst.TimeS - ((Probe.RampChips + 0.5) / Probe.ChipRateHz);
            if (number < _sentAtNs.Count && _marks.FindLast(mark => mark.ReadS <= startS) is (double readS, long atNs))
            {
                heard.Add((((atNs - _sentAtNs[number]) / 1e3) + ((startS - readS) * 1e6), burst.FrequencyOffsetHz));
            }
        }

        return new LoopResult(
            _sentAtNs.Count - (_current is null ? 0 : 1), heard.Count, _faults, Median(heard.Select(one => one.DelayUs)), Median(heard.Select(one => one.OffsetHz)));
    }

    int ISampleSource.Read(Span<Iq> samples)
    {
        while (_unread.IsEmpty && _keptRead < _kept.Count)
        {
            _unread = _kept[_keptRead++];
        }

        int count = Math.Min(samples.Length, _unread.Length);
        _unread.Span[..count].CopyTo(samples);
        _unread = _unread[count..];
        return count;
    }

    private static double? Median(IEnumerable<double> values) => values.Order().ToArray() is [_, ..] sorted ? sorted[sorted.Length / 2] : null;

    private void Watch()
    {
        RadioFaults faults = radio.TakeFaults();
        _faults += faults == RadioFaults.None ? 0 : 1;
        if (faults.HasFlag(RadioFaults.CountSlipped))
        {
            _clock.Reset();
        }

        _clock.Observe();
    }

    private void Plan()
    {
        if (!_clock.IsLocked)
        {
            return;
        }

        byte[] payload = new byte[Probe.PayloadBytes];
        MemoryMarshal.Write(payload, (ushort)_sentAtNs.Count);
        long from = radio.IsTimed ? (long)_clock.ToCount(utc.SteadyNs + (long)(LeadS * UtcClock.Second)) : _cursor;
        _current = (_modulator.Modulate(Probe.Link, payload), from + (long)(IntervalS * radio.RateHz));
        _sentAtNs.Add(_clock.ToSteady(_current.Value.Start));
    }

    private Iq[] Render(Iq[] samples, long first)
    {
        Array.Clear(samples);
        if (_current is (Burst burst, long start))
        {
            var placement = new BurstPlacement(radio.RateHz, (start - first) / radio.RateHz)
            {
                FrequencyHz = carrierHz - radio.CentreHz,
                Gain = (float)TransmitPath.Amplitude,
            };
            burst.AddTo(samples, placement);
            _current = first + samples.Length > start + (burst.DurationS * radio.RateHz) ? null : _current;
        }

        return samples;
    }
}
