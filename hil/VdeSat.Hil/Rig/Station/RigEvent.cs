using VdeSat.Radio.Driver;

namespace VdeSat.Hil.Rig;

/// <summary>A line of a station's log for the runner. One of its parts is set.</summary>
/// <param name="Slot">The slot that it concerns.</param>
internal sealed record RigEvent(long Slot)
{
    public const string FileName = "events.jsonl";

    public HeardBurst? Heard { get; init; }

    public RadioHealth? Health { get; init; }
}

/// <summary>A burst that passed its CRC.</summary>
/// <param name="Slot">Its first slot.</param>
/// <param name="Link">Its Link ID.</param>
/// <param name="FirstByte">The type of its first message.</param>
/// <param name="IsPattern">Whether it is a test pattern's burst, with the right bytes.</param>
/// <param name="Cn0DbHz">Its level, as the receiver measured it.</param>
/// <param name="OffsetHz">Its carrier's offset.</param>
/// <param name="LateUs">How much later it came than its slot and the pass's delay allow for.</param>
internal sealed record HeardBurst(long Slot, int Link, int FirstByte, bool IsPattern, double Cn0DbHz, double OffsetHz, double LateUs);
