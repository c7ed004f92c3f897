using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Boards;

namespace VdeSat.Gateway.Http;

/// <summary>Bulletin boards.</summary>
internal static class BoardRoutes
{
    private const int MaxBytes = 256 << 10;

    public static void Map(RouteGroupBuilder api)
    {
        RouteGroupBuilder all = api.MapGroup("").WithTags("Bulletin boards");
        all.MapGet("/boards/key", async (GatewayCore core) => Results.Text(await core.Boards.PublicKeyPemAsync())).GivesFile("text/plain")
            .Allow(Audience.Users, "Gives the public key, in PEM, of the boards that this gateway signs.");

        RouteGroupBuilder boards = all.MapGroup("/satellites/{id}/boards");
        boards.MapGet("", List).Allow(Audience.Watchers, "Lists a satellite's boards, newest first.");
        boards.MapGet("/history", History).Allow(Audience.Watchers, "Lists who did what to a satellite's boards, newest first.");
        boards.MapPost("", StageAsync).TakesFile().Allow(Audience.Operators, "Stages a board, as YAML or as its 191 bytes. The gateway signs one that is unsigned.");
        boards.MapPost("/rollback", RollBackAsync).Allow(Audience.Operators, "Withdraws a staged board, or else puts back the one before.");
    }

    private static List<BoardView> List(int id, GatewayCore core) => core.Boards.List(SatelliteRoutes.Find(id, core).Id).ConvertAll(View);

    private static List<BoardHistoryView> History(int id, GatewayCore core) => core.Boards.History(SatelliteRoutes.Find(id, core).Id)
        .ConvertAll(entry => new BoardHistoryView(entry.Version, entry.Time, entry.Who, entry.Action, entry.Detail));

    private static async Task<BoardView> StageAsync(int id, HttpRequest request, Caller caller, GatewayCore core)
    {
        byte[] body = await request.ReadBodyAsync(MaxBytes);
        RefusedException.Unless(body.Length == BulletinBoard.Length, $"a board has {BulletinBoard.Length} bytes");
        var board = BulletinBoard.FromBytes(body);
        RefusedException.Unless(board.Satellite == id, $"the board is for satellite {board.Satellite}, not {id}");
        return View(await core.Boards.StageAsync(board, caller.Name));
    }

    private static async Task<BoardView> RollBackAsync(int id, Caller caller, GatewayCore core) => View(await core.Boards.RollBackAsync(id, caller.Name));

    private static BoardView View(Board board) =>
        new(board.SatelliteId, board.Version, board.State, board.StartsAt, board.EndsAt, board.StagedBy, board.StagedAt);
}

internal sealed record BoardView(int Satellite, int Version, BoardState State, Instant Start, Instant End, string By, Instant At);

internal sealed record BoardHistoryView(int Version, Instant At, string By, string Action, string Detail);
