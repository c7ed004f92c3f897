using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Modem.Receiving;
using VdeSat.Radio.Stations;

namespace VdeSat.Radio.Driver;

/// <summary>
/// Keeps received samples in a ring on one thread, and on another cuts out the windows that the station asks for and decodes them.
/// </summary>
internal sealed class ReceivePath
{
    // A ship's longest window is 90 slots and a satellite's 5. The rest is how far decoding may fall behind.
    private const double ShipWindowS = 2.45;
    private const double SatelliteWindowS = 0.2;
    private const double ShipBacklogS = 1.5;
    private const double SatelliteBacklogS = 0.6;

    // A window ends up to 10.5 ms after its last slot, and the channel filter looks a little further.
    private const double OverhangS = 0.013;
    private const int MaxChannelisers = 32;

    private readonly DriverState _state;
    private readonly IRadioReceiver _radio;
    private readonly SlotReceiver _receiver;
    private readonly Tuner _tuner;
    private readonly SampleRing _ring;
    private readonly double _backlogS;
    private readonly Iq[] _read;
    private readonly Iq[] _cut = new Iq[4096];
    private readonly Dictionary<(double OffsetHz, int RateHz), Channeliser> _channelisers = [];
    private readonly List<ReceiveWindow> _windows = [];
    private readonly List<Reception> _receptions = [];
    private readonly InterferenceWatch _interference = new();
    private Iq[] _window = [];
    private Slot _end;
    private long _nextReadingNs = long.MinValue;
    private double _wantedHz;

    public ReceivePath(DriverState state, IRadioReceiver radio, SlotReceiver receiver)
    {
        _state = state;
        _radio = radio;
        _receiver = receiver;
        bool satellite = state.Options.Role == StationRole.Satellite;
        _backlogS = satellite ? SatelliteBacklogS : ShipBacklogS;
        _ring = new SampleRing((int)(radio.RateHz * (_backlogS + (satellite ? SatelliteWindowS : ShipWindowS))));
        _read = new Iq[(int)(radio.RateHz * 0.01)];
        _end = state.Utc.SlotAt(state.Utc.SteadyNs);
        _tuner = new Tuner(radio, satellite ? Tuner.UplinkHz : Tuner.DownlinkHz, _end);
        Clock = new SampleClock(radio, state.Utc);
    }

    public SampleClock Clock { get; }

    /// <summary>Reads once from the radio, and says whether it had samples.</summary>
    public bool Read()
    {
        if (Interlocked.Exchange(ref _wantedHz, 0) is > 0 and double carrierHz)
        {
            _tuner.Move(carrierHz, _state.Utc.SlotAt(_state.Utc.SteadyNs));
        }

        int count = _radio.Read(_read, out long first);
        long now = _state.Utc.SteadyNs;
        if (now >= _nextReadingNs)
        {
            _nextReadingNs = now + (UtcClock.Second / 50);
            Clock.Observe();
            RadioFaults faults = _radio.TakeFaults();
            if (faults.HasFlag(RadioFaults.Overflow))
            {
                _state.Note(health => health with { Overflows = health.Overflows + 1 });
            }

            if (faults.HasFlag(RadioFaults.CountSlipped))
            {
                Clock.Reset();
            }
        }

        if (count > 0)
        {
            _ring.Write(_read.AsSpan(0, count), first);
            if (_state.Options.Rig is IRigChannel rig && Clock.IsLocked)
            {
                rig.Received(_read.AsSpan(0, count), first, _state.Utc.ToUtc(Clock.ToSteady(first)), _radio);
            }
        }

        return count > 0;
    }

    /// <summary>Decodes the windows that end with the next slot, if its samples are in, and says whether they were.</summary>
    public bool Decode()
    {
        if (!Clock.IsLocked)
        {
            _end = _state.Utc.SlotAt(_state.Utc.SteadyNs);
            return false;
        }

        long newestNs = Clock.ToSteady(_ring.End);
        double behindS = ((newestNs - _state.Utc.ToSteady(UtcClock.EpochNs(_end - 1))) / 1e9) - Slot.Seconds - OverhangS;
        if (behindS > _backlogS)
        {
            Slot latest = _state.Utc.SlotAt(newestNs) - 1;
            NoteSkipped(Math.Max(latest - _end, 0));
            if (latest > _end)
            {
                _end = latest;
            }

            return false;
        }

        if (behindS < 0)
        {
            return false;
        }

        _windows.Clear();
        lock (_state.StationGate)
        {
            _state.Station.Listen(_end, _windows);
        }

        foreach (ReceiveWindow window in _windows)
        {
            Decode(window);
        }

        _end = _state.Utc.After(_end - 1) + 1;
        return true;
    }

    private void NoteSkipped(long slots) => _state.Note(health => health with { SkippedSlots = health.SkippedSlots + slots });

    private void Decode(in ReceiveWindow window)
    {
        Waveform waveform = Waveform.For(window.Link);
        if (!_tuner.Use(window.CarrierHz, waveform.BandwidthHz, window.Slot))
        {
            if (waveform.Use is LinkUse.Uplink or LinkUse.Downlink && _tuner.MayMove(window.Slot))
            {
                Volatile.Write(ref _wantedHz, window.CarrierHz);
            }

            return;
        }

        SampleSpan span = SlotReceiver.SpanFor(window.Link);
        long startNs = _state.Utc.ToSteady(UtcClock.EpochNs(window.Slot)) + (long)(span.StartS * 1e9);
        double start = Clock.ToCount(startNs);
        long first = (long)Math.Round(start);
        Span<Iq> samples = Cut(first, span, window.CarrierHz - _radio.CentreHz, waveform);
        if (_state.Options.HalfDuplex)
        {
            _state.Keyed.Mute(samples, startNs, span.SampleRateHz);
        }

        _receptions.Clear();
        _receiver.Receive(window, samples, _receptions, _interference);
        if (_interference.TakeReport(window) is { } report)
        {
            lock (_state.StationGate)
            {
                _state.Station.NoteInterference(report);
            }
        }

        foreach (Reception reception in _receptions)
        {
            _state.Note(health => health with { BurstsReceived = health.BurstsReceived + 1 });
            lock (_state.StationGate)
            {
                _state.Station.Receive(reception with { DelayS = reception.DelayS + ((first - start) / _radio.RateHz) });
            }
        }
    }

    private Span<Iq> Cut(long first, SampleSpan span, double offsetHz, Waveform waveform)
    {
        if (!_channelisers.TryGetValue((offsetHz, span.SampleRateHz), out Channeliser? channeliser))
        {
            if (_channelisers.Count == MaxChannelisers)
            {
                _channelisers.Clear();
            }

            double bandwidthHz = 2 * SearchBand.PassbandHz(waveform, SearchBand.DefaultOffsetHz(waveform));
            channeliser = new Channeliser(_radio.RateHz, span.SampleRateHz, offsetHz, bandwidthHz, removeDc: false);
            _channelisers.Add((offsetHz, span.SampleRateHz), channeliser);
        }

        if (_window.Length < span.Count)
        {
            _window = new Iq[span.Count];
        }

        channeliser.Reset();
        for (int filled = 0; filled < span.Count; first += _cut.Length)
        {
            _ring.Read(first, _cut);
            ReadOnlySpan<Iq> piece = channeliser.Process(_cut);
            piece = piece[..Math.Min(piece.Length, span.Count - filled)];
            piece.CopyTo(_window.AsSpan(filled));
            filled += piece.Length;
        }

        return _window.AsSpan(0, span.Count);
    }
}
