using Microsoft.Win32.SafeHandles;
using VdeSat.Conformance.Tests.Benches;
using VdeSat.Conformance.Tests.Peers;
using VdeSat.Files.Storage;

namespace VdeSat.Conformance.Tests;

/// <summary>A foreign ship takes silence for success (§3.12), so it must hear a type 13 even when the payload's disk lets it down.</summary>
public sealed class TroubledStoreTests
{
    private readonly TroubledDisk _disk = new();

    [Theory]
    [InlineData(300)]
    [InlineData(9000)]
    public async Task A_file_is_marked_lost_until_it_is_on_disk_and_then_arrives_once(int bytes)
    {
        using OurNetwork network = await OurNetwork.StartAsync(disk: _disk);
        ForeignShip ship = network.Ship;
        network.Air.Run(2);
        _disk.IsSlow = true;
        ship.Send(Wire.Segment(1, Air.Bytes(bytes)));
        network.Air.RunUntil(() => ship.UplinkAcks.DistinctBy(ack => ack.Asc).Count() == 2);
        Assert.False(ship.IsUploadAcknowledged);
        AssertEverySubframeIsAnswered(ship);

        _disk.CatchUp();
        network.Air.RunUntil(() => ship.IsUploadAcknowledged);
        network.Air.Run(2);
        Assert.Equal([Air.Bytes(bytes)], network.Inbox);
        network.Air.AssertNoBreach();
    }

    [Theory]
    [InlineData(300)]
    [InlineData(9000)]
    public async Task A_file_that_the_store_refuses_has_every_burst_marked_lost(int bytes)
    {
        using OurNetwork network = await OurNetwork.StartAsync(disk: _disk);
        ForeignShip ship = network.Ship;
        network.Air.Run(2);
        _disk.Fails = true;
        ship.Send(Wire.Segment(1, Air.Bytes(bytes)));
        network.Air.Run(3);

        Assert.False(ship.IsUploadAcknowledged);
        AssertEverySubframeIsAnswered(ship);
        Assert.All(Enumerable.Range(0, Wire.MaskBits), age => Assert.True(Wire.IsLost(ship.UplinkAcks[^1].Message, age)));
    }

    private static void AssertEverySubframeIsAnswered(ForeignShip ship)
    {
        Assert.NotEmpty(ship.Grants);
        foreach ((long asc, Grant grant) in ship.Grants)
        {
            long next = Tables.AscOf(asc + Tables.Subframe + Tables.BbscSlots);
            Assert.Contains(ship.UplinkAcks, ack => ack.Asc == next && ack.Message[6] == grant.Session);
        }
    }

    private sealed class TroubledDisk : Disk
    {
        private readonly List<Action> _waiting = [];

        public bool IsSlow { get; set; }

        public bool Fails { get; set; }

        public void CatchUp()
        {
            IsSlow = false;
            _waiting.ForEach(work => work());
        }

        public override void Start(Action work)
        {
            if (IsSlow)
            {
                _waiting.Add(work);
            }
            else
            {
                work();
            }
        }

        public override void Sync(string path, SafeFileHandle file)
        {
            if (Fails)
            {
                throw new IOException("Input/output error");
            }
        }
    }
}
