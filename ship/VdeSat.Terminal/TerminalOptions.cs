using System.Security.Cryptography;
using VdeSat.Codec;
using VdeSat.Envelopes;

namespace VdeSat.Terminal;

/// <summary>How a ship's terminal is set up.</summary>
/// <param name="Station">The ship's MMSI.</param>
public sealed record TerminalOptions(StationId Station)
{
    private static readonly int[] BoardChannels = [Channels.UpperBoardChannel, Channels.LowerBoardChannel];

    /// <summary>With the MMSI, this fixes the choice of RAC slots.</summary>
    public int Seed { get; init; }

    /// <summary>Where the numbering of messages starts. The shore drops a number that it has seen, so a restart must move it on.</summary>
    public uint FirstTransactionId { get; init; } = 1;

    /// <summary>The key against which boards are checked, if any.</summary>
    public ECDsa? TrustedKey { get; init; }

    /// <summary>What a board's signature covers (D7).</summary>
    public SignatureCoverage BoardSignature { get; init; }

    /// <summary>The fields to put in type 22 (D9).</summary>
    public NotificationLayout Notification { get; init; }

    /// <summary>Whether to ignore a board that the trusted key did not sign. Otherwise it is flagged and used (Annex 4 §4.15).</summary>
    public bool IsStrict { get; init; }

    /// <summary>The primary network ID to prefer above all.</summary>
    public int? Network { get; init; }

    /// <summary>The roaming network ID to prefer next.</summary>
    public int? RoamingNetwork { get; init; }

    /// <summary>Whether to ignore satellites of any other network.</summary>
    public bool IsConfinedToNetwork { get; init; }

    /// <summary>Whether to send and receive bare bytes, with neither datagram nor segments.</summary>
    public bool IsRaw { get; init; }

    /// <summary>What every satellite's network can read. Left out, the terminal works it out for each satellite.</summary>
    public TerminalProfile? NetworkProfile { get; init; }

    /// <summary>The channels on which to look for a board.</summary>
    public IReadOnlyList<int> SearchChannels { get; init; } = BoardChannels;

    /// <summary>The most messages that may be on their way at once.</summary>
    public int OutboxCapacity { get; init; } = 1000;

    /// <summary>An enrolled ship's keys. It seals its files, and takes only the gateway's receipt as proof of their delivery.</summary>
    public ShipCredentials? Credentials { get; init; }

    /// <summary>The key against which broadcasts are checked. Left out, it is <see cref="TrustedKey"/>.</summary>
    public ECDsa? BroadcastKey { get; init; }

    /// <summary>Whether to keep from the application all that is neither signed nor sealed.</summary>
    public bool RefusesUnverified { get; init; }

    /// <summary>Whether a file for the shore of over 102,400 bytes goes in parts, which a gateway of the first release cannot join.</summary>
    public bool SendsLargeFiles { get; init; }

    /// <summary>Whether the application is given each part of a large file, and joins them itself.</summary>
    internal bool DeliversParts { get; init; }
}
