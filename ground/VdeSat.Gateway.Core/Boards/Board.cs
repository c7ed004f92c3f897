using NodaTime;
using VdeSat.Codec;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Boards;

public enum BoardState
{
    /// <summary>Signed and stored, and waiting for the satellite.</summary>
    Staged = 0,

    /// <summary>The payload has it, and waits for its start frame.</summary>
    Acknowledged = 1,
    Active = 2,
    Superseded = 3,

    /// <summary>Replaced or rolled back before it started.</summary>
    Withdrawn = 4,
    Refused = 5,
    Expired = 6,
}

/// <summary>One upload of a bulletin board to one satellite.</summary>
public sealed class Board
{
    public long Id { get; set; }

    public int SatelliteId { get; set; }

    public int Version { get; set; }

    /// <summary>Messages 1 to 6, signed.</summary>
    public required byte[] Bytes { get; set; }

    public Instant StartsAt { get; set; }

    public Instant EndsAt { get; set; }

    public BoardState State { get; set; }

    public required string StagedBy { get; set; }

    public Instant StagedAt { get; set; }

    /// <summary>Whether it is the standard's default board, which the gateway made and will renew.</summary>
    public bool IsAutomatic { get; set; }

    /// <summary>Whether it came with a signature, so that the gateway cannot change it.</summary>
    public bool SignedByOperator { get; set; }

    public bool IsSent { get; set; }

    public bool WasWarnedOf { get; set; }

    public bool IsWaiting => State is BoardState.Staged or BoardState.Acknowledged;

    public BulletinBoard Read() => BulletinBoard.FromBytes(Bytes);

    /// <summary>Changes the state of a tracked board, and says so in the history.</summary>
    internal void Move(GatewayDb db, BoardState state, Instant time, string who, string detail)
    {
        State = state;
        Note(db, time, who, state.ToString().ToLowerInvariant(), detail);
    }

    public void Note(GatewayDb db, Instant time, string who, string action, string detail) => db.BoardHistory.Add(
        new BoardHistoryEntry { SatelliteId = SatelliteId, Version = Version, Time = time, Who = who, Action = action, Detail = detail });
}

/// <summary>Who did what to a board: a user, the gateway or the payload.</summary>
internal sealed class BoardHistoryEntry
{
    public long Id { get; set; }

    public int SatelliteId { get; set; }

    public int Version { get; set; }

    public Instant Time { get; set; }

    public required string Who { get; set; }

    /// <summary>The name of the state that the board entered, or <c>rolled back</c> or <c>warning</c>.</summary>
    public required string Action { get; set; }

    public required string Detail { get; set; }
}
