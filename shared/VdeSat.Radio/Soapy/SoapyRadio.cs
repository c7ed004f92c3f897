using VdeSat.Radio.Driver;

namespace VdeSat.Radio.Soapy;

/// <summary>A radio made of one SoapySDR device, or of one for each direction.</summary>
public sealed class SoapyRadio : IRadio
{
    public const string LicenceNotice =
        "Transmitting on the maritime VHF band needs a licence. Without one, use a cable and an attenuator, never an antenna.";

    // Streams close before their devices.
    private readonly Stack<IDisposable> _owned = new();

    private SoapyRadio(string name) => Name = name;

    public string Name { get; }

    public IRadioReceiver? Receiver { get; private set; }

    public IRadioTransmitter? Transmitter { get; private set; }

    /// <summary>What the receiver's timestamps have turned out to be so far.</summary>
    public StampKind Stamps => (Receiver as SoapyReceiver)?.Stamps ?? StampKind.None;

    /// <summary>
    /// Checks a radio's name now, and gives the way to open it, again and again. A real device gets a transmitter only with
    /// <paramref name="transmit"/>, and after a line about licensing.
    /// </summary>
    public static Func<IRadio> Opener(string text, bool transmit, Action<string> log)
    {
        RadioSpec[] specs = RadioSpec.ParseAll(text);
        if (specs.Any(spec => !spec.IsVirtual && spec.Only != Direction.Receive))
        {
            log(transmit ? LicenceNotice : "Listening only: this radio does not transmit without --transmit.");
        }

        return () => Open(specs, spec => transmit || spec.IsVirtual);
    }

    /// <summary>Opens a radio that only receives.</summary>
    public static SoapyRadio OpenReceiver(string text)
    {
        RadioSpec[] specs = [.. RadioSpec.ParseAll(text).Where(spec => spec.Only != Direction.Transmit)];
        return specs.Length > 0 ? Open(specs, _ => false) : throw new FormatException($"Radio \"{text}\": it must be able to receive.");
    }

    public void Dispose()
    {
        while (_owned.TryPop(out IDisposable? part))
        {
            part.Dispose();
        }
    }

    internal static SoapyRadio Open(RadioSpec[] specs, Func<RadioSpec, bool> mayTransmit)
    {
        var radio = new SoapyRadio(string.Join(" and ", specs.Select(spec => spec.Driver)));
        try
        {
            foreach (RadioSpec spec in specs)
            {
                radio.Add(spec, mayTransmit(spec));
            }

            return radio;
        }
        catch
        {
            radio.Dispose();
            throw;
        }
    }

    private static void SetReferences(SoapyDevice device, RadioSpec spec)
    {
        if (spec.ClockSource is string clock)
        {
            SoapyDevice.Check(SoapyNative.SetClockSource(device, clock), $"take its clock from {clock}");
        }

        if (spec.PpsSource is string pps)
        {
            if (!SoapyNative.HasHardwareTime(device, "PPS"))
            {
                throw new IOException($"The {spec.Driver} radio has no pulse-per-second input; leave out pps=.");
            }

            SoapyDevice.Check(SoapyNative.SetTimeSource(device, pps), $"take its time from {pps}");
        }
    }

    private void Add(RadioSpec spec, bool mayTransmit)
    {
        SoapyDevice device = SoapyLibrary.Open(spec);
        _owned.Push(device);
        bool receives = spec.Only != Direction.Transmit;
        bool transmits = spec.Only != Direction.Receive && mayTransmit;
        if (receives && SoapyNative.ChannelCount(device, Direction.Receive) <= (nuint)spec.Channel)
        {
            throw new IOException($"The {spec.Driver} radio has no receive channel {spec.Channel}.");
        }

        if (transmits && SoapyNative.ChannelCount(device, Direction.Transmit) <= (nuint)spec.Channel)
        {
            throw new IOException($"The {spec.Driver} radio has no transmit channel {spec.Channel}; add direction=rx to listen only.");
        }

        // HackRF stops one stream to start the other, which takes longer than a slot and loses the sample count.
        if (receives && transmits && !SoapyNative.IsFullDuplex(device, Direction.Receive, (nuint)spec.Channel))
        {
            throw new IOException(
                $"The {spec.Driver} radio cannot stream both ways at once. Pair it with a receiver: "
                + $"\"driver={spec.Driver},direction=tx; driver=rtlsdr,direction=rx\".");
        }

        if (transmits && !receives && DriverTraits.Of(spec).ClockIsLastPacket)
        {
            throw new IOException($"The {spec.Driver} radio keeps time only while it receives; leave out direction=tx.");
        }

        SetReferences(device, spec);
        SoapyStream? receive = receives ? new SoapyStream(device, Direction.Receive, spec) : null;
        SoapyStream? transmit = transmits ? new SoapyStream(device, Direction.Transmit, spec) : null;
        foreach (SoapyStream stream in new[] { receive, transmit }.OfType<SoapyStream>())
        {
            _owned.Push(stream);
            stream.Setup();
        }

        if (spec.PpsSource is not null)
        {
            // After the rates, whose change resets the time. This waits for a pulse, and zeroes the time at the next.
            SoapyDevice.Check(SoapyNative.SetHardwareTime(device, 0, "UNKNOWN_PPS"), "find the pulse per second");
        }

        var time = new SystemTime();
        if (receive is not null)
        {
            Receiver = new SoapyReceiver(receive, spec, time);
        }

        if (transmit is not null)
        {
            Transmitter = new SoapyTransmitter(transmit, spec, time);
        }

        if (receives && transmits && (Receiver, Transmitter) is (SoapyPort receiver, SoapyPort transmitter))
        {
            (receiver.Sibling, transmitter.Sibling) = (transmitter, receiver);
        }
    }
}
