using VdeSat.Feeder;
using VdeSat.Gateway.Boards;
using VdeSat.Gateway.HandingUp;

namespace VdeSat.Gateway.Confirming;

/// <summary>Compares the boards that a payload has with those that the gateway gave it. An unknown one is left on the air.</summary>
internal static class BoardComparer
{
    public static bool Differs(Step step, Spacecraft satellite, Telemetry telemetry)
    {
        List<Board> boards = BoardService.Of(step.Db, satellite.Id);
        return UnknownOnAir(boards, telemetry) != satellite.Link.UnknownBoard
            || (UnknownStaged(boards, telemetry) is { } staged && staged != satellite.Link.LastUnknownBoard);
    }

    public static void Compare(Step step, Spacecraft satellite, Telemetry telemetry)
    {
        List<Board> boards = BoardService.Of(step.Db, satellite.Id);
        int? onAir = UnknownOnAir(boards, telemetry);
        satellite.Link.LastUnknownBoard = UnknownStaged(boards, telemetry) ?? onAir ?? satellite.Link.LastUnknownBoard;
        if (onAir == satellite.Link.UnknownBoard)
        {
            return;
        }

        (satellite.Link.UnknownBoard, satellite.BoardsDue) = (onAir, step.Now);
        if (onAir is not null)
        {
            step.Event(satellite.Id, Severity.Warning, $"board version {onAir} is on the air, and this gateway has no record of that");
            foreach (Board old in boards.Where(b => b.State is BoardState.Active or BoardState.Expired))
            {
                old.Move(step.Db, BoardState.Superseded, step.Now, BoardService.Gateway, $"version {onAir} was found on the air");
            }
        }
    }

    private static int? UnknownOnAir(List<Board> boards, Telemetry telemetry)
    {
        bool isKnown = boards.Exists(b => b.Version == telemetry.BoardVersion && (b.IsWaiting || b.State is BoardState.Active or BoardState.Expired));
        return telemetry.HasBoardVersion && !isKnown ? (ushort)telemetry.BoardVersion : null;
    }

    private static int? UnknownStaged(List<Board> boards, Telemetry telemetry) =>
        telemetry.HasStagedBoardVersion && !boards.Exists(b => b.Version == telemetry.StagedBoardVersion)
            ? (ushort)telemetry.StagedBoardVersion
            : null;
}
