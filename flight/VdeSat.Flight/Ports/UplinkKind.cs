namespace VdeSat.Flight;

/// <summary>How a message came from a ship.</summary>
public enum UplinkKind
{
    /// <summary>In a session of fragments.</summary>
    Data = 0,

    /// <summary>One byte that the ship wants acknowledged (type 33).</summary>
    AcknowledgedShort = 1,

    /// <summary>One byte (type 23).</summary>
    UnacknowledgedShort = 2,

    /// <summary>Five bytes for a preset destination (types 24 to 28).</summary>
    Preset = 3,

    /// <summary>The whole payload of a Link 4 burst, whose source is inside it.</summary>
    Asm = 4,
}
