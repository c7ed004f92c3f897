using Xunit.Abstractions;

namespace VdeSat.Orbits.Tests;

/// <summary>The expected figures are the Recommendations' own, for 0°, 10°, … 90° of elevation.</summary>
public class LinkBudgetTests(ITestOutputHelper output)
{
    [Fact]
    public void Table_54_the_greatest_EIRP()
    {
        Matches(row => row.RangeKm, [2829, 1932, 1392, 1075, 882, 761, 683, 635, 608, 600], tolerance: 0.6);
        Matches(row => row.PfdMaskDb, [-149.0, -147.4, -145.8, -144.2, -142.6, -139.4, -134.0, -133.0, -132.0, -131.0]);
        Matches(row => row.MaxEirpDbw, [-9.0, -10.7, -11.9, -12.6, -12.7, -10.7, -6.3, -6.0, -5.3, -4.4], channelHz: 4000);
        Matches(row => row.MaxEirpDbw, [2.0, 0.3, -1.0, -1.6, -1.7, 0.2, 4.7, 5.0, 5.6, 6.5]);
        Matches(row => row.MaxEirpDbw, [5.0, 3.3, 2.0, 1.4, 1.3, 3.2, 7.7, 8.0, 8.7, 9.5], channelHz: 100_000);
        Matches(row => row.MaxEirpDbw, [6.8, 5.1, 3.8, 3.2, 3.0, 5.0, 9.4, 9.8, 10.4, 11.3], channelHz: 150_000);
    }

    [Fact]
    public void Table_55_the_margin_to_the_mask()
    {
        Matches(row => row.SatelliteGainDbi, [8, 8, 8, 7.8, 6.9, 5.5, 3.6, 0.7, -2.2, -5.5]);
        Matches(row => row.ChannelEirpDbw, [-1.4, -1.4, -1.4, -1.6, -2.5, -3.9, -5.8, -8.7, -11.6, -14.9]);
        Matches(row => row.PfdMarginDb, [3.4, 1.7, 0.4, 0.0, 0.8, 4.1, 10.5, 13.7, 17.2, 21.4]);
    }

    [Fact]
    public void Table_56_the_downlink()
    {
        Matches(row => row.SatelliteEirpDbw, [-2.2, -2.2, -2.2, -2.4, -3.3, -4.7, -6.6, -9.5, -12.4, -15.7]);
        Matches(row => row.PathLossDb, [145.7, 142.4, 139.5, 137.3, 135.5, 134.3, 133.3, 132.7, 132.3, 132.2]);
        Matches(row => row.DownlinkCarrierDbm, [-117.8, -114.5, -112.2, -111.6, -111.8, -113.4, -115.9, -119.1, -127.7, -140.9]);
        Matches(row => row.DownlinkCn0DbHz, [50.5, 53.8, 56.2, 56.7, 56.5, 54.9, 52.5, 49.2, 40.7, 27.5]);
        Matches(row => row.DownlinkCn0I0DbHz, [43.2, 46.5, 48.8, 49.4, 49.2, 47.6, 45.1, 41.8, 33.3, 20.1]);
    }

    [Fact]
    public void Table_58_the_uplink()
    {
        Matches(row => row.ShipEirpDbw, [10.8, 10.8, 10.3, 8.8, 7.8, 6.3, 4.8, 3.8, -2.2, -12.2]);
        Matches(row => row.UplinkCarrierDbw, [-130.9, -127.6, -125.2, -124.7, -124.9, -126.5, -128.9, -132.2, -140.7, -153.9]);
        Matches(row => row.UplinkCn0DbHz, [72.0, 75.3, 77.6, 78.2, 78.0, 76.4, 73.9, 70.7, 62.1, 48.9]);
    }

    [Fact]
    public void The_isoflux_antenna_has_the_margins_of_the_first_edition() => Matches(
        row => row.PfdMarginDb,
        [2.0, 0.8, 0.0, 0.9, 2.3, 6.2, 11.7, 14.0, 15.6, 17.0],
        options: new() { Antenna = SatelliteAntenna.Isoflux, SignalBandwidthHz = 25_000, SatellitePowerDbw = -5 });

    [Theory]
    [InlineData(350, SatelliteAntenna.Yagi, 42_000)]
    [InlineData(1200, SatelliteAntenna.Yagi, 141_000)]
    [InlineData(800, SatelliteAntenna.Isoflux, 90_000)]
    public void The_default_power_just_touches_the_mask(double altitudeKm, SatelliteAntenna antenna, double bandwidthHz)
    {
        var budget = new LinkBudget(new() { AltitudeKm = altitudeKm, Antenna = antenna, SignalBandwidthHz = bandwidthHz });
        var louder = new LinkBudget(budget.Options with { SatellitePowerDbw = budget.SatellitePowerDbw + 2 });

        Assert.Equal(0, Enumerable.Range(0, 9000).Min(i => budget.MaskMarginDb(i / 100.0, budget.RangeKm(i / 100.0))), 0.02);
        Assert.Equal(-2, louder.LeastMaskMarginDb, 1e-9);
    }

    [Fact]
    public void Nothing_crosses_the_horizon()
    {
        Assert.Equal(double.NegativeInfinity, new LinkBudget().DownlinkCn0DbHz(-0.1, 2840));
        Assert.Equal(double.NegativeInfinity, new LinkBudget().UplinkCn0DbHz(-0.1, 2840));
    }

    private void Matches(
        Func<BudgetRow, double> value, double[] table, double channelHz = 50_000, double tolerance = 0.2, LinkBudgetOptions? options = null)
    {
        var budget = new LinkBudget(options);
        double worst = table.Select((expected, i) => Math.Abs(value(new BudgetRow(budget, channelHz, 10 * i)) - expected)).Max();
        output.WriteLine($"largest difference {worst:0.000}");
        Assert.InRange(worst, 0, tolerance);
    }
}
