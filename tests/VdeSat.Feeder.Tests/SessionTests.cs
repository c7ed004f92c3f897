using Google.Protobuf;
using NodaTime;
using NodaTime.Testing;

namespace VdeSat.Feeder.Tests;

public sealed class SessionTests
{
    private static readonly FeederKey Key = new([.. Enumerable.Range(0, 32).Select(i => (byte)i)]);

    private readonly FakeClock _clock = new(Instant.FromUtc(2026, 8, 22, 0, 0));
    private readonly MemoryNetwork _network = new();
    private readonly EchoPayload _disk = new();
    private readonly List<Report> _stored = [];
    private GroundFeeder _ground;
    private PayloadFeeder _payload;

    public SessionTests() => (_ground, _payload) = (StartGround(), StartPayload());

    [Fact]
    public void A_command_is_answered_and_both_outboxes_empty()
    {
        Send(7);
        Settle();

        Assert.Equal([7UL], _disk.Executed);
        Assert.Equal(7UL, Assert.Single(_stored).Result.CommandId);
        Assert.Empty(_disk.Waiting);
        Assert.Equal((0, true, Instant.MaxValue), (_ground.Unanswered(1), _ground.IsInContact(1), _ground.NextDue));
    }

    [Fact]
    public void A_payload_whose_beacon_is_lost_calls_again_though_the_ground_has_nothing_to_send()
    {
        Settle();
        _network.Loses = () => true;
        _payload = StartPayload();
        Settle();
        _network.Loses = () => false;

        _clock.AdvanceMinutes(1);
        Settle();

        Assert.True(_payload.IsInContact);
    }

    [Fact]
    public void The_seal_is_HMAC_SHA_256_of_topic_and_frame()
    {
        // From Python: hmac.new(bytes(range(32)), b"vdesat/v1/satellite-1/commands\0\x08\x01", "sha256").
        byte[] hello = Key.Seal(FeederTopics.Commands(1), new Frame { Kind = FrameKind.Hello });

        Assert.Equal("0801" + "ae0ea2c04df9d7a6c3ae43d0bd367c8428ce46ea61e2f48acaf0fd4bd24052a3", Convert.ToHexStringLower(hello));
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(true, true)]
    public void A_recording_moves_neither_end(bool payloadRestarts, bool gatewayChanges)
    {
        Send(1);
        Settle();
        Arrival[] recording = [.. _network.Recording];
        _payload = payloadRestarts ? StartPayload() : _payload;
        _ground = gatewayChanges ? StartGround() : _ground;

        foreach (Arrival old in recording.Concat(recording))
        {
            _network.Inject(old.Topic, old.Message);
            Settle();
        }

        Send(2);
        Settle();
        Assert.Equal([1UL, 2UL], _disk.Executed);
        Assert.Equal([1UL, 2UL], _stored.Select(report => report.Number));
        Assert.Contains(EventCode.FrameReplayed, _disk.Refusals);
        Assert.True(_ground.FramesRefused > 0);
    }

    [Fact]
    public void A_frame_with_any_bit_changed_or_another_key_or_topic_is_refused()
    {
        Settle();
        _network.Loses = () => true;
        Send(1);
        _ground.Flush();
        _network.Loses = () => false;
        (string topic, byte[] genuine) = _network.Recording[^1];
        Frame frame = Key.Open(topic, genuine)!;
        List<byte[]> forgeries =
        [
            FeederKey.Generate().Seal(topic, frame), Key.Seal(FeederTopics.Commands(2), frame), Key.Seal(FeederTopics.Reports(1), frame),
            .. Enumerable.Range(0, genuine.Length * 8)
                .Select(bit => genuine.Select((b, i) => (byte)(i == bit / 8 ? b ^ (1 << (bit % 8)) : b)).ToArray()),
        ];

        forgeries.ForEach(forgery => _network.Inject(topic, forgery));
        Settle();
        Assert.Empty(_disk.Executed);
        Assert.Equal(forgeries.Count, _disk.Refusals.Count(why => why == EventCode.FrameForged));

        _network.Inject(topic, genuine);
        Settle();
        Assert.Equal([1UL], _disk.Executed);
    }

    [Fact]
    public void Nothing_passes_between_contacts()
    {
        Settle();
        _payload.SetLink(false);
        Send(1);
        Settle();
        Assert.False(_ground.IsInContact(1));
        Assert.Empty(_disk.Executed);

        _payload.SetLink(true);
        Settle();
        Assert.True(_ground.IsInContact(1));
        Assert.Single(_stored);
    }

    [Fact]
    public void Reports_that_were_not_acknowledged_come_again()
    {
        Settle();
        Send(1);
        _ground.Flush();
        _payload.Receive(_disk);
        _payload.Flush(_disk);
        Assert.Single(_ground.Receive());

        Settle();

        Assert.Equal(1UL, _stored[0].Number);
        Assert.Equal(0, _ground.Unanswered(1));
    }

    [Fact]
    public void Through_losses_and_restarts_every_command_is_answered_in_order()
    {
        for (int seed = 0; seed < 20; seed++)
        {
            var random = new Random(seed);
            ulong first = (ulong)(seed * 300) + 1;
            ulong next = first;
            _network.Loses = () => random.Next(5) == 0;
            for (int round = 0; round < 5000 && (next < first + 300 || _ground.Unanswered(1) > 0); round++)
            {
                for (int burst = random.Next(200) - 100; burst > 0 && next < first + 300; burst--)
                {
                    Send(next++);
                }

                _payload = random.Next(10) == 0 ? StartPayload() : _payload;
                Step();
                _clock.AdvanceSeconds(random.Next(8));
            }

            Assert.Equal(0, _ground.Unanswered(1));
        }

        IEnumerable<ulong> all = Enumerable.Range(1, 6000).Select(id => (ulong)id);
        Assert.Equal(all, _disk.Executed.Distinct());
        Assert.Equal(all, _stored.Select(report => report.Result.CommandId).Distinct());
    }

    [Fact]
    public void A_sealed_frame_of_countless_empty_entries_is_refused_but_such_data_is_not()
    {
        string topic = FeederTopics.Commands(1);
        var swarm = new Submit { Windows = { Enumerable.Repeat(new Window(), 100_000) } };
        var parcel = new Submit { Data = swarm.ToByteString() };

        Assert.Null(Key.Open(topic, Key.Seal(topic, new Frame { Commands = { new Command { Submit = swarm } } })));
        Assert.NotNull(Key.Open(topic, Key.Seal(topic, new Frame { Commands = { new Command { Submit = parcel } } })));
    }

    private GroundFeeder StartGround()
    {
        var ground = new GroundFeeder(_network.Gateway(), _clock);
        ground.AddSatellite(1, Key);
        return ground;
    }

    private PayloadFeeder StartPayload() => new(1, Key, _network.Satellite(1), _clock);

    private void Send(ulong id) => _ground.Send(1, new Command { Id = id, Silence = new Silence() });

    private void Step()
    {
        _stored.AddRange(_ground.Receive().Select(received => received.Report));
        _ground.Acknowledge();
        _ground.Flush();
        _payload.Receive(_disk);
        _payload.Flush(_disk);
    }

    private void Settle()
    {
        for (int steps = 0; _ground.HasWork || _payload.HasWork; steps++)
        {
            Assert.True(steps < 50, "The two ends keep each other busy.");
            Step();
        }
    }
}
