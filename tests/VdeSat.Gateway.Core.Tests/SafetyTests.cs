using System.Security.Cryptography;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Flight.Host;
using VdeSat.Flight.Host.Tests;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Satellites;
using VdeSat.Gateway.Ships;
using VdeSat.Orbits;
using VdeSat.Radio.Stations;

namespace VdeSat.Gateway.Tests;

/// <summary>The gateway's core against the real payload.</summary>
public sealed class SafetyTests : IDisposable
{
    private readonly Rig _rig = new();
    private readonly FaultyDisk _disk = new();
    private readonly List<Transmission> _bursts = [];
    private readonly PayloadOptions _options;
    private PayloadHost _payload;

    public SafetyTests()
    {
        FeederKey key = _rig.Core.Satellites.SetAsync(new SatelliteSettings(1) { Elements = Rig.NorSat2 }).GetAwaiter().GetResult();
        _options = new PayloadOptions
        {
            Satellite = 1,
            Key = key,
            StoreFolder = _rig.Folder["payload"],
            RetainedFolder = Directory.CreateDirectory(_rig.Folder["memory"]).FullName,
            Disk = _disk,
            MessageCapacity = 16,
            TelemetryPeriod = Duration.Zero,
        };
        _payload = new PayloadHost(_options, _rig.Network.Satellite(1), _rig.Clock);
        Settle();
    }

    private SafetyService Service => _rig.Core.Satellites.Safety;

    private SafetyStatus Status => Service.Read(1);

    [Fact]
    public async Task The_ground_is_told_that_a_silence_is_in_effect_and_whether_it_is_stored()
    {
        _disk.Fails = () => true;
        await _rig.Core.Satellites.SetSilenceAsync(1, silent: true, "olga");
        Settle();
        Assert.True(Status.Reported is { Causes: [SilenceCause.Commanded], IsStored: false, HasStoreFault: true });
        Assert.Equal(SilenceCause.Commanded, _rig.Core.Satellites.List()[0].Telemetry!.Read().Silence);

        _disk.Reset();
        Run(1);
        Assert.Equal(
            [EventCode.SilenceStored, EventCode.SilenceNotStored],
            _rig.Core.Satellites.Events(1).Select(e => (EventCode)e.Code).Where(code => code >= EventCode.SilenceInDoubt));
        Assert.Empty(_bursts);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task After_a_power_cut_the_gateway_tells_the_payload_whether_it_is_silenced(bool isSilenced)
    {
        if (isSilenced)
        {
            _disk.Fails = () => true;
            await _rig.Core.Satellites.SetSilenceAsync(1, silent: true, "olga");
            Settle();
        }

        RestartPayload(losesPower: true);
        Assert.Equal([SilenceCause.Doubt], _payload.ReadTelemetry().Safety.Causes);
        Run(2);

        Assert.Equal(isSilenced ? [SilenceCause.Commanded] : [], Status.Reported!.Causes);
        Assert.Equal(isSilenced, _bursts.Count == 0);
    }

    [Fact]
    public async Task Nothing_is_on_the_air_while_an_area_is_in_view_and_messages_are_planned_around_it()
    {
        var area = new Area(55, 20, 200);
        await _rig.PlaceAsync();
        await Service.SetKeepOutAsync(1, [area], "olga");
        long id = (await _rig.Core.Messages.SubmitAsync(Rig.Message())).Id;
        Settle();
        List<Interval> keptOut = Service.KeepOutTimes(1);
        Instant expected = _rig.Core.Messages.Get(id)!.ExpectedAt!.Value;
        Assert.DoesNotContain(keptOut, time => time.Contains(expected - Duration.FromSeconds(1)));

        _payload.SetFeederLink(false);
        Run(4 * 60);

        // The passes are found by another method than the plan's, over the area's centre and its rim.
        var orbit = new Orbit(Rig.NorSat2);
        GroundPosition[] places = [new(55, 20), new(56.79, 20), new(53.21, 20), new(55, 23.1), new(55, 16.9)];
        List<Pass> passes = [.. places.SelectMany(place => orbit.Passes(place, Rig.Start, _rig.Now, 0))];
        Assert.NotEmpty(passes);
        Assert.DoesNotContain(_bursts, burst => passes.Exists(
            pass => Frames.Time(burst.Slot + Waveform.For(burst.Link).Slots) > pass.Aos && Frames.Time(burst.Slot) < pass.Los));
        Assert.InRange(_bursts.Select(burst => burst.Slot.Frame).Distinct().Count(), 190, 235);
    }

    [Fact]
    public async Task A_ship_inside_an_area_is_planned_nothing_and_times_that_run_out_leave_the_payload_silent()
    {
        await _rig.PlaceAsync();
        await Service.SetKeepOutAsync(1, [new Area(72, 20, 50)], "olga");
        long id = (await _rig.Core.Messages.SubmitAsync(Rig.Message())).Id;
        Run(15);
        Assert.True(_rig.Core.Messages.Get(id) is { State: MessageState.Queued, ExpectedAt: null });

        _payload.SetFeederLink(false);
        _rig.Clock.AdvanceHours(37);
        _bursts.Clear();
        Run(30);
        Assert.Empty(_bursts);

        _payload.SetFeederLink(true);
        Run(30);
        Assert.NotEmpty(_bursts);
    }

    [Fact]
    public async Task Limits_and_time_tags_go_up_again_when_the_store_is_lost()
    {
        await Service.SetDutyLimitAsync(1, 50, "olga");
        await Service.SetGroundTimerAsync(1, 7200, "olga");
        await Service.SetKeepOutAsync(1, [new Area(0, 0, 10)], "olga");
        await Service.ScheduleAsync(1, OrderKind.Silence, _rig.Now + Duration.FromHours(1), new(), "olga");
        Settle();

        RestartPayload(() => Directory.Delete(_options.StoreFolder!, recursive: true));
        Run(1);

        Safety safety = _payload.ReadTelemetry().Safety;
        Assert.InRange(safety.DutyPeriodS, 90u * 60, 100u * 60);
        Assert.Equal((safety.DutyPeriodS / 2, 7200u, 1u), (safety.DutyLimitS, safety.GroundTimeoutS, safety.TimeTagged));
        Assert.NotEqual(0u, safety.KeepOutWindows);
        Assert.Equal(OrderState.OnBoard, Assert.Single(Status.Orders).State);
    }

    [Fact]
    public async Task The_gateway_follows_a_time_tagged_silence_and_an_operators_silence_cancels_a_time_tagged_resume()
    {
        await Service.ScheduleAsync(1, OrderKind.Silence, _rig.Now + Duration.FromMinutes(1), new(), "olga");
        await Service.ScheduleAsync(1, OrderKind.Resume, _rig.Now + Duration.FromMinutes(3), new(), "olga");
        await Service.ScheduleAsync(1, OrderKind.Resume, _rig.Now + Duration.FromMinutes(6), new(), "olga");
        Run(2);
        Assert.Equal("olga", _rig.Core.Satellites.List()[0].SilencedBy);
        Run(2);
        Assert.Null(_rig.Core.Satellites.List()[0].SilencedBy);

        await _rig.Core.Satellites.SetSilenceAsync(1, silent: true, "ivar");
        _bursts.Clear();
        Run(4);

        Assert.Empty(_bursts);
        Assert.Equal([OrderState.Done, OrderState.Done, OrderState.Cancelled], Status.Orders.Select(order => order.State));
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(true, true)]
    public async Task A_cut_after_any_frame_of_a_rotation_leaves_a_key_that_both_ends_have(bool killsPayload, bool killsGateway)
    {
        // The link fails after each number of frames in turn, until a rotation is over before it does.
        for (int frames = 0, left = -1; left <= 0; frames++)
        {
            FeederKey old = _rig.Core.Satellites.Key(1)!;
            left = frames;
            _rig.Network.Loses = () => left-- <= 0;
            await Service.RotateKeyAsync(1, "olga");
            Settle();
            _rig.Network.Loses = () => false;
            if (killsPayload)
            {
                RestartPayload();
            }

            if (killsGateway)
            {
                _rig.Restart();
            }

            Run(3);

            FeederKey key = _rig.Core.Satellites.Key(1)!;
            Assert.NotEqual(old.ToHex(), key.ToHex());
            Assert.Equal((key.ToHex(), _options.Key.BrokerPassword), (_payload.Key.ToHex(), key.BrokerPassword));
            Assert.True(_payload.IsInContact && Status.Reported is { HasNextKey: false } && (long)Status.Reported.KeyId == key.Id);
            byte[] secret = Convert.FromHexString(key.ToHex());
            Assert.DoesNotContain(_rig.Network.Recording, frame => frame.Message.AsSpan().IndexOf(secret.AsSpan(0, 8)) >= 0);

            string topic = FeederTopics.Commands(1);
            int published = _rig.Network.Recording.Count;
            _rig.Network.Inject(topic, old.Seal(topic, new Frame { Kind = FrameKind.Hello, GroundNonce = 1 }));
            Settle();
            Assert.DoesNotContain(_rig.Network.Recording.Skip(published), frame => old.Open(frame.Topic, frame.Message) is not null);
        }
    }

    [Fact]
    public async Task A_second_rotation_waits_for_the_first_and_new_credentials_win_over_a_rotated_key()
    {
        await Service.RotateKeyAsync(1, "olga");
        await Assert.ThrowsAsync<RefusedException>(() => Service.RotateKeyAsync(1, "olga"));
        Run(1);
        byte[] salt = Command.Parser.ParseFrom(Status.Orders[0].Protobuf).RotateKey.Salt.ToByteArray();
        byte[] expected = HMACSHA256.HashData(Convert.FromHexString(_options.Key.ToHex()), (byte[])[.. "next key\0"u8, .. salt]);
        Assert.Equal(Convert.ToHexStringLower(expected), _payload.Key.ToHex());

        FeederKey issued = await _rig.Core.Satellites.SetAsync(new SatelliteSettings(1) { Key = FeederKey.Generate() });
        _payload.Dispose();
        _payload = new PayloadHost(_options with { Key = issued }, _rig.Network.Satellite(1), _rig.Clock);
        Run(1);

        Assert.True(_payload.IsInContact);
        Assert.NotEqual(_options.Key.BrokerPassword, issued.BrokerPassword);
    }

    public void Dispose()
    {
        _payload.Dispose();
        _rig.Dispose();
    }

    private void RestartPayload(Action? meanwhile = null, bool losesPower = false)
    {
        _payload.Dispose();
        _disk.Reset();
        meanwhile?.Invoke();
        if (losesPower)
        {
            Array.ForEach(Directory.GetFiles(_options.RetainedFolder!), File.Delete);
        }

        _payload = new PayloadHost(_options, _rig.Network.Satellite(1), _rig.Clock);
    }

    private void Settle()
    {
        for (int rounds = 0; _rig.Core.HasWork || _payload.HasFeederWork; rounds++)
        {
            Assert.True(rounds < 1000, "There is work while no time passes.");
            _rig.Core.Step();
            _payload.StepFeeder();
        }
    }

    private void Run(int minutes)
    {
        Slot end = PayloadHost.SlotAt(_rig.Now) + (minutes * Slot.PerFrame);
        for (Slot slot = PayloadHost.SlotAt(_rig.Now); slot < end;)
        {
            Settle();
            slot = new Slot(Math.Clamp(_payload.NextStep.Index, slot.Index + 1, Math.Min(end.Index, slot.Index + 75)));
            _rig.Clock.Reset(Frames.Time(slot));
            _payload.Step(slot, _bursts);
        }

        Settle();
    }
}
