using System.Security.Cryptography;
using System.Text.Json.Nodes;
using VdeSat.Codec;
using VdeSat.Modem;
using static VdeSat.Monitor.Tests.Bursts;

namespace VdeSat.Monitor.Tests;

public sealed class BoardReassemblyTests : IDisposable
{
    private readonly ECDsa _key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
    private readonly List<string> _warnings = [];

    public void Dispose() => _key.Dispose();

    [Fact]
    public void Eight_overlapping_boards_are_not_mixed_though_bursts_are_lost()
    {
        var random = new Random(3);
        for (int trial = 0; trial < 40; trial++)
        {
            // The Dopplers are close, so that only the delays tell the satellites apart.
            List<ReceivedBurst>[] satellites =
            [
                .. Enumerable.Range(1, 8).Select(id => Board(id, id * 0.0009, 1000 + random.Next(40), (GoldCode)(id % 2))
                    .Where(_ => random.Next(12) > 0).ToList()),
            ];

            List<JsonObject> boards = Boards(satellites.SelectMany(bursts => bursts), _key);

            Assert.Equal(Enumerable.Range(1, 8).Where(id => satellites[id - 1].Count == 6), boards.Select(board => (int)board["satellite"]!));
            Assert.All(boards, board => Assert.Equal("valid", (string?)board["signature"]));
        }
    }

    [Fact]
    public void Satellites_at_one_range_are_told_apart_by_Doppler() => Assert.Equal(
        ["valid", "valid"],
        Boards([.. Board(1, 0.003, -2000), .. Board(2, 0.003, 2500).Reverse()], _key).Select(board => (string?)board["signature"]));

    [Fact]
    public void A_board_is_not_finished_from_the_next_frame() =>
        Assert.Empty(Boards([.. Board(1, 0, 0).Take(3), .. Board(2, 60, 0).Skip(3)], _key));

    [Fact]
    public void A_lone_transmitter_need_not_keep_to_the_slots() =>
        Assert.Single(Boards(Board(1, 0, 0).Select(burst => burst with { TimeS = burst.TimeS * 1.23 }), _key));

    [Fact]
    public void A_foreign_signature_is_flagged_and_without_a_key_none_is_checked()
    {
        using var other = ECDsa.Create(ECCurve.NamedCurves.nistP256);

        Assert.Equal("unchecked", (string?)Boards(Board(1, 0, 0)).Single()["signature"]);
        Assert.Empty(_warnings);
        Assert.Equal("invalid", (string?)Boards(Board(1, 0, 0), other).Single()["signature"]);
        Assert.Contains("invalid signature", Assert.Single(_warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void A_shore_stations_board_follows_Tables_41_to_46()
    {
        byte[] board = Pack(
            "86400:32 600:16 15:8 1:8 0:8 1284:12 0:1 2:2 1:1 40:9 5:7 1:6 0:30 3:3 14:9 0:8 6000:18 36000:17 3000:18 34800:17 0:2");
        ReceivedBurst[] bursts =
        [
            Of(11, [.. Pack("20:8 21:16 2570000:32 4:8 7:16 2:8"), .. board[..10]]),
            Of(11, [.. Pack($"22:8 {1 + board.Length}:16 2570000:32 4:8 7:16 2:8"), .. board[10..]], 0.16),
        ];

        JsonObject whole = Boards(bursts).Single();

        Assert.Equal(("2000-01-02T00:00:00Z", false), ((string?)whole["start"], (bool)whole["malformed"]!));
        Assert.Equal("""{"east_deg":10,"north_deg":60,"west_deg":5,"south_deg":58}""", whole["service_area"]!.ToJsonString());
        Assert.Equal(
            """{"number":0,"channel":1284,"bandwidth_khz":100,"may_transmit":1,"selection_interval":40,"short_message_limit":5,""" +
            "\"tdma_channels\":[[{\"function\":3,\"repeat\":14}],[],[],[],[],[]]}",
            whole["physical_channels"]![0]!.ToJsonString());
    }

    private ReceivedBurst[] Board(int satellite, double startS, double offsetHz, GoldCode gold = GoldCode.Ss0)
    {
        var board = new BulletinBoard { Satellite = satellite };
        BoardSignature.Sign(board, _key);
        return [.. Enumerable.Range(0, 6).Select(i => Of(
            32, board.Bytes.AsSpan(BulletinBoard.FragmentOffset(i), BulletinBoard.FragmentLength(i)).ToArray(),
                startS + (0.40001 * i), offsetHz - (20 * i), gold))];
    }

    private List<JsonObject> Boards(IEnumerable<ReceivedBurst> bursts, params ECDsa[] keys)
    {
        var interpreter = new BurstInterpreter(keys, null, _warnings.Add);
        return [.. bursts.OrderBy(burst => burst.TimeS).SelectMany(burst => interpreter.Interpret(burst).Boards)];
    }
}
