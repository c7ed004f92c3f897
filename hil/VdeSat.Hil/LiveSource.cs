using VdeSat.Modem;
using VdeSat.Radio.Driver;
using VdeSat.Radio.Soapy;

namespace VdeSat.Hil;

/// <summary>
/// A listening radio as an endless stream of samples, tuned beside the channel. Where the device has timestamps, what an
/// overflow loses becomes silence, so that later times stay true.
/// </summary>
public sealed class LiveSource : ISampleSource, IDisposable
{
    private const double BacklogS = 4;

    private readonly string _radioText;
    private readonly double _channelHz;
    private readonly Action<string> _log;
    private readonly SampleRing _ring;
    private readonly CancellationTokenSource _stop;
    private readonly Task _reader;
    private long _position;

    private LiveSource(string radioText, double channelHz, Action<string> log, CancellationToken token)
    {
        (_radioText, _channelHz, _log) = (radioText, channelHz, log);
        SoapyRadio radio = OpenTuned();
        (SampleRateHz, CentreHz) = (radio.Receiver!.RateHz, radio.Receiver.CentreHz);
        _ring = new SampleRing((int)(SampleRateHz * BacklogS));
        _stop = CancellationTokenSource.CreateLinkedTokenSource(token);
        _reader = Task.Factory.StartNew(() => Listen(radio), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    public double SampleRateHz { get; }

    public double? CentreHz { get; }

    public static LiveSource Open(string radio, double channelHz, Action<string> log, CancellationToken token = default) =>
        new(radio, channelHz, log, token);

    public int Read(Span<Iq> samples)
    {
        while (_ring.End <= _position && !_reader.IsCompleted)
        {
            Thread.Sleep(20);
        }

        if (_reader.IsCompleted)
        {
            _reader.GetAwaiter().GetResult();
            return 0;
        }

        if (_ring.End - _position > SampleRateHz * BacklogS * 0.9)
        {
            _log("Decoding cannot keep up with the radio, and skips 3 s. Name fewer links, or lower rate=.");
            _position = _ring.End - (long)(SampleRateHz * BacklogS * 0.15);
        }

        int count = (int)Math.Min(samples.Length, _ring.End - _position);
        _ring.Read(_position, samples[..count]);
        _position += count;
        return count;
    }

    public void Dispose()
    {
        _stop.Cancel();
        Task.WaitAny([_reader], TimeSpan.FromSeconds(5));
        _stop.Dispose();
    }

    private SoapyRadio OpenTuned()
    {
        SoapyRadio radio = SoapyRadio.OpenReceiver(_radioText);
        try
        {
            radio.Receiver!.Tune(_channelHz + Tuner.OffsetHz(radio.Receiver.RateHz));
            return radio;
        }
        catch
        {
            radio.Dispose();
            throw;
        }
    }

    private void Listen(SoapyRadio first)
    {
        for (SoapyRadio? radio = first; radio is not null; radio = Reopening.Wait(OpenTuned, _stop.Token))
        {
            using (radio)
            {
                try
                {
                    Copy(radio.Receiver!);
                }
                catch (RadioLostException e)
                {
                    _log($"The radio is lost: {e.Message}. Waiting for it to come back.");
                }
            }
        }
    }

    private void Copy(IRadioReceiver receiver)
    {
        var block = new Iq[(int)(SampleRateHz * 0.02)];
        long? shift = null;
        while (!_stop.IsCancellationRequested)
        {
            int count = receiver.Read(block, out long first);
            if (receiver.TakeFaults().HasFlag(RadioFaults.Overflow))
            {
                _log("The radio overflowed, and samples were lost.");
            }

            if (count > 0)
            {
                if (shift is null || first + shift < _ring.End)
                {
                    shift = _ring.End - first;
                }

                _ring.Write(block.AsSpan(0, count), first + shift.Value);
            }
        }
    }
}
