using Google.Protobuf;
using Microsoft.Extensions.Logging;
using NodaTime;
using VdeSat.Feeder;
using VdeSat.Gateway.Boards;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Satellites;

namespace VdeSat.Gateway.HandingUp;

/// <summary>Takes staged boards up to a satellite, follows them until they expire, and keeps the default board from running out.</summary>
internal sealed class BoardKeeper(BoardService service, Outbox outbox, ILogger log)
{
    private const string Payload = "payload";

    // Earlier than the warning, which then fires only if the renewal has not reached the satellite.
    private static readonly Duration RenewAhead = BoardService.WarnAhead + Duration.FromDays(3);
    private static readonly Duration Period = Duration.FromHours(1);

    public void Tend(Step step, Spacecraft satellite)
    {
        List<Board> boards = BoardService.Of(step.Db, satellite.Id);
        foreach (Board board in boards.Where(b => b.EndsAt <= step.Now && (b.IsWaiting || b.State == BoardState.Active)))
        {
            board.Move(
                step.Db, board.IsWaiting ? BoardState.Withdrawn : BoardState.Expired, step.Now, BoardService.Gateway, "its validity ended");
        }

        // A board that the gateway does not know may be an operator's, which a default must not replace.
        if ((satellite.Link.UnknownBoard is null && NeedsDefault(boards, step.Now)) || DefaultIsSignedOtherwise(step, boards))
        {
            boards.Add(service.AddDefault(step.Db, satellite.Id, boards, step.Now));
            step.Db.SaveChanges();
        }

        // The payload keeps one staged board, so the next goes up only when the one before it has taken over.
        if (boards.Where(b => b.IsWaiting).OrderBy(b => b.StartsAt > step.Now).ThenBy(b => b.Id).FirstOrDefault() is { IsSent: false } next)
        {
            boards.FindAll(b => b.IsWaiting).ForEach(b => b.IsSent = b == next);
            var stage = new StageBoard { Board = ByteString.CopyFrom(next.Bytes) };
            outbox.Send(step, satellite.Id, new Command { StageBoard = stage }, CommandPurpose.Board, next.Id);
        }

        Board? current = boards.FindLast(b => b.State is BoardState.Active or BoardState.Expired);
        if (current is { WasWarnedOf: false } && BoardService.Warning(boards, step.Now) is { } warning)
        {
            current.WasWarnedOf = true;
            current.Note(step.Db, step.Now, BoardService.Gateway, "warning", warning);
            step.Event(satellite.Id, Severity.Warning, warning);
            log.LogWarning("{Warning}", warning);
        }

        if (current is not null)
        {
            satellite.Carrier.TurnsPerFrame = BoardCapacity.TurnsPerFrame(Codec.BulletinBoard.FromBytes(current.Bytes));
        }

        satellite.BoardsDue = current?.State == BoardState.Active ? Instant.Min(current.EndsAt, step.Now + Period) : step.Now + Period;
    }

    public static void Answered(Step step, Spacecraft satellite, long boardId, CommandResult result, Instant time)
    {
        List<Board> boards = BoardService.Of(step.Db, satellite.Id);
        if (boards.Find(b => b.Id == boardId && b.State == BoardState.Staged) is not { } board)
        {
            return;
        }

        satellite.BoardsDue = step.Now;
        if (result.Refusal != Feeder.Refusal.None)
        {
            string reason = PayloadText.Clean(result.Reason, result.Refusal);
            board.Move(step.Db, BoardState.Refused, time, Payload, reason);
            step.Event(satellite.Id, Severity.Warning, $"board version {board.Version} was refused: {reason}");
            return;
        }

        board.Move(step.Db, BoardState.Acknowledged, time, Payload, "it is stored on board");
        if (satellite.BoardVersion == board.Version
            || boards.Exists(b => b.State == BoardState.Active && b.Bytes.AsSpan().SequenceEqual(board.Bytes)))
        {
            // A board that takes over at once is reported before the command's result. A rollback that only displaced a staged
            // board changes nothing on the air, and is not reported at all.
            Activated(step, satellite, board.Version, time);
        }
    }

    /// <summary>Notes the version that the payload says is on the air.</summary>
    public static void Activated(Step step, Spacecraft satellite, long version, Instant time)
    {
        satellite.BoardVersion = version;
        List<Board> boards = BoardService.Of(step.Db, satellite.Id).FindAll(b => b.IsSent || b.IsWaiting);
        Board? board = boards.FindLast(b => b.Version == version && b.State == BoardState.Acknowledged);
        if (board is null && !boards.Exists(b => b.Version == version && b.State == BoardState.Active))
        {
            // The start frame can come before the word that withdraws a board.
            board = boards.FindLast(b => b.Version == version && b.State == BoardState.Withdrawn && b.EndsAt > step.Now);
        }

        if (board is null)
        {
            return;
        }

        foreach (Board old in boards.Where(b => b.State is BoardState.Active or BoardState.Expired))
        {
            old.Move(step.Db, BoardState.Superseded, time, Payload, $"version {version} took over");
        }

        foreach (Board renewal in boards.Where(b => b.IsWaiting && b.IsAutomatic && b != board && b.Id < board.Id))
        {
            renewal.Move(step.Db, BoardState.Withdrawn, time, BoardService.Gateway, $"version {version} took over");
        }

        board.Move(step.Db, BoardState.Active, time, Payload, "it is on the air");
        satellite.Link.UnknownBoard = null;
        satellite.BoardsDue = step.Now;
    }

    /// <summary>Stages again what a payload held before its store was wiped.</summary>
    public static void Restage(Step step, Spacecraft satellite)
    {
        foreach (Board board in BoardService.Of(step.Db, satellite.Id).Where(b => b.State is BoardState.Active or BoardState.Acknowledged))
        {
            board.IsSent = false;
            board.Move(step.Db, BoardState.Staged, step.Now, BoardService.Gateway, "the payload has lost its store");
        }

        (satellite.BoardsDue, satellite.BoardVersion) = (step.Now, null);
    }

    /// <summary>Whether the latest board is the gateway's own, and was signed before its readings were changed.</summary>
    private bool DefaultIsSignedOtherwise(Step step, List<Board> boards) =>
        boards is [.., { IsAutomatic: true, State: BoardState.Active } latest] && service.IsSignedOtherwise(step.Db, latest);

    /// <summary>
    /// A default board is for a satellite that has had no other. An operator's is never replaced by one, even when it expires.
    /// </summary>
    private static bool NeedsDefault(List<Board> boards, Instant now)
    {
        if (boards.Exists(b => b.IsWaiting && b.StartsAt <= now)
            || boards.Exists(b => b.IsAutomatic && b.State == BoardState.Refused && now - b.StagedAt < Period))
        {
            return false;
        }

        Board? current = boards.FindLast(b => b.State is BoardState.Active or BoardState.Expired);
        return current is null
            || (current.IsAutomatic && current.EndsAt < now + RenewAhead
                && !boards.Exists(b => b.IsWaiting && b.StartsAt <= current.EndsAt));
    }
}
