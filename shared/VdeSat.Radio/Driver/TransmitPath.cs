using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Radio.Stations;

namespace VdeSat.Radio.Driver;

/// <summary>Turns the station's bursts into samples, a piece at a time and just ahead of the device.</summary>
internal sealed class TransmitPath
{
    /// <summary>12 dB under full scale, which leaves room for the peaks of 16-QAM and for a second carrier.</summary>
    public const double Amplitude = 0.25;

    private const double MaxAmplitude = 0.4;
    private const double PieceS = 0.01;
    private const long MarginNs = 2_000_000;
    private const long MinLeadNs = 80_000_000;

    private readonly DriverState _state;
    private readonly IRadioTransmitter _radio;
    private readonly Transmitter _transmitter;
    private readonly Tuner _tuner;
    private readonly Iq[] _piece;
    private readonly List<Placed> _bursts = [];
    private long _cursor;
    private bool _keyed;
    private bool _warnedOfBand;
    private long _writingSinceNs = long.MaxValue;
    private long _nextReadingNs = long.MinValue;

    public TransmitPath(DriverState state, IRadioTransmitter radio)
    {
        _state = state;
        _radio = radio;
        _transmitter = new Transmitter(state.Options.Signature) { Readings = state.Options.Readings };
        _tuner = new Tuner(radio, state.Options.Role == StationRole.Satellite ? Tuner.DownlinkHz : Tuner.UplinkHz, default);
        _piece = new Iq[(int)(radio.RateHz * PieceS)];
        _cursor = radio.IsTimed ? long.MinValue : 0;
        Clock = new SampleClock(radio, state.Utc);
    }

    public SampleClock Clock { get; }

    /// <summary>Whether one piece has been waiting for the device for over a second.</summary>
    public bool IsStuck => Volatile.Read(ref _writingSinceNs) < _state.Utc.SteadyNs - UtcClock.Second;

    /// <summary>Does what is due, and says whether more is.</summary>
    public bool Pump()
    {
        Watch();

        // Read before the outbox, so that every burst that starts sooner has been placed.
        long steppedUntilNs = _state.SteppedUntilNs;
        while (_state.Outbox.TryDequeue(out Transmission? burst))
        {
            Place(burst);
        }

        if (_state.Options.IsCut?.Invoke() == true)
        {
            Cut();
        }

        if (!_radio.IsTimed)
        {
            Write(_piece.Length, endsBurst: false);
            return true;
        }

        if (_bursts.Count == 0)
        {
            return false;
        }

        long now = _state.Utc.SteadyNs;
        long earliest = (long)Clock.ToCount(now + MarginNs);
        if (_keyed && _cursor < earliest)
        {
            _state.Note(health => health with { Underflows = health.Underflows + 1 });
        }

        long from = Math.Max(Math.Max(_cursor, earliest), _bursts[0].From);

        // Samples once written cannot take in a burst that comes after them, so they wait for the station while they can.
        double horizon = Clock.ToCount(Math.Max(steppedUntilNs, now + MinLeadNs));
        long end = _bursts[0].To;
        foreach (Placed burst in _bursts)
        {
            if (burst.From <= end)
            {
                end = Math.Max(end, burst.To);
            }
        }

        int count = (int)Math.Clamp(end - from, 1, _piece.Length);
        if (from + count > horizon)
        {
            return false;
        }

        _cursor = from;
        Write(count, endsBurst: from + count >= end);
        return true;
    }

    // What the device has already taken, under a quarter of a second, cannot be called back.
    private void Cut()
    {
        int dropped = 0;
        foreach (Placed burst in _bursts)
        {
            dropped += burst.From >= _cursor ? 1 : 0;
            burst.Memory.Dispose();
        }

        _bursts.Clear();
        if (dropped > 0)
        {
            NoteDropped(dropped);
        }

        if (_keyed && _radio.IsTimed)
        {
            Write(1, endsBurst: true);
        }
    }

    private void NoteDropped(int bursts) =>
        _state.Note(health => health with { BurstsSent = health.BurstsSent - bursts, UnsentBursts = health.UnsentBursts + bursts });

    private void Watch()
    {
        long now = _state.Utc.SteadyNs;
        if (_radio.IsTimed && now < _nextReadingNs)
        {
            return;
        }

        _nextReadingNs = now + (UtcClock.Second / 50);
        RadioFaults faults = _radio.TakeFaults();
        if (faults.HasFlag(RadioFaults.Late))
        {
            _state.Note(health => health with { LateBursts = health.LateBursts + 1 });
        }

        if (faults.HasFlag(RadioFaults.Underflow))
        {
            _state.Note(health => health with { Underflows = health.Underflows + 1 });
        }

        if (faults.HasFlag(RadioFaults.CountSlipped))
        {
            _bursts.ForEach(burst => burst.Memory.Dispose());
            _bursts.Clear();
            Clock.Reset();
        }

        Clock.Observe();
    }

    private void Place(Transmission burst)
    {
        Waveform waveform = Waveform.For(burst.Link);
        if (!Clock.IsLocked || !_state.Utc.IsLocked || _state.Utc.IsCutShort(burst.Slot, waveform.Slots) || !Reach(burst, waveform))
        {
            _state.Note(health => health with { UnsentBursts = health.UnsentBursts + 1 });
            return;
        }

        IRigChannel? rig = _state.Options.Rig;
        var memory = new BurstMemory();
        Burst shaped = _transmitter.Modulate(burst.Link, burst.Payload, burst.Gold, memory);
        BurstPath path = rig?.Trace(burst) ?? new BurstPath { Amplitude = Amplitude };
        long startNs = _state.StartNs(burst.Slot);
        double start = Clock.ToCount(startNs + (long)(path.DelayS * 1e9));
        if (start < _cursor || start < Clock.ToCount(_state.Utc.SteadyNs + MarginNs))
        {
            _state.Note(health => health with { LateBursts = health.LateBursts + 1 });
            memory.Dispose();
            return;
        }

        // The stretch also takes out the error of the device's clock, so that the chips keep to the host's.
        double stretch = ((1 + path.Stretch) / (Clock.PeriodS * _radio.RateHz)) - 1;
        var placement = new BurstPlacement(_radio.RateHz, 0)
        {
            FrequencyHz = burst.CarrierHz - _radio.CentreHz + burst.ShiftHz + path.DopplerHz,
            DriftHzPerS = burst.ShiftRateHzPerS + path.DriftHzPerS,
            Gain = (float)Math.Min(path.Amplitude * Math.Pow(10, burst.PowerDb / 20), MaxAmplitude),
            Stretch = stretch,
        };
        double guard = (rig?.NoiseGuardS ?? 0) * _radio.RateHz;
        double end = start + (shaped.DurationS * (1 + stretch) * _radio.RateHz);
        var placed = new Placed(shaped, memory, placement, start, (long)(start - guard) - 1, (long)(end + guard) + 2);
        _bursts.Insert(_bursts.FindLastIndex(other => other.From <= placed.From) + 1, placed);
        _state.Keyed.Add(startNs, startNs + (long)(shaped.DurationS * 1e9));
        _state.Note(health => health with { BurstsSent = health.BurstsSent + 1 });
    }

    private bool Reach(Transmission burst, Waveform waveform)
    {
        if (!_tuner.Use(burst.CarrierHz, waveform.BandwidthHz, burst.Slot) && _tuner.MayMove(burst.Slot))
        {
            _tuner.Move(burst.CarrierHz, burst.Slot);
        }

        bool reached = _tuner.Use(burst.CarrierHz, waveform.BandwidthHz, burst.Slot);
        if (!reached && !_warnedOfBand)
        {
            _warnedOfBand = true;
            _state.Options.Log?.Invoke(
                $"Link {burst.Link} on {burst.CarrierHz / 1e6:F4} MHz is outside the radio's band and is not sent. Raise rate=.");
        }

        return reached;
    }

    private void Write(int count, bool endsBurst)
    {
        Span<Iq> samples = _piece.AsSpan(0, count);
        samples.Clear();
        bool silent = true;
        foreach (Placed burst in _bursts)
        {
            if (burst.From < _cursor + count)
            {
                burst.Shaped.AddTo(samples, burst.Placement with { StartS = (burst.Start - _cursor) / _radio.RateHz });
                silent = false;
            }
        }

        if (!silent)
        {
            _state.Options.Rig?.Impair(samples, _state.Utc.ToUtc(Clock.ToSteady(_cursor)), _radio.RateHz);
        }

        Volatile.Write(ref _writingSinceNs, _state.Utc.SteadyNs);
        _radio.Write(samples, _cursor, endsBurst);
        Volatile.Write(ref _writingSinceNs, long.MaxValue);
        _cursor += count;
        _keyed = !endsBurst;
        for (int i = _bursts.Count - 1; i >= 0; i--)
        {
            if (_bursts[i].To <= _cursor)
            {
                _bursts[i].Memory.Dispose();
                _bursts.RemoveAt(i);
            }
        }
    }

    /// <summary>A burst whose ramp starts at the count <paramref name="Start"/>, and the counts for which it keys the radio.</summary>
    private readonly record struct Placed(Burst Shaped, BurstMemory Memory, BurstPlacement Placement, double Start, long From, long To);
}
