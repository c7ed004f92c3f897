using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.BoardFiles;
using VdeSat.Gateway.Boards;

namespace VdeSat.Gateway.Http;

/// <summary>Bulletin boards.</summary>
internal static class BoardRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        RouteGroupBuilder all = api.MapGroup("").WithTags("Bulletin boards");
        all.MapGet("/boards/key", async (GatewayCore core) => Results.Text(await core.Boards.PublicKeyPemAsync())).GivesFile("text/plain")
            .Allow(Audience.Users, "Gives the public key, in PEM, of the boards that this gateway signs.");
        all.MapPost("/boards/preview", PreviewAsync).TakesFile()
            .Allow(Audience.Watchers, "Checks a board and draws its slot map, without staging it.");

        RouteGroupBuilder boards = all.MapGroup("/satellites/{id}/boards");
        boards.MapGet("", List).Allow(Audience.Watchers, "Lists a satellite's boards, newest first.");
        boards.MapGet("/history", History).Allow(Audience.Watchers, "Lists who did what to a satellite's boards, newest first.");
        boards.MapGet("/draft", Draft).GivesFile("text/plain")
            .Allow(Audience.Watchers, "Gives YAML to edit: the latest board as its next version.");
        boards.MapGet("/{version:int}", Bytes).GivesFile().Allow(Audience.Watchers, "Gives a board's 191 signed bytes.");
        boards.MapPost("", StageAsync).TakesFile()
            .Allow(Audience.Operators, "Stages a board, as YAML or as its 191 bytes. The gateway signs one that is unsigned.");
        boards.MapPost("/rollback", RollBackAsync).Allow(Audience.Operators, "Withdraws a staged board, or else puts back the one before.");
    }

    private static List<BoardView> List(int id, GatewayCore core) => core.Boards.List(SatelliteRoutes.Find(id, core).Id).ConvertAll(View);

    private static List<BoardHistoryView> History(int id, GatewayCore core) => core.Boards.History(SatelliteRoutes.Find(id, core).Id)
        .ConvertAll(entry => new BoardHistoryView(entry.Version, entry.Time, entry.Who, entry.Action, entry.Detail));

    private static IResult Bytes(int id, int version, GatewayCore core) => Requests.Download(
        core.Boards.List(id).Find(board => board.Version == version)?.Bytes
            ?? throw new RefusedException(Refusal.NotFound, $"satellite {id} has no board version {version}"),
        $"satellite-{id}-version-{version}.sbb");

    private static IResult Draft(int id, GatewayCore core)
    {
        Board? latest = core.Boards.List(SatelliteRoutes.Find(id, core).Id)
            .Find(board => !board.IsAutomatic && (board.IsWaiting || board.State == BoardState.Active));
        BulletinBoard next = latest?.Read() ?? new BulletinBoard { Satellite = id };
        (next.Version, next.StartSeconds) = (((latest?.Version ?? 0) + 1) & ushort.MaxValue, 0);
        return Results.Text(BoardWriter.Yaml(next));
    }

    private static async Task<BoardFile> ReadAsync(HttpRequest request) =>
        BoardFile.FromBytes(await request.ReadBodyAsync(BoardFile.MaxBytes), "board");

    private static async Task<BoardPreview> PreviewAsync(HttpRequest request, GatewayCore core)
    {
        BoardFile file = await ReadAsync(request);
        List<string> problems = file.Problems();
        return problems.Count > 0
            ? new BoardPreview(BoardWords.Summary(file.Board), problems, [], null)
            : new BoardPreview(
                BoardWords.Summary(file.Board), [], file.Warnings(core.Clock.GetCurrentInstant()), SlotMapDrawing.Svg(file.Board));
    }

    private static async Task<BoardView> StageAsync(int id, HttpRequest request, Caller caller, GatewayCore core)
    {
        BulletinBoard board = (await ReadAsync(request)).Usable();
        RefusedException.Unless(board.Satellite == id, $"the board is for satellite {board.Satellite}, not {id}");
        return View(await core.Boards.StageAsync(board, caller.Name));
    }

    private static async Task<BoardView> RollBackAsync(int id, Caller caller, GatewayCore core) =>
        View(await core.Boards.RollBackAsync(id, caller.Name));

    private static BoardView View(Board board) =>
        new(board.SatelliteId, board.Version, board.State, board.StartsAt, board.EndsAt, board.StagedBy, board.StagedAt);
}

internal sealed record BoardView(int Satellite, int Version, BoardState State, Instant Start, Instant End, string By, Instant At);

internal sealed record BoardHistoryView(int Version, Instant At, string By, string Action, string Detail);

internal sealed record BoardPreview(string Summary, List<string> Problems, List<string> Warnings, string? Svg);
