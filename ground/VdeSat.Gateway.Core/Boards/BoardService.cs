using System.Security.Cryptography;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Satellites;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Boards;

/// <summary>Stages bulletin boards and rolls them back. The leader takes them from there to the satellite.</summary>
public sealed class BoardService(Database database, BoardSigner signer, IClock clock)
{
    /// <summary>Who is named in the history for what the gateway does by itself.</summary>
    public const string Gateway = "gateway";

    public static readonly Duration WarnAhead = Duration.FromDays(7);

    internal BoardSigner Signer => signer;

    /// <summary>The public key with which ships verify the boards that this gateway signs.</summary>
    public Task<string> PublicKeyPemAsync() => database.WriteAsync(db =>
    {
        using ECDsa key = signer.OpenKey(db);
        return key.ExportSubjectPublicKeyInfoPem();
    });

    /// <summary>
    /// Stages a board for the satellite that it names, in place of any that has not started. A signed board goes up as it is. An
    /// unsigned one is signed here, after getting a start two frames ahead if it has none, and a new version if its own is in use.
    /// </summary>
    public Task<Board> StageAsync(BulletinBoard upload, string who) => database.WriteAsync(db =>
    {
        Instant now = clock.GetCurrentInstant();
        var board = BulletinBoard.FromBytes(upload.Bytes);
        SatelliteService.Require(db, board.Satellite);
        var map = new SlotMap();
        BoardFault fault = map.Load(board);
        RefusedException.Unless(
            fault == BoardFault.None, $"the board cannot be used ({Names.Of(fault).Replace('_', ' ')}); 'vdesat sbb check' says why");
        bool signed = BoardSignature.IsPresent(board);
        if (!signed && board.StartSeconds == 0)
        {
            board.StartSeconds = (Frames.Of(now) + 2L) * 60;
        }

        RefusedException.Unless(Frames.Time(board.End) > now, $"the board expired at {TimeText.Format(Frames.Time(board.End))}");
        List<Board> boards = Of(db, board.Satellite);
        if (boards.Find(b => (b.IsWaiting || b.State == BoardState.Active) && IsSame(b, board, signed)) is { } same
            && !boards.Exists(b => b.IsWaiting && b.Id > same.Id))
        {
            return same;
        }

        // Ships tell boards apart by version alone, so one that they may have heard cannot be given to another board.
        string remark = "";
        if (!signed && db.Links.Find((int)board.Satellite)?.LastUnknownBoard is { } unknown && MayBeUsed(board.Version, unknown))
        {
            remark = $"; version {unknown} was found on the satellite";
            board.Version = FreeVersion(boards, (unknown + 1) & ushort.MaxValue, 1);
        }
        else if (boards.Exists(b => b.Version == board.Version && b.State != BoardState.Refused && b.EndsAt > now && !IsSame(b, board, signed)))
        {
            int free = FreeVersion(boards, board.Version, 1);
            remark = $"; version {board.Version} was in use";
            board.Version = signed
                ? throw new RefusedException(
                    Refusal.Conflict, $"satellite {board.Satellite} has had a version {board.Version}; make it {free} and sign it again")
                : free;
        }

        Withdraw(db, boards, now, who, $"version {board.Version} replaced it");
        return Add(db, board, signed, now, who, remark);
    });

    /// <summary>
    /// Withdraws a board that has not started, or else puts back the one before the present one. Returns the board that will hold.
    /// </summary>
    public Task<Board> RollBackAsync(int satellite, string who) => database.WriteAsync(db =>
    {
        Instant now = clock.GetCurrentInstant();
        SatelliteService.Require(db, satellite);
        List<Board> boards = Of(db, satellite);
        Board? undone =
            boards.FindLast(b => b.IsWaiting && !b.IsAutomatic) ?? boards.FindLast(b => b.State is BoardState.Active or BoardState.Expired);
        Board? earlier = boards.FindLast(b =>
            b != undone && (b.State is BoardState.Active or BoardState.Superseded or BoardState.Expired || (b.IsWaiting && b.IsAutomatic))
            && (undone?.IsWaiting == true || b.Version != undone?.Version));
        if (undone is null || (earlier is null && undone.IsAutomatic))
        {
            throw new RefusedException(Refusal.Conflict, $"satellite {satellite} has no earlier board to go back to");
        }

        undone.Note(db, now, who, "rolled back", earlier is null ? "back to the default board" : $"back to version {earlier.Version}");
        Withdraw(db, boards, now, who, "it was rolled back before it started");
        if (earlier is null)
        {
            return AddDefault(db, satellite, boards, now);
        }

        BulletinBoard board = earlier.Read();
        if (earlier.EndsAt < now + Duration.FromHours(1))
        {
            board.StartSeconds = Frames.Of(now) * 60L;
            if (earlier.SignedByOperator)
            {
                throw new RefusedException(Refusal.Conflict, $"version {earlier.Version} has run out, and only its signer can renew it");
            }

            board.Version = FreeVersion(boards, earlier.Version, earlier.IsAutomatic ? -1 : 1);
            signer.Sign(db, board);
        }

        Board restored = Add(db, board, signed: true, now, who, $"; it rolls back version {undone.Version}");
        (restored.IsAutomatic, restored.SignedByOperator) = (earlier.IsAutomatic, earlier.SignedByOperator);
        return restored;
    });

    /// <summary>A satellite's boards, newest first.</summary>
    public List<Board> List(int satellite, int limit = 50) =>
        database.Read(db => db.Boards.Where(b => b.SatelliteId == satellite).OrderByDescending(b => b.Id).Take(limit).ToList());

    /// <summary>Who did what to the boards of one satellite or of all, newest first.</summary>
    internal List<BoardHistoryEntry> History(int? satellite = null, int limit = 200) => database.Read(db =>
        (satellite is null ? db.BoardHistory : db.BoardHistory.Where(h => h.SatelliteId == satellite))
        .OrderByDescending(h => h.Id).Take(limit).ToList());

    /// <summary>A line for each satellite whose board has run out, or will within a week with none on board to follow it.</summary>
    public List<string> Warnings()
    {
        Instant now = clock.GetCurrentInstant();
        List<Board> boards = database.Read(db => db.Boards.OrderBy(b => b.Id).ToList());
        return [.. boards.GroupBy(b => b.SatelliteId).OrderBy(group => group.Key).Select(group => Warning([.. group], now))
            .OfType<string>()];
    }

    /// <summary>What to tell the operator about one satellite's boards, if anything.</summary>
    public static string? Warning(List<Board> boards, Instant now)
    {
        if (boards.FindLast(b => b.State is BoardState.Active or BoardState.Expired) is not { } last || last.EndsAt > now + WarnAhead
            || boards.Exists(b => b.State == BoardState.Acknowledged && b.StartsAt <= Instant.Max(last.EndsAt, now)))
        {
            return null;
        }

        string remedy = boards.Exists(b => b.State == BoardState.Staged) ? "the next one has not reached it yet" : "upload a new one";
        string end = TimeText.Format(last.EndsAt);
        return last.EndsAt <= now
            ? $"satellite {last.SatelliteId} is silent: board version {last.Version} expired at {end}; {remedy}"
            : $"satellite {last.SatelliteId} falls silent when board version {last.Version} expires at {end}; {remedy}";
    }

    /// <summary>A satellite's boards, tracked and oldest first.</summary>
    public static List<Board> Of(GatewayDb db, int satellite) => [.. db.Boards.Where(b => b.SatelliteId == satellite).OrderBy(b => b.Id)];

    /// <summary>Stages the standard's default board, to start at once. Its versions count down from 0, clear of an operator's.</summary>
    public Board AddDefault(GatewayDb db, int satellite, List<Board> boards, Instant now)
    {
        // It starts a little in the past, in case the payload's clock is behind.
        var board =
            new BulletinBoard { Satellite = satellite, Version = FreeVersion(boards, 0, -1), StartSeconds = (Frames.Of(now) - 10L) * 60 };
        Board row = Add(db, board, signed: false, now, Gateway, "; it is the standard's default");
        row.IsAutomatic = true;
        return row;
    }

    /// <summary>Whether the gateway signed a board before its readings were changed.</summary>
    internal bool IsSignedOtherwise(GatewayDb db, Board row)
    {
        var board = new BulletinBoard();
        row.Bytes.CopyTo(board.Bytes, 0);
        return signer.SignedOtherwise(db, board);
    }

    private static bool IsSame(Board row, BulletinBoard board, bool signed) =>
        row.Bytes.AsSpan().StartsWith(board.Bytes.AsSpan(0, signed ? BulletinBoard.Length : BulletinBoard.SignedLength));

    // Operators' versions count up and the gateway's own count down from 0, so only a low one says that those below it were used.
    private static bool MayBeUsed(int version, int found) => version == found || (version < found && found <= short.MaxValue);

    private static int FreeVersion(List<Board> boards, int version, int step)
    {
        while (boards.Exists(b => b.Version == version))
        {
            version = (version + step) & ushort.MaxValue;
        }

        return version;
    }

    // A default board on its way stays: the satellite needs it until the operator's starts.
    private static void Withdraw(GatewayDb db, List<Board> boards, Instant now, string who, string why)
    {
        foreach (Board board in boards.Where(b => b.IsWaiting && !b.IsAutomatic))
        {
            board.Move(db, BoardState.Withdrawn, now, who, why);
        }
    }

    private Board Add(GatewayDb db, BulletinBoard board, bool signed, Instant now, string who, string remark)
    {
        if (!signed)
        {
            signer.Sign(db, board);
        }

        var row = new Board
        {
            SatelliteId = board.Satellite,
            Version = board.Version,
            Bytes = board.Bytes,
            StartsAt = Frames.Time(board.Start),
            EndsAt = Frames.Time(board.End),
            StagedBy = who,
            StagedAt = now,
            SignedByOperator = signed,
        };
        db.Boards.Add(row);
        row.Move(
            db, BoardState.Staged, now, who, $"it holds from {TimeText.Format(row.StartsAt)} to {TimeText.Format(row.EndsAt)}{remark}");
        db.Changes.Add(new Change { Kind = ChangeKind.Board, Subject = board.Satellite });
        return row;
    }
}
