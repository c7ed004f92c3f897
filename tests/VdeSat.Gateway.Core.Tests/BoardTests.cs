using System.Security.Cryptography;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Gateway.Boards;
using VdeSat.Gateway.Planning;

namespace VdeSat.Gateway.Tests;

public sealed class BoardTests : IDisposable
{
    private readonly Rig _rig = new();

    private BoardService Boards => _rig.Core.Boards;

    public void Dispose() => _rig.Dispose();

    [Fact]
    public async Task A_new_satellite_gets_a_signed_default_board_that_is_renewed_before_it_runs_out()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        using var key = ECDsa.Create();
        key.ImportFromPem(await Boards.PublicKeyPemAsync());
        BulletinBoard first = payload.Board!;
        Assert.True(BoardSignature.Verify(first, key));

        for (int day = 0; day < 100; day++)
        {
            _rig.Clock.Advance(Duration.FromDays(1));
            _rig.Settle();
            Assert.True(Frames.Time(payload.Board!.End) > _rig.Now + BoardService.WarnAhead);
        }

        Assert.NotEqual(first.Version, payload.Board!.Version);
        Assert.True(BoardSignature.Verify(payload.Board, key));
        Assert.Empty(Boards.Warnings());
    }

    [Fact]
    public async Task An_upload_is_staged_acknowledged_activated_on_its_start_frame_and_rolled_back_with_a_history()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        byte[] original = payload.Board!.Bytes;

        await Boards.StageAsync(Board(version: 1, startInMinutes: 10), "olga");
        _rig.Run(9);
        Assert.Equal([BoardState.Acknowledged, BoardState.Active], Boards.List(1).Select(board => board.State));
        _rig.Run(1);
        Assert.Equal([BoardState.Active, BoardState.Superseded], Boards.List(1).Select(board => board.State));
        Assert.True(BoardSignature.IsPresent(payload.Board!));

        await Boards.RollBackAsync(1, "pat");
        _rig.Settle();
        Assert.Equal(original, payload.Board!.Bytes);
        Assert.Equal(
            ["olga staged", "payload acknowledged", "payload active", "pat rolled back", "payload superseded"],
            Boards.History(1).Where(entry => entry.Version == 1).Reverse().Select(entry => $"{entry.Who} {entry.Action}"));
    }

    [Fact]
    public async Task A_rollback_before_the_start_frame_keeps_the_board_off_the_air()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        await Assert.ThrowsAsync<RefusedException>(() => Boards.RollBackAsync(1, "pat"));
        await Boards.StageAsync(Board(version: 1, startInMinutes: 10), "olga");
        _rig.Settle();

        await Boards.RollBackAsync(1, "pat");
        _rig.Run(15);

        Assert.Equal(0, payload.Board!.Version);
        Assert.Equal([BoardState.Active, BoardState.Withdrawn, BoardState.Superseded], Boards.List(1).Select(board => board.State));
    }

    [Fact]
    public async Task A_board_that_starts_later_goes_up_behind_the_default_one()
    {
        await _rig.Core.Satellites.SetAsync(new(1));
        await Boards.StageAsync(Board(version: 1, startInMinutes: 10), "olga");

        ScriptedPayload payload = await _rig.AddSatelliteAsync();

        Assert.Equal((0, 1), (payload.Board!.Version, payload.Staged!.Version));
    }

    [Fact]
    public async Task An_operators_board_is_warned_of_before_it_expires_and_is_not_replaced()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        await Boards.StageAsync(Board(version: 1, startInMinutes: 0), "olga");
        _rig.Settle();
        Assert.Empty(Boards.Warnings());

        _rig.Clock.Advance(Duration.FromDays(39));
        _rig.Run(120);
        Assert.Contains("falls silent", Assert.Single(Boards.Warnings()));
        Assert.Single(_rig.Core.Satellites.Events(), e => e.Text.Contains("falls silent"));

        _rig.Clock.Advance(Duration.FromDays(7));
        _rig.Settle();
        Assert.Contains("is silent", Assert.Single(Boards.Warnings()));
        Assert.Equal((1, BoardState.Expired), (payload.Board!.Version, Boards.List(1)[0].State));
    }

    [Fact]
    public async Task A_version_that_ships_may_have_heard_is_not_given_to_another_board()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        BulletinBoard signed = Board(version: 1, startInMinutes: 0);
        BoardSignature.Sign(signed, key);
        Board row = await Boards.StageAsync(signed, "olga");
        Assert.Equal(row.Id, (await Boards.StageAsync(signed, "olga")).Id);
        _rig.Settle();
        Assert.Equal(signed.Bytes, payload.Board!.Bytes);

        BulletinBoard other = Board(version: 1, startInMinutes: 5);
        Assert.Equal(2, (await Boards.StageAsync(other, "olga")).Version);
        BoardSignature.Sign(other, key);
        Assert.Equal(Refusal.Conflict, (await Assert.ThrowsAsync<RefusedException>(() => Boards.StageAsync(other, "olga"))).Reason);
    }

    [Fact]
    public async Task A_board_that_cannot_work_is_refused_here_and_one_that_the_payload_refuses_says_so()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        BulletinBoard broken = Board(version: 1, startInMinutes: 5);
        broken.Pair(0).DownlinkChannel = 9;
        Assert.Contains(
            "unknown downlink channel", (await Assert.ThrowsAsync<RefusedException>(() => Boards.StageAsync(broken, "olga"))).Message);
        Assert.Contains(
            "expired", (await Assert.ThrowsAsync<RefusedException>(() => Boards.StageAsync(Board(1, -70_000), "olga"))).Message);

        payload.Refuses = _ => Feeder.Refusal.Unsupported;
        await Boards.StageAsync(Board(version: 1, startInMinutes: 5), "olga");
        _rig.Settle();
        Assert.Equal([BoardState.Refused, BoardState.Active], Boards.List(1).Select(board => board.State));
    }

    [Fact]
    public async Task A_seeded_gateway_signs_the_same_valid_board_every_time()
    {
        using Rig a = new(options => options with { Seed = 4 }), b = new(options => options with { Seed = 4 });
        using var key = ECDsa.Create();
        key.ImportFromPem(await a.Core.Boards.PublicKeyPemAsync());

        BulletinBoard board = (await a.AddSatelliteAsync()).Board!;

        Assert.True(BoardSignature.Verify(board, key));
        Assert.Equal(board.Bytes, (await b.AddSatelliteAsync()).Board!.Bytes);
    }

    private BulletinBoard Board(int version, int startInMinutes) =>
        new() { Satellite = 1, Version = version, Network = 3, StartSeconds = (Frames.Of(_rig.Now) + startInMinutes) * 60L };
}
