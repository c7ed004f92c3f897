using VdeSat.Campaign.Tests.Checks;
using VdeSat.Campaign.Tests.Stations;
using VdeSat.Campaign.Tests.Surroundings;
using VdeSat.Codec;
using VdeSat.Gateway.Satellites;
using VdeSat.Radio.Loopback;

namespace VdeSat.Campaign.Tests;

/// <summary>A gateway, a payload and two ships, through an hour of traffic and faults and then a calm in which all must arrive.</summary>
internal sealed class Episode : IDisposable
{
    private const double StormS = 3600;
    private const double LongestCalmS = 8 * 3600;
    private const double TurnS = PacketDriver.TurnSlots * Slot.Seconds;
    private const double MessageEveryS = 75;
    private const double SilenceEveryS = 600;
    private const double CancelEveryS = 900;
    private const double LookEveryS = 120;

    // Copies that are still on their way have this long to show themselves.
    private const double AfterwardsS = 600;

    private readonly World _world;
    private readonly string _folder;
    private readonly GatewayComputer _gateway;
    private readonly PayloadComputer _payload;
    private readonly Computer[] _computers;
    private readonly DeliveryCheck _deliveries;
    private readonly SilenceCheck _silence;
    private readonly Users _users;
    private readonly Saboteur _saboteur;
    private Slot _lookAt;

    private Episode(World world)
    {
        _world = world;
        _folder = Path.Combine(Directory.Exists("/dev/shm") ? "/dev/shm" : Path.GetTempPath(), $"vdesat-campaign-{Guid.NewGuid():N}");
        var link = new FeederLink(world);
        _silence = new SilenceCheck(world);
        _gateway = new GatewayComputer(world, Path.Combine(_folder, "gateway"), link.Ground);
        link.Ground.Published += frame => _silence.NoteDeparture(frame, _gateway.Starts);
        _payload = new PayloadComputer(world, Path.Combine(_folder, "payload"), link.Payload, _silence);
        ShipComputer[] ships = [AddShip(257_000_001), AddShip(257_000_002)];
        _computers = [_gateway, _payload, .. ships];
        _deliveries = new DeliveryCheck(world, _gateway, ships);
        _users = new Users(world, _gateway, ships, _deliveries, _silence);
        _saboteur = new Saboteur(world, link, _computers);
    }

    public static Outcome Run(int seed, TextWriter? trace = null)
    {
        using var world = new World(seed, trace);
        using var episode = new Episode(world);
        try
        {
            episode.Storm();
            if (world.Failure is null)
            {
                episode.Calm();
            }
        }
        catch (Exception e)
        {
            world.Fail($"a failed check or an exception: {e}");
        }

        return new Outcome(seed, world.Failure, world.Digest, world.Elapsed.TotalHours, world.Counts);
    }

    public void Dispose()
    {
        Array.ForEach(_computers, computer => computer.Dispose());
        Directory.Delete(_folder, recursive: true);
    }

    private ShipComputer AddShip(uint mmsi)
    {
        var ship = new ShipComputer(_world, mmsi, Path.Combine(_folder, $"{mmsi}"));
        ship.Transmitted += _payload.Hear;
        _payload.Transmitted += ship.Hear;
        return ship;
    }

    private void Storm()
    {
        _gateway.Turn();
        var satellite = new SatelliteSettings(PayloadComputer.Satellite) { Key = PayloadComputer.Key };
        _gateway.Ask(core => core.Satellites.SetAsync(satellite).GetAwaiter().GetResult());

        // Dense faults overlap, and sparse ones let transfers get far enough to be hit in their last steps.
        double faultEveryS = _world.Between(10, 60);
        RunFor(StormS, () =>
        {
            _saboteur.Turn();
            Sometimes(faultEveryS, _saboteur.Act);
            Sometimes(MessageEveryS, _users.Send);
            Sometimes(SilenceEveryS, Silence);
            Sometimes(CancelEveryS, _users.Cancel);
        });
    }

    private void Silence()
    {
        _users.Silence();
        _saboteur.Ambush(_payload);
    }

    private void Calm()
    {
        _saboteur.Retire();
        _world.Note("the calm begins");
        do
        {
            RunFor(LookEveryS);
        }
        while (_world.Failure is null && _world.Elapsed.TotalSeconds < StormS + LongestCalmS && _deliveries.FindUnfinished() is not null);

        RunFor(AfterwardsS);
        _deliveries.Conclude();
    }

    private void Sometimes(double everyS, Action act)
    {
        if (_world.Chance(TurnS / everyS))
        {
            act();
        }
    }

    private void RunFor(double seconds, Action? eachTurn = null)
    {
        for (Slot end = _world.Now + World.Slots(seconds); _world.Now < end && _world.Failure is null;)
        {
            _world.Now += PacketDriver.TurnSlots;
            eachTurn?.Invoke();
            _users.Turn();
            _gateway.Turn();
            _deliveries.Turn();
            foreach (Computer station in _computers.AsSpan(1))
            {
                station.Turn();
            }

            LookAtTelemetry();
        }
    }

    private void LookAtTelemetry()
    {
        if (_world.Now >= _lookAt)
        {
            _lookAt = _world.Now + World.Slots(LookEveryS);
            if (_payload.IsInSafeMode)
            {
                _users.Revive();
            }
        }
    }
}
