namespace VdeSat.Flight;

/// <summary>A board's transmitter.</summary>
public interface IBurstSink
{
    /// <summary>Takes a burst, whose bytes open <paramref name="payload"/>. The core reuses the array as soon as this returns.</summary>
    void Send(OutgoingBurst burst, byte[] payload);
}
