using VdeSat.Codec;

namespace VdeSat.Modem.Receiving;

/// <summary>The readings that the links of one receiver try first.</summary>
internal sealed class ReadingChoice(ReceiverOptions options)
{
    /// <summary>Whether others are tried too.</summary>
    public bool IsOpen => options.FindsReadings;

    /// <summary>Those that were given, or that worked last.</summary>
    public Readings First { get; set; } = options.Readings;
}
