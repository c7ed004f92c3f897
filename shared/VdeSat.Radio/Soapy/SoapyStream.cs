using System.Runtime.InteropServices;
using VdeSat.Modem;
using VdeSat.Radio.Driver;

namespace VdeSat.Radio.Soapy;

/// <summary>Sets up one direction of a device and passes calls through to it.</summary>
internal sealed unsafe class SoapyStream : ISoapyStream
{
    private readonly SoapyDevice _device;
    private readonly Direction _direction;
    private readonly nuint _channel;
    private readonly string _arguments;
    private nint _stream;

    public SoapyStream(SoapyDevice device, Direction direction, RadioSpec spec)
    {
        _device = device;
        _direction = direction;
        _channel = (nuint)spec.Channel;
        _arguments = spec.StreamArguments;
        SoapyDevice.Check(
            SoapyNative.SetSampleRate(device, direction, _channel, spec.RateHz), $"run at {spec.RateHz} samples a second (rate=HZ)");
        if (spec.Antenna(direction) is string antenna)
        {
            SoapyDevice.Check(SoapyNative.SetAntenna(device, direction, _channel, antenna), $"select the antenna {antenna}");
        }

        // A real transmitter starts at its lowest gain, to spare the receiver at the other end of a cable.
        SoapyNative.Range range = SoapyNative.GainRange(device, direction, _channel);
        double cautiousDb = direction == Direction.Transmit ? range.Minimum : (range.Minimum + range.Maximum) / 2;
        double gainDb = spec.GainDb(direction) ?? (spec.IsVirtual ? 0 : cautiousDb);
        if (gainDb < range.Minimum || gainDb > range.Maximum)
        {
            throw new IOException($"{RadioSpec.Key(direction, "gain")} must be from {range.Minimum} to {range.Maximum} dB on this radio.");
        }

        // Automatic gain would move within a burst. A device that has none may refuse the call.
        _ = direction == Direction.Receive ? SoapyNative.SetGainMode(device, direction, _channel, automatic: false) : 0;
        SoapyDevice.Check(SoapyNative.SetGain(device, direction, _channel, gainDb), $"set a gain of {gainDb} dB");
        HasHardwareTime = SoapyNative.HasHardwareTime(device, "");
    }

    /// <summary>Asked afresh, since devices round it, and setting one direction's rate may move the other's.</summary>
    public double RateHz => SoapyNative.SampleRate(_device, _direction, _channel);

    public int Mtu { get; private set; }

    public bool HasHardwareTime { get; }

    public long HardwareTimeNs
    {
        get
        {
            long timeNs = SoapyNative.HardwareTime(_device, "");
            return SoapyNative.LastStatus() == 0 ? timeNs : throw new RadioLostException(SoapyDevice.Cause(-1));
        }
    }

    public double Tune(double hz)
    {
        SoapyNative.Kwargs none = default;
        SoapyDevice.Check(SoapyNative.SetFrequency(_device, _direction, _channel, hz, &none), $"tune to {hz / 1e6:F4} MHz");
        return SoapyNative.Frequency(_device, _direction, _channel);
    }

    public void Setup()
    {
        nuint channel = _channel;
        SoapyNative.Kwargs arguments = SoapyNative.ParseKwargs(_arguments);
        _stream = SoapyNative.SetupStream(_device, _direction, "CF32", &channel, 1, &arguments);
        string cause = SoapyDevice.Cause(-1);
        SoapyNative.ClearKwargs(&arguments);
        Mtu = _stream != 0
            ? (int)Math.Clamp(SoapyNative.StreamMtu(_device, _stream), 1, 1 << 20)
            : throw new IOException($"The radio cannot set up a stream: {cause}");
    }

    // No flags: RTL-SDR and Pluto refuse a timed start.
    public void Activate() => SoapyDevice.Check(SoapyNative.Activate(_device, Handle, StreamMarks.None, 0, 0), "start its stream");

    public int Read(Span<Iq> samples, out StreamMarks marks, out long timeNs, int timeoutUs)
    {
        // Pluto and HackRF leave both untouched, and UHD and Lime read the flags.
        (marks, timeNs) = (StreamMarks.None, 0);
        fixed (Iq* buffer = samples)
        {
            void* buffers = buffer;
            return Checked(SoapyNative.Read(_device, Handle, &buffers, (nuint)samples.Length, ref marks, ref timeNs, new CLong(timeoutUs)));
        }
    }

    public int Write(ReadOnlySpan<Iq> samples, StreamMarks marks, long timeNs, int timeoutUs)
    {
        fixed (Iq* buffer = samples)
        {
            void* buffers = buffer;
            return Checked(SoapyNative.Write(_device, Handle, &buffers, (nuint)samples.Length, ref marks, timeNs, new CLong(timeoutUs)));
        }
    }

    public int ReadStatus()
    {
        (nuint channels, StreamMarks marks, long timeNs) = (0, StreamMarks.None, 0);
        return Checked(SoapyNative.ReadStatus(_device, Handle, ref channels, ref marks, ref timeNs, new CLong(0)));
    }

    public void Dispose()
    {
        if (_stream != 0)
        {
            // An unplugged device fails both, and there is nothing more to do for it.
            _ = SoapyNative.Deactivate(_device, _stream, StreamMarks.None, 0);
            _ = SoapyNative.CloseStream(_device, _stream);
            _stream = 0;
        }
    }

    private nint Handle => _stream != 0 ? _stream : throw new ObjectDisposedException(nameof(SoapyStream));

    // The C API turns a driver's exception into a result that can look like a timeout. Only the status tells them apart.
    private static int Checked(int result) =>
        result < 0 && SoapyNative.LastStatus() != 0 ? throw new RadioLostException(SoapyDevice.Cause(result)) : result;
}
