namespace VdeSat.Feeder;

/// <summary>The sizes that both ends of the feeder link enforce.</summary>
public static class FeederLimits
{
    public const int MessageBytes = 1024 * 1024;

    /// <summary>The largest MQTT packet: one message, with room for its windows and headers.</summary>
    public const int PacketBytes = MessageBytes + (64 * 1024);

    /// <summary>The most content in a frame, on a fast link.</summary>
    public const int PieceBytes = 32 * 1024;

    /// <summary>The most that awaits a receipt: six seconds at 10 Mbit/s.</summary>
    public const int WindowBytes = 7680 * 1024;

    /// <summary>Frames that await a receipt. The embedded broker queues 512 for a client, and Mosquitto 1,000.</summary>
    public const int FramesInFlight = 448;

    /// <summary>Commands without a result.</summary>
    public const int PacedCommands = 1024;

    /// <summary>So many urgent commands may go beyond the limit on commands without a result.</summary>
    public const int UrgentCommands = 64;

    /// <summary>Commands of which the payload holds a part. Each rank of command can interrupt those below it once.</summary>
    public const int PartCommands = 24;

    /// <summary>A command of the highest priority up to this size overtakes larger ones of that priority too.</summary>
    public const int ExpressBytes = 4096;

    /// <summary>Toward an end that knows no pieces, commands or reports share a frame up to this size.</summary>
    public const int BatchBytes = 128 * 1024;

    /// <summary>Commands in one frame. Toward an end that knows no pieces, also the commands or reports without an answer.</summary>
    public const int InFlight = 128;

    /// <summary>An end that knows no pieces is sent no more while this much has no answer.</summary>
    public const int InFlightBytes = 1024 * 1024;

    public const int Windows = 64;

    public const int DopplerPoints = 1024;

    public const int QuietPeriods = 1024;

    public const int Priority = 15;

    /// <summary>Message IDs from here up are the payload's own.</summary>
    public const ulong FirstRelayId = 1UL << 62;

    /// <summary>The carrier for which a Doppler table is given.</summary>
    public const double DopplerCarrierHz = 161_912_500;
}
