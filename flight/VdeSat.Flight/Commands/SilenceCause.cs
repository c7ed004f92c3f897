namespace VdeSat.Flight;

/// <summary>Why the payload must not transmit. It resumes once every cause is lifted.</summary>
public enum SilenceCause
{
    /// <summary>The ground said so.</summary>
    Command = 1,

    /// <summary>The clock is not locked to UTC.</summary>
    TimeLock = 2,

    /// <summary>The transmitter is at fault.</summary>
    Transmitter = 4,

    /// <summary>One of the causes that the payload's supervisor keeps, and reports itself.</summary>
    Supervisor = 8,
}
