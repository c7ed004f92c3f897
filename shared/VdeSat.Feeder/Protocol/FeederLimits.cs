namespace VdeSat.Feeder;

/// <summary>The sizes that both ends of the feeder link enforce.</summary>
public static class FeederLimits
{
    public const int MessageBytes = 1024 * 1024;

    /// <summary>The largest MQTT packet: one message, with room for its windows and headers.</summary>
    public const int PacketBytes = MessageBytes + (64 * 1024);

    /// <summary>Commands or reports share a frame up to this size.</summary>
    public const int BatchBytes = 128 * 1024;

    /// <summary>Commands without a stored result, or reports that the ground has not stored.</summary>
    public const int InFlight = 128;

    /// <summary>No more is sent while this much is in flight.</summary>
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
