using VdeSat.Feeder;
using VdeSat.Files.Storage;
using VdeSat.Flight.Host.Store;

namespace VdeSat.Flight.Host.Tests;

public sealed class PieceTests
{
    [Fact]
    public void After_a_restart_in_mid_file_only_the_rest_is_sent_and_no_piece_stays_in_the_store()
    {
        using var bench = new Bench();
        Command file = Bench.Submit(1, 60_000);
        file.Id = 100;
        int SentUp() => bench.Network.Recording.Where(frame => frame.Topic == FeederTopics.Commands(1)).Sum(frame => frame.Message.Length);
        bench.Network.Loses = () => SentUp() > 45_000;
        bench.Ground.Send(1, file);
        bench.Exchange();
        Assert.Equal(0u, bench.Host.ReadTelemetry().MessagesOnBoard);

        bench.Network.Recording.Clear();
        bench.Network.Loses = () => false;
        bench.Restart();
        bench.Exchange();

        Assert.InRange(SentUp(), 15_000, 35_000);
        bench.AddShip();
        bench.Run(10, () => bench.Received.Count == 1);
        Assert.True(Bench.Content(1, 60_000).AsSpan().SequenceEqual(bench.Received[0].Message.Content));
        bench.Restart(() =>
        {
            using var store = new RecordStore(bench.Options.StoreFolder);
            Assert.Empty(store.Numbers(Tables.Pieces));
        });
    }
}
