using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Modem.Dsp;
using VdeSat.Radio.Stations;

namespace VdeSat.Radio.Driver;

/// <summary>
/// Moves a station on a radio in real time. Stepping, transmitting, reading and decoding each have a thread, so that a slow
/// decode never makes a burst late. A radio that is lost is opened again until it is back.
/// </summary>
public sealed class StationDriver(IStation station, Func<IRadio> open, DriverOptions options)
{
    public const string BuiltInSignatureNotice =
        "Link 20 uses the built-in signature, which cannot talk to other makers' equipment. See --cpm-signature.";

    private readonly DriverState _state = new(station, options);
    private readonly SlotReceiver _receiver = new(options.Signature, options.Readings);
    private volatile RadioSession? _session;
    private RadioHealth _logged;
    private TimeReference _loggedReference = TimeReference.Followed;
    private long _nextLogNs = long.MinValue;

    public RadioHealth Health => _state.Health;

    /// <summary>Runs until cancelled. A radio that cannot be opened the first time is an error.</summary>
    public void Run(CancellationToken token)
    {
        IRadio radio = open();
        if (options.Signature?.IsBuiltIn != false)
        {
            options.Log?.Invoke(BuiltInSignatureNotice);
        }

        WarmUp();
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(token);
        CancellationToken stopping = stop.Token;
        Task keeper = Task.Factory.StartNew(
            () => Keep(radio, stopping), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        try
        {
            var stepper = new StationStepper(_state);
            while (!token.IsCancellationRequested && !keeper.IsCompleted)
            {
                _state.Utc.Update();
                Assess();
                long waitNs = stepper.DueNs - _state.Utc.SteadyNs;
                if (waitNs > 0)
                {
                    Thread.Sleep((int)Math.Min((waitNs / 1_000_000) + 1, 30));
                }
                else
                {
                    stepper.Step(canTransmit: _session?.Transmit is { IsStuck: false });
                }
            }
        }
        finally
        {
            // A driver that hangs inside its library must not keep the process from ending.
            stop.Cancel();
            Task.WaitAny([keeper], TimeSpan.FromSeconds(5));
        }

        if (keeper.IsCompleted)
        {
            keeper.GetAwaiter().GetResult();
        }
    }

    // Compiling the modem and building its tables takes longer than the transmit lead, and would grow memory in mid-pass.
    private void WarmUp()
    {
        var transmitter = new Transmitter(options.Signature) { Readings = options.Readings };
        foreach (Waveform waveform in Enumerable.Range(0, Waveform.Count).Select(Waveform.At))
        {
            bool sends = waveform.Use == (options.Role == StationRole.Satellite ? LinkUse.Downlink : LinkUse.Uplink);
            bool hears = !sends && waveform is { Use: LinkUse.Uplink or LinkUse.Downlink, BandwidthHz: <= 50_000 };
            if (sends || hears)
            {
                SampleSpan span = SlotReceiver.SpanFor(waveform.Link);
                using var samples = new Scratch<Iq>(hears ? span.Count : 1024);
                using var memory = new BurstMemory();
                samples.Span.Clear();
                transmitter.Modulate(waveform.Link, new byte[waveform.PayloadBytes], GoldCode.Ss0, memory)
                    .AddTo(samples.Span, new BurstPlacement(span.SampleRateHz, 0.004));
                if (hears)
                {
                    _receiver.Receive(new ReceiveWindow(default, Tuner.DownlinkHz, waveform.Link), samples.Span, []);
                }
            }
        }
    }

    private void Keep(IRadio first, CancellationToken token)
    {
        for (IRadio? radio = first; radio is not null; radio = Reopening.Wait(open, token))
        {
            Exception? failure;
            try
            {
                _state.Outbox.Clear();
                var session = new RadioSession(_state, radio, _receiver);
                options.Log?.Invoke($"Radio {radio.Name}: {Describe("receives", radio.Receiver)}, {Describe("transmits", radio.Transmitter)}.");
                _session = session;
                failure = session.Run(token);
            }
            catch (IOException e) when (radio != first)
            {
                failure = new RadioLostException(e.Message);
            }
            finally
            {
                _session = null;
                radio.Dispose();
            }

            if (failure is RadioLostException)
            {
                _state.Note(health => health with { Disconnections = health.Disconnections + 1 });
                options.Log?.Invoke($"The radio is lost: {failure.Message}. Waiting for it to come back.");
            }
            else if (failure is not null)
            {
                System.Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(failure);
            }
        }
    }

    private static string Describe(string verb, IRadioStream? stream) => stream is null
        ? $"{verb} nothing"
        : FormattableString.Invariant($"{verb} around {stream.CentreHz / 1e6:F4} MHz at {stream.RateHz:F0} samples a second");

    private void Assess()
    {
        if (_loggedReference != _state.Utc.Reference)
        {
            _loggedReference = _state.Utc.Reference;
            options.Log?.Invoke(ReferenceWatch.Describe(_state.Utc.Reference));
        }

        RadioSession? session = _session;
        _state.LeadNs = session?.LeadNs ?? _state.LeadNs;
        bool locked = session is { IsLocked: true } && _state.Utc.IsLocked;
        bool stuck = session?.Transmit is { IsStuck: true };
        double errorPpm = (session?.Transmit?.Clock ?? session?.Receive?.Clock)?.ErrorPpm ?? 0;

        // A stuck transmitter counts as such until a radio works again.
        _state.Assess(session is not null, locked, stuck || (Health.TransmitterStuck && !locked), errorPpm);
        RadioHealth now = Health;
        bool faults = (now.LateBursts, now.Overflows, now.Underflows, now.SkippedSlots)
            != (_logged.LateBursts, _logged.Overflows, _logged.Underflows, _logged.SkippedSlots);
        if (faults && _state.Utc.SteadyNs >= _nextLogNs)
        {
            (_logged, _nextLogNs) = (now, _state.Utc.SteadyNs + (10 * UtcClock.Second));
            options.Log?.Invoke(
                $"Radio faults so far: {now.LateBursts} late bursts, {now.Overflows} overflows, {now.Underflows} underflows, "
                + $"{now.SkippedSlots} slots not decoded.");
        }
    }
}
