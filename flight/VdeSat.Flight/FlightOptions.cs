using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>What a payload is, and the capacities that fix the core's RAM. The defaults fit in 192 KiB on a 32-bit nanoCLR.</summary>
public sealed class FlightOptions
{
    /// <summary>The satellite's ID, 0 to 255. A board must bear the same.</summary>
    public int Satellite { get; init; }

    /// <summary>Whether the satellite can receive in one band while it transmits in the other.</summary>
    public bool IsFullDuplex { get; init; }

    /// <summary>The pairs that carry data; bit 0 is A. Signalling goes on one of them too, if ships can find its BBSC.</summary>
    public int Pairs { get; init; } = 1;

    /// <summary>Transfers in progress at once, in each direction.</summary>
    public int Sessions { get; init; } = 32;

    /// <summary>Messages in the queue.</summary>
    public int Messages { get; init; } = 32;

    /// <summary>Time windows that a message may have.</summary>
    public int WindowsPerMessage { get; init; } = 4;

    /// <summary>The largest content that a ship can send, whatever the board allows.</summary>
    public int MaxUplinkBytes { get; init; } = 102_400;

    /// <summary>Doppler tables held at once.</summary>
    public int DopplerTables { get; init; } = 8;

    /// <summary>Points in a Doppler table.</summary>
    public int DopplerPoints { get; init; } = 64;

    /// <summary>Quiet times held at once.</summary>
    public int QuietTimes { get; init; } = 32;

    /// <summary>Whether to listen for Link 4 on the two ASM channels.</summary>
    public bool ReceivesAsm { get; init; }

    /// <summary>Whether ships may be told to send on Link 23, which is optional for them (Annex 2 Table 9, note 1).</summary>
    public bool UsesLink23 { get; init; }

    /// <summary>
    /// Whether the payload was on the air until a moment ago. Acknowledged short messages then wait about five minutes, because an
    /// answer to one from before the restart would confirm them.
    /// </summary>
    public bool IsRestart { get; init; }

    /// <summary>How long a message from one ship waits on board for another, and a notice for its source.</summary>
    public int RelayLifetimeMinutes { get; init; } = 24 * 60;

    /// <summary>The fields that ships put in type 22 (D9).</summary>
    public NotificationLayout Notification { get; init; }

    /// <summary>With the start slot and the satellite's ID, this fixes the choice of session IDs and channels.</summary>
    public int Seed { get; init; }
}
