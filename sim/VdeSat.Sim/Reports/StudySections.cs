using VdeSat.Reports;
using VdeSat.Sim.Results;
using VdeSat.Sim.Running;

namespace VdeSat.Sim.Reports;

/// <summary>The statistics of a run: latency, use of the channels and coverage.</summary>
internal static class StudySections
{
    private const int MaxPoints = 150;
    private const double LongRunS = 3 * 3600;

    public static void Add(HtmlReport page, RunResult run)
    {
        if (run.All.LatenciesS.Count > 0)
        {
            AddLatency(page, run);
        }

        AddChannelUse(page, run);
        AddCoverage(page, run);
    }

    private static void AddLatency(HtmlReport page, RunResult run)
    {
        (string Name, Tally Tally)[] kinds = [.. run.All.Messages.GroupBy(KindOf)
            .OrderBy(kind => kind.Key, StringComparer.Ordinal).Select(kind => (kind.Key, new Tally(kind)))];
        var chart = new Chart("Latency (min)", "Share of messages (%)");
        (chart.X.Minimum, chart.Y.Minimum, chart.Y.Maximum) = (0, 0, 103);
        foreach ((string name, Tally tally) in kinds)
        {
            int stride = 1 + (tally.LatenciesS.Count / MaxPoints);
            chart.Line(name, tally.LatenciesS.Index().Where(at => at.Index % stride == 0 || at.Index == tally.LatenciesS.Count - 1)
                .SelectMany(at => new[] { at.Index, at.Index + 1 }.Select(count => (at.Item / 60, 100.0 * count / tally.Messages.Count))));
        }

        page.Section("Latency", "From submission until the receiving end said that it had the message; for a broadcast, until it was sent.")
            .Plot(chart, "Messages delivered within a time. A curve ends at its delivery ratio.", height: 280)
            .Table(["Traffic", "Messages", "Delivery ratio", "Median", "95th percentile", "Longest"], kinds.Select(kind => new TableCell[]
            {
                kind.Name, $"{kind.Tally.Messages.Count:N0}", Wording.Percent(kind.Tally.DeliveryRatio),
                Wording.Seconds(kind.Tally.LatencyS(0.5)), Wording.Seconds(kind.Tally.LatencyS(0.95)), Wording.Seconds(kind.Tally.LatencyS(1)),
            }));
    }

    private static void AddChannelUse(HtmlReport page, RunResult run)
    {
        ChannelUse[] bins = [.. run.Frames.Chunk(1 + (run.Frames.Count / MaxPoints)).Select(ChannelUse.Sum)];
        (double unitS, string axis) = run.DurationS > LongRunS ? (3600, "Hours from the start") : (60, "Minutes from the start");
        void Line(Chart chart, string name, Func<ChannelUse, double?> value) =>
            chart.Line(name, bins.Select(bin => (bin.EndS / unitS, value(bin) ?? double.NaN)), markers: bins.Length < 30);

        var use = new Chart(axis, "Use (%)");
        Line(use, "ASC", bin => 100 * bin.AscShare);
        Line(use, "Data down", bin => 100 * bin.DownlinkShare);
        Line(use, "Data up", bin => 100 * bin.UplinkShare);
        var rac = new Chart(axis, "Bursts a window");
        Line(rac, "Sent", bin => bin.RacLoad);
        Line(rac, "Lost", bin => bin.RacLoad * (bin.RacLostShare ?? 0));
        use.X.Minimum = use.Y.Minimum = rac.X.Minimum = rac.Y.Minimum = 0;

        ChannelUse all = ChannelUse.Sum(run.Frames);
        page.Section("Channel use",
            $"Counted while a satellite has a ship in view. Over the run the ASC was {Wording.Percent(all.AscShare)} full, and the data "
                + $"channels {Wording.Percent(all.DownlinkShare + all.UplinkShare)}. "
                + $"The RAC lost {all.RacLost:N0} of {Wording.Count(all.RacSent, "burst")}.")
            .Plot(use, "ASC and data channel use.", 515, 280)
            .Plot(rac, "RAC load, in bursts for each five-slot window.", 515, 280);
    }

    private static void AddCoverage(HtmlReport page, RunResult run)
    {
        List<LatitudeBand> bands = run.ByLatitude();
        page.Section("Coverage by latitude");
        if (bands.Count > 2)
        {
            Chart Bars(string title, Func<LatitudeBand, double?> value)
            {
                var chart = new Chart("Latitude (°)", title);
                chart.Boxes(null, bands.Select(band => (band.SouthDeg + 0.3, band.NorthDeg - 0.3, 0.0, value(band) ?? 0)));
                chart.Y.Minimum = 0;
                return chart;
            }

            page.Plot(Bars("Time in view (%)", band => 100 * band.InViewShare), "Time with a satellite above the horizon.", 515, 260)
                .Plot(Bars("Median latency (min)", band => band.Tally.LatencyS(0.5) / 60), "Median latency.", 515, 260);
        }

        page.Table(["Latitude", "Ships", "Time in view", "Longest wait", "Messages", "Delivery ratio", "Median latency"],
            bands.Select(band => new TableCell[]
        {
            $"{band.SouthDeg}° to {band.NorthDeg}°", $"{band.Ships:N0}", Wording.Percent(band.InViewShare), Wording.Seconds(band.LongestGapS),
            $"{band.Tally.Messages.Count:N0}", Wording.Percent(band.Tally.DeliveryRatio), Wording.Seconds(band.Tally.LatencyS(0.5)),
        }));
    }

    private static string KindOf(Tracked message) => message switch
    {
        { IsBroadcast: true } => "Broadcast",
        { IsFromShore: true } => "Shore to ship",
        { IsToShore: true } => "Ship to shore",
        _ => "Ship to ship",
    };
}
