namespace VdeSat.Flight.Control;

/// <summary>
/// One number that outlives a restart but need not outlive a power cut, kept apart from the store so that it works when that does
/// not. Neither call may wait or throw.
/// </summary>
public interface IRetainedWord
{
    /// <summary>The number last written, or 0 if it has been lost.</summary>
    int Read();

    void Write(int word);
}
