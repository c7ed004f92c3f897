using VdeSat.Radio.Driver;
using VdeSat.Radio.Soapy;

namespace VdeSat.Hil.Checking;

/// <summary>Streams a radio for a while, to learn what a station would find on it.</summary>
public sealed class RadioCheck(string radioText, Action<string> log)
{
    public const double DefaultSeconds = 20;

    /// <summary>Whether to send bursts, which a cable must bring back to the receiver.</summary>
    public bool Transmit { get; init; }

    public double Seconds { get; init; } = DefaultSeconds;

    public double CarrierHz { get; init; } = Tuner.DownlinkHz;

    public CheckResult Run(CancellationToken token)
    {
        RadioSpec[] specs = RadioSpec.ParseAll(radioText);
        var time = new SystemTime();
        var utc = new UtcClock(time);
        using SoapyRadio radio = Open(specs);
        IRadioReceiver receiver = radio.Receiver ?? throw new FormatException($"Radio \"{radioText}\": it must be able to receive.");
        log($"Listening{(Transmit ? " and sending" : "")} for {Seconds:0.#} s.");
        receiver.Tune(Tuner.CentreFor(CarrierHz, receiver.RateHz));
        radio.Transmitter?.Tune(Tuner.CentreFor(CarrierHz, radio.Transmitter.RateHz));
        CableLoop? loop = radio.Transmitter is null ? null : new CableLoop(radio.Transmitter, receiver, utc, CarrierHz);
        var listener = new Listener(receiver, utc, loop);
        Stream(listener, loop, utc, token);
        (double Hz, double DoubtPpm)? rate = listener.TrueRate();
        return new CheckResult
        {
            Specs = specs,
            CarrierHz = CarrierHz,
            NominalRateHz = receiver.RateHz,
            TrueRateHz = rate?.Hz,
            RateDoubtPpm = rate?.DoubtPpm ?? 0,
            Timestamps = radio.Stamps,
            Overflows = listener.Overflows,
            LostSamples = listener.Lost,
            DcDbfs = listener.DcDbfs,
            LevelDbfs = listener.LevelDbfs,
            ClippedShare = listener.ClippedShare,
            TransmitQueueS = radio.Transmitter is { IsTimed: false } queued ? queued.QueueS : null,
            Host = HostTime.Read(time, utc),
            Loop = loop?.Judge(),
        };
    }

    private SoapyRadio Open(RadioSpec[] specs)
    {
        if (!Transmit)
        {
            return SoapyRadio.OpenReceiver(radioText);
        }

        if (Array.TrueForAll(specs, spec => spec.Only == Direction.Receive))
        {
            throw new FormatException($"Radio \"{radioText}\": --transmit needs a device that can send.");
        }

        if (!Array.TrueForAll(specs, spec => spec.IsVirtual))
        {
            log(SoapyRadio.LicenceNotice);
        }

        // A virtual device on its own is given its cable.
        CableLoop.WarmUp();
        return SoapyRadio.Open(specs is [{ IsVirtual: true } only] && only["loopback"] is null ? [only.With("loopback", "true")] : specs, _ => true);
    }

    private void Stream(Listener listener, CableLoop? loop, UtcClock utc, CancellationToken token)
    {
        // Sending stops first, so that the last burst is heard.
        const double LastBurstS = 0.6;
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(token);
        stop.CancelAfter(TimeSpan.FromSeconds(Seconds - LastBurstS));
        CancellationToken stopping = stop.Token;
        Task sender = Task.Factory.StartNew(
            () => loop?.Send(stopping), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        try
        {
            for (long endNs = utc.SteadyNs + (long)(Seconds * UtcClock.Second); utc.SteadyNs < endNs && !sender.IsFaulted;)
            {
                token.ThrowIfCancellationRequested();
                utc.Update();
                listener.Read();
            }
        }
        finally
        {
            stop.Cancel();
            Task.WaitAny([sender], TimeSpan.FromSeconds(5));
        }

        if (sender.IsCompleted)
        {
            sender.GetAwaiter().GetResult();
        }
    }
}
