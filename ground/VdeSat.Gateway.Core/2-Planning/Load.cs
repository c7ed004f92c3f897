using NodaTime;
using VdeSat.Codec;
using VdeSat.Gateway.Messages;

namespace VdeSat.Gateway.Planning;

/// <summary>
/// What a satellite holds under one ID on the feeder link: a message, or a bundle. The members of a bundle have that ID in their rows,
/// so that a gateway finds it again after a restart.
/// </summary>
internal sealed class Load
{
    // An ID is that of the first message, then a bit for a bundle that several ships share, then the message's attempt.
    private const int AttemptBits = 15;
    private const long SharedBit = 1 << AttemptBits;

    /// <summary>The members that are still on the satellite's account.</summary>
    public List<Ticket> Tickets { get; } = [];

    /// <summary>Whether a member has been given up on, which the satellite may deliver all the same.</summary>
    public bool HasLostMembers { get; set; }

    /// <summary>The step in which the satellite was last asked to give it back.</summary>
    public long RecalledInStep { get; set; }

    /// <summary>When the satellite said that it was transmitting, until it says something else.</summary>
    public Instant? OnAirSince { get; set; }

    /// <summary>The highest ID that names no message.</summary>
    public static long LastFreeId => SharedBit - 1;

    public static long IdOf(Message first, bool isShared) =>
        (first.Id << (AttemptBits + 1)) | (isShared ? SharedBit : 0) | (first.Attempts % SharedBit);

    public static long FirstMessageId(long id) => id >> (AttemptBits + 1);

    public static bool IsShared(long id) => (ulong)id < Feeder.FeederLimits.FirstRelayId && (id & SharedBit) != 0;

    /// <summary>The coast address that a shared bundle comes from, and that its ships' notifications therefore name.</summary>
    public static StationId SharedSource(long id)
    {
        const ulong Scatter = 0x9E37_79B9_7F4A_7C15;
        return new(StationId.Shore.Value + 1 + (long)((unchecked((ulong)id * Scatter) >> 32) % LinkRules.SharedSources));
    }
}
