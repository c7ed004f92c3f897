using System.Globalization;

namespace VdeSat.Radio.Soapy;

/// <summary>What a SoapySDR module's source shows of it, and no call on it can reveal.</summary>
internal sealed record DriverTraits
{
    /// <summary>How many buffers a HackRF is asked for, where its own default of 15 would queue half a second.</summary>
    public const int HackRfBuffers = 3;

    /// <summary>A HackRF's buffers have a fixed size, so a lower rate would make its queue longer than any lead.</summary>
    public const double HackRfRateHz = 4e6;

    private const int HackRfTransfers = 4;

    /// <summary>Whether a transmitter with nothing to send reports underflows.</summary>
    public bool UnderflowsWhenIdle { get; private init; }

    /// <summary>Whether the clock is the timestamp of the last packet received, and so stands still without a receiver.</summary>
    public bool ClockIsLastPacket { get; private init; }

    /// <summary>Whether written samples are held back until they fill a buffer of one MTU.</summary>
    public bool SendsWholeBuffers { get; private init; }

    /// <summary>The buffers between a write and the antenna, where the vendor's library hides some that timing would not show.</summary>
    public int? QueueBuffers { get; private init; }

    public static DriverTraits Of(RadioSpec spec) => spec.Family switch
    {
        "lime" => new() { UnderflowsWhenIdle = true, ClockIsLastPacket = true },
        "plutosdr" => new() { SendsWholeBuffers = true },
        "hackrf" => new() { SendsWholeBuffers = true, QueueBuffers = HackRfTransfers + Buffers(spec["stream.buffers"]) },
        _ => new(),
    };

    /// <summary>How many samples the device is at least beyond what its clock says.</summary>
    public int ClockLagSamples(int mtu)
    {
        // Lime's packets hold one of these by the link's format, and its MTU is a power of two of them.
        const int Packet16Bit = 1020, Packet12Bit = 1360;
        int packet = mtu % Packet16Bit == 0 ? Packet16Bit : Packet12Bit;
        return ClockIsLastPacket ? packet : 0;
    }

    private static int Buffers(string? text) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out int buffers) && buffers > 0 ? buffers : HackRfBuffers;
}
