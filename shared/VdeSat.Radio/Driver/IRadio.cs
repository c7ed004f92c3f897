using VdeSat.Modem;

namespace VdeSat.Radio.Driver;

/// <summary>
/// An open radio. Each direction counts its own samples and is driven by one thread. Any call on a stream throws
/// <see cref="RadioLostException"/> once the device has gone; the owner then disposes of the radio and opens it again.
/// </summary>
public interface IRadio : IDisposable
{
    string Name { get; }

    /// <summary>Null on a radio that only transmits.</summary>
    IRadioReceiver? Receiver { get; }

    /// <summary>Null on a radio that cannot, or may not, transmit.</summary>
    IRadioTransmitter? Transmitter { get; }
}

/// <summary>One direction of a radio. Its time is a count of samples.</summary>
public interface IRadioStream
{
    /// <summary>The rate that the device chose, which may differ from the one asked for.</summary>
    double RateHz { get; }

    /// <summary>The frequency that lies at 0 Hz in the samples.</summary>
    double CentreHz { get; }

    /// <summary>Whether the count follows a pulse-per-second input, so that its whole seconds are those of UTC.</summary>
    bool IsDisciplined { get; }

    /// <summary>How much later than its count a sample is at the antenna: positive on transmit, negative on receive.</summary>
    double AntennaDelayS { get; }

    /// <summary>Tunes as near to a frequency as the device can; see <see cref="CentreHz"/> for the result.</summary>
    void Tune(double centreHz);

    /// <summary>The latest count that the device is known to have reached, or null while it is unknown. It is never ahead.</summary>
    double? ReadClock();

    /// <summary>The faults since the last call.</summary>
    RadioFaults TakeFaults();
}

public interface IRadioReceiver : IRadioStream
{
    /// <summary>Waits briefly for samples, and may return fewer than fit, or none.</summary>
    /// <param name="samples">Where to put them.</param>
    /// <param name="first">The count of the first. It jumps over what an overflow lost, if the device can tell.</param>
    int Read(Span<Iq> samples, out long first);
}

public interface IRadioTransmitter : IRadioStream
{
    /// <summary>
    /// Whether the device holds samples until their time. One that does not must be fed without a break, silence included,
    /// and paces the writer by blocking.
    /// </summary>
    bool IsTimed { get; }

    /// <summary>How far ahead of the antenna the writer of an unbroken stream runs.</summary>
    double QueueS => 0;

    /// <summary>Writes all of the samples, with full scale at 1.</summary>
    /// <param name="samples">The samples.</param>
    /// <param name="first">The count at which the first leaves.</param>
    /// <param name="endsBurst">Whether the transmitter may go off after the last.</param>
    void Write(ReadOnlySpan<Iq> samples, long first, bool endsBurst);
}

[Flags]
public enum RadioFaults
{
    None = 0,

    /// <summary>Received samples were lost.</summary>
    Overflow = 1,

    /// <summary>The transmitter ran out of samples.</summary>
    Underflow = 2,

    /// <summary>Samples reached the device after their time.</summary>
    Late = 4,

    /// <summary>The count slipped against time by an unknown amount.</summary>
    CountSlipped = 8,
}

/// <summary>The device was unplugged, or has stopped streaming.</summary>
public sealed class RadioLostException(string message) : IOException(message);
