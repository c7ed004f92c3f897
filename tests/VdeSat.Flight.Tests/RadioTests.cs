using VdeSat.Codec;

namespace VdeSat.Flight.Tests;

public sealed class RadioTests
{
    private readonly Air _air = new();

    // The rig fails any run in which a burst, late by the path delay, arrives while its receiver transmits 2 ms early.
    [Theory]
    [InlineData(600)]
    [InlineData(1700)]
    [InlineData(3000)]
    public void Half_duplex_never_transmits_while_a_burst_arrives_clause_2_1_1(double rangeKm)
    {
        _air.Loss = 0.1;
        TestSatellite satellite = _air.AddSatellite();
        for (int index = 0; index < 8; index++)
        {
            TestShip ship = _air.AddShip();
            ship.RangeKm = rangeKm;
            satellite.SendFile(ship.Id, _air.Bytes(60_000));
            ship.SendFile(_air.Bytes(60_000));
        }

        _air.Run(10);

        var subframes = _air.Log.Where(burst => burst.IsFragment)
            .GroupBy(burst => (burst.Sent.Slot.Frame, (burst.Sent.Slot.InFrame - 90) / 720)).ToList();
        Assert.True(subframes.Count(bursts => bursts.Any(burst => burst.Ship is null) && bursts.Any(burst => burst.Ship is not null)) >= 10);
        Assert.All(subframes, bursts => Assert.DoesNotContain(bursts.SkipWhile(burst => burst.Ship is null), burst => burst.Ship is null));
    }

    [Fact]
    public void Full_duplex_uses_both_directions_at_once_and_so_finishes_sooner_clause_2_8()
    {
        Air half = new();
        half.AddSatellite();
        _air.AddSatellite(new() { Satellite = 1, IsFullDuplex = true });

        BoardTests.Exchange(half, ships: 4, minutes: 20, bytes: 100_000);
        BoardTests.Exchange(_air, ships: 4, minutes: 20, bytes: 100_000);

        Burst[] down = [.. _air.Log.Where(burst => burst.IsFragment && burst.Ship is null)];
        Assert.Contains(_air.Log,
            up => up.IsFragment && up.Ship is not null && down.Any(other => other.Start <= up.Start && up.End <= other.End));
        Assert.True(_air.Minutes < 0.85 * half.Minutes, $"{_air.Minutes} against {half.Minutes}");
    }

    [Theory]
    [InlineData(0, 46)]
    [InlineData(1, 49)]
    public void Precompensation_leaves_under_50_Hz_over_every_burst_of_an_overhead_pass_D14(int pair, double cn0DbHz)
    {
        TestSatellite satellite = _air.AddSatellite(new() { Satellite = 1, Pairs = 1 << pair });
        TestShip ship = _air.AddShip();
        ship.DownlinkDbHz = (_, _) => cn0DbHz;
        DopplerPoint[] table = [.. Enumerable.Range(0, 64)
            .Select(point => new DopplerPoint(Air.Start + (460 * point), (int)DopplerHz(460 * point * Slot.Seconds)))];
        Assert.Equal(Reason.None, satellite.Core.SetDoppler(ship.Id, 0, table));
        satellite.SendFile(ship.Id, _air.Bytes(1_200_000));

        _air.Run(12);

        Assert.All(_air.Log.Where(burst => !burst.IsFragment),
            burst => Assert.Equal((0, 0), (burst.Sent.ShiftHz, burst.Sent.ShiftRateHzPerS)));
        Assert.True(_air.Log.Last(burst => burst.IsFragment).Sent.Slot > Air.At(11.5));
        foreach (Burst burst in _air.Log.Where(burst => burst.IsFragment))
        {
            for (double intoS = 0; intoS <= burst.Waveform.DurationS; intoS += burst.Waveform.DurationS / 4)
            {
                double seenHz = DopplerHz(((burst.Sent.Slot - Air.Start) * Slot.Seconds) + intoS) * burst.Sent.CarrierHz / 161_912_500;
                Assert.InRange(seenHz + burst.Sent.ShiftHz + (burst.Sent.ShiftRateHzPerS * intoS), -50, 50);
            }
        }
    }

    [Theory]
    [InlineData("switched off")]
    [InlineData("ended")]
    [InlineData("another ship's")]
    [InlineData("refused")]
    public void Without_a_valid_table_bursts_go_unshifted(string state)
    {
        TestSatellite satellite = _air.AddSatellite();
        TestShip ship = _air.AddShip();
        DopplerPoint[] table = [new(Air.Start, state == "refused" ? 9000 : 3000), new(Air.At(state == "ended" ? 0.2 : 10), 2000)];
        Reason reason = satellite.Core.SetDoppler(state == "another ship's" ? new StationId(5) : ship.Id, 0, table);
        satellite.Core.IsDopplerEnabled = state != "switched off";
        satellite.SendFile(ship.Id, _air.Bytes(5000));

        _air.Run(1);

        Assert.Equal(state == "refused" ? Reason.BadArgument : Reason.None, reason);
        Assert.Single(ship.Inbox);
        Assert.All(_air.Log, burst => Assert.Equal(0, burst.Sent.ShiftHz));
    }

    [Fact]
    public void Silence_lasts_until_every_cause_is_lifted_and_the_transfer_then_resumes()
    {
        TestSatellite satellite = _air.AddSatellite();
        long id = satellite.SendFile(_air.AddShip().Id, _air.Bytes(100_000));
        long expiring = satellite.SendFile(new StationId(300_000_000), [1], message => message.Expiry = Air.At(2));
        _air.Run(0.5);
        int sent = _air.Log.Count(burst => burst.Ship is null);

        satellite.Core.SetSilence(SilenceCause.TimeLock, true);
        satellite.Core.SetSilence(SilenceCause.Command, true);
        _air.Run(2);
        satellite.Core.SetSilence(SilenceCause.TimeLock, false);
        _air.Run(2);
        Assert.Equal(sent, _air.Log.Count(burst => burst.Ship is null));
        Assert.Equal(EventCode.Expired, satellite.Outcome(expiring)?.Code);
        satellite.Core.SetSilence(SilenceCause.Command, false);
        _air.Run(4);

        Assert.Equal(EventCode.Delivered, satellite.Outcome(id)?.Code);
    }

    [Fact]
    public void A_quiet_pair_carries_nothing_in_its_quiet_time_Annex_6_clause_4()
    {
        TestSatellite satellite = _air.AddSatellite(new() { Satellite = 1, Pairs = 0b100 });
        Assert.Equal(Reason.None, satellite.Core.AddQuiet(0b11_1100, new(Air.At(0.5), Air.At(4))));

        BoardTests.Exchange(_air, ships: 1, minutes: 15, bytes: 60_000);

        Assert.DoesNotContain(_air.Log, burst => burst.Sent.CarrierHz is not (161_912_500 or 157_312_500)
            && burst.End > Air.At(0.5).Index && burst.Start < Air.At(4).Index);
    }

    // A straight flyby at 7.56 km/s and 600 km, which bends more sharply than a real orbit does.
    private static double DopplerHz(double seconds)
    {
        double alongKm = 7.56 * (seconds - 390);
        return -161_912_500 / 299_792.458 * 7.56 * alongKm / double.Hypot(600, alongKm);
    }
}
