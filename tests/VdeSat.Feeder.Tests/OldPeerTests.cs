using NodaTime;
using NodaTime.Testing;

namespace VdeSat.Feeder.Tests;

/// <summary>The test plays an end from before pieces, frame by frame, against the real other end.</summary>
public sealed class OldPeerTests
{
    private static readonly FeederKey Key = FeederKey.Generate();
    private static readonly string Commands = FeederTopics.Commands(1);
    private static readonly string Reports = FeederTopics.Reports(1);

    private readonly FakeClock _clock = new(NodaConstants.UnixEpoch);
    private readonly MemoryNetwork _network = new();

    [Fact]
    public void A_payload_that_offers_no_terms_gets_whole_commands_and_no_receipts()
    {
        var ground = new GroundFeeder(_network.Gateway(), _clock);
        ground.AddSatellite(1, Key);
        var file = new Command { Id = 1, Submit = new Submit { Data = SlowLink.Content(200_000) } };
        ground.Send(1, file);
        ground.Flush();
        var answer = new Frame { Kind = FrameKind.Offer, GroundNonce = Sent(Commands)[0].GroundNonce, PayloadNonce = 5 };
        void Exchange()
        {
            _network.Inject(Reports, Key.Seal(Reports, answer));
            ground.Receive();
            ground.Acknowledge();
            ground.Flush();
        }

        Exchange();
        (answer.Kind, answer.Sequence) = (FrameKind.Data, 1);
        answer.Reports.Add(new Report { Number = 1, Result = new CommandResult { CommandId = 1 } });
        Exchange();

        Assert.Equal(file, Assert.Single(Sent(Commands).SelectMany(frame => frame.Commands)));
        Assert.Equal((0, 1UL, Instant.MaxValue), (ground.Unanswered(1), Sent(Commands)[^1].StoredReport, ground.NextDue));
        Assert.All(Sent(Commands), AssertOld);
    }

    [Fact]
    public void A_gateway_that_gives_no_terms_gets_whole_reports_and_no_receipts()
    {
        var payload = new PayloadFeeder(1, Key, _network.Satellite(1), _clock);
        var disk = new EchoPayload();
        var file = new Report { Number = 1, Uplink = new UplinkMessage { Data = SlowLink.Content(200_000) } };
        disk.Waiting.Add(file);
        void Exchange(Frame frame)
        {
            _network.Inject(Commands, Key.Seal(Commands, frame));
            payload.Receive(disk);
            payload.Flush(disk);
        }

        Exchange(new Frame { Kind = FrameKind.Hello, GroundNonce = 3 });
        ulong nonce = Sent(Reports)[^1].PayloadNonce;
        Exchange(new Frame { Kind = FrameKind.Data, GroundNonce = 3, PayloadNonce = nonce, Sequence = 1 });
        Exchange(new Frame { Kind = FrameKind.Data, GroundNonce = 3, PayloadNonce = nonce, Sequence = 2, StoredReport = 1 });
        _clock.AdvanceHours(1);

        Assert.Equal(file, Assert.Single(Sent(Reports).SelectMany(frame => frame.Reports)));
        Assert.Equal((0, false), (disk.Waiting.Count, payload.HasWork));
        Assert.All(Sent(Reports).Where(frame => frame.Kind == FrameKind.Data), AssertOld);
    }

    private static void AssertOld(Frame frame) =>
        Assert.Equal((null, 0, 0, 0UL), (frame.Terms, frame.Pieces.Count, frame.LiveReports.Count, frame.ReceivedSequence));

    private List<Frame> Sent(string topic) => [.. _network.Recording.Where(m => m.Topic == topic).Select(m => Key.Open(topic, m.Message)!)];
}
