using NodaTime;
using VdeSat.Feeder;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Ships;
using VdeSat.Orbits;

namespace VdeSat.Gateway.Tests;

public sealed class MulticastTests : IDisposable
{
    private static readonly Orbit NorSat2 = new(Rig.NorSat2);

    private readonly Rig _rig = new(options => options with { DopplerTables = true });
    private readonly List<Instant> _copies = [];

    public void Dispose() => _rig.Dispose();

    [Fact]
    public async Task Every_ship_under_the_pass_gets_its_copies_clear_of_horizon_and_zenith_and_it_is_sent_within_the_pass()
    {
        GroundPosition[] ships = [new(72, 20), new(74, 30), new(70.5, 35), new(66, 5)];
        ScriptedPayload payload = await StartAsync(ships);

        long id = await _rig.SendAsync(Rig.Message(to: 0));
        _rig.Run(13, () => Transmit(payload));

        Assert.Equal((MessageState.Sent, false), (_rig.Get(id).State, _rig.Get(id).Open));
        Assert.All(ships, ship => Assert.True(CopiesHeard(ship, minDeg: 5, maxDeg: 60) >= 3));
    }

    [Fact]
    public async Task A_sent_multicast_goes_on_to_ships_elsewhere_across_a_restart_and_then_stops()
    {
        GroundPosition[] ships = [new(72, 20), new(-50, 100), new(10, -140)];
        ScriptedPayload payload = await StartAsync(ships);
        long id = await _rig.SendAsync(Rig.Message(to: 0) with { Repeats = 2 });
        _rig.Run(13, () => Transmit(payload));
        Assert.Equal((MessageState.Sent, true), (_rig.Get(id).State, _rig.Get(id).Open));

        _rig.Restart();
        _rig.Run(14 * 60, () => Transmit(payload));

        Assert.Equal((MessageState.Sent, false), (_rig.Get(id).State, _rig.Get(id).Open));

        // A pass too short for two copies adds a third.
        Assert.All(ships, ship => Assert.InRange(CopiesHeard(ship, minDeg: 0, maxDeg: 90), 2, 3));
        Assert.Equal(_copies.Count, ships.Sum(ship => CopiesHeard(ship, minDeg: 0, maxDeg: 90)));
        Assert.Single(payload.Commands.Where(c => c.Submit is not null).Select(c => c.Submit.Data).Distinct());
    }

    [Fact]
    public async Task A_ship_that_may_be_listening_to_another_satellite_is_served_by_both()
    {
        ScriptedPayload first = await StartAsync([Rig.Barents]);
        ScriptedPayload second = await _rig.AddSatelliteAsync(2, Rig.Trailing(1));

        long id = await _rig.SendAsync(Rig.Message(to: 0));
        _rig.Run(13, () => Array.ForEach([first, second], Transmit));

        Assert.Equal(MessageState.Sent, _rig.Get(id).State);
        Assert.All([first, second], payload => Assert.Contains(payload.Commands, command => command.Submit is not null));
        _rig.Run(120, () => Array.ForEach([first, second], Transmit));
        Assert.False(_rig.Get(id).Open);
    }

    [Fact]
    public async Task A_large_fleet_is_reached_within_a_day()
    {
        var random = new Random(3);
        GroundPosition[] ships = [.. Enumerable.Range(0, 400).Select(_ => new GroundPosition(random.Next(30, 80), random.Next(-40, 40)))];
        ScriptedPayload payload = await StartAsync(ships);

        long id = await _rig.SendAsync(Rig.Message(to: 0));
        _rig.Run(24 * 60, () => Transmit(payload));

        Assert.False(_rig.Get(id).Open);
        Assert.All(ships, ship => Assert.NotEqual(0, CopiesHeard(ship, minDeg: 0, maxDeg: 90)));
    }

    [Fact]
    public async Task An_area_is_served_where_no_ship_is_known_with_a_doppler_table_if_it_is_small()
    {
        ScriptedPayload payload = await StartAsync([new(-50, 100)]);

        long id = await _rig.SendAsync(Rig.Message(to: 0) with { Area = new Area(72, 20, 100) });
        _rig.Run(13, () => Transmit(payload));

        Assert.False(_rig.Get(id).Open);
        Assert.InRange(CopiesHeard(Rig.Barents, minDeg: 5, maxDeg: 60), 3, 4);
        Assert.Equal(payload.Commands[^2].Submit.MessageId, payload.Commands[^1].DopplerTable.MessageId);
    }

    [Fact]
    public async Task With_nothing_to_aim_at_each_satellite_sends_it_from_the_next_board_on()
    {
        ScriptedPayload[] payloads = [await _rig.AddSatelliteAsync(1), await _rig.AddSatelliteAsync(2)];

        long id = await _rig.SendAsync(Rig.Message(to: 0));
        _rig.Run(10, () => Array.ForEach(payloads, Transmit));

        Assert.Equal((MessageState.Sent, false), (_rig.Get(id).State, _rig.Get(id).Open));
        Assert.Equal((6, Rig.Start + Duration.FromMinutes(1)), (_copies.Count, _copies[0]));
    }

    private async Task<ScriptedPayload> StartAsync(GroundPosition[] ships)
    {
        await _rig.Core.Directory.SetPositionsAsync([.. ships.Select((ship, i) => new ShipPosition
        {
            Mmsi = Rig.Ship + (uint)i,
            LatitudeDeg = ship.LatitudeDeg,
            LongitudeDeg = ship.LongitudeDeg,
            Time = Rig.Start,
        })]);
        return await _rig.AddSatelliteAsync(1, Rig.NorSat2);
    }

    private void Transmit(ScriptedPayload payload)
    {
        foreach (Submit done in payload.OnBoard.FindAll(submit => Rig.Time(submit.Windows[^1].EndSlot) <= _rig.Now))
        {
            _copies.AddRange(done.Windows.Select(window => Rig.Time(window.StartSlot)));
            payload.Say(done, MessageStep.Sent);
        }
    }

    private int CopiesHeard(GroundPosition ship, double minDeg, double maxDeg) => _copies.Count(start =>
        Enumerable.Range(0, 4).Select(i => ship.LookAt(NorSat2.StateAt(start + Duration.FromSeconds(15 * i))).ElevationDeg)
            .All(elevationDeg => elevationDeg >= minDeg && elevationDeg <= maxDeg));
}
