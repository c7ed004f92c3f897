using OxyPlot;
using OxyPlot.Axes;
using VdeSat.Codec;
using VdeSat.Orbits;
using VdeSat.Reports;
using VdeSat.Sim.Results;
using VdeSat.Sim.World;

namespace VdeSat.Sim.Reports;

/// <summary>
/// One pass in the report: sky track, Doppler, link budget and slot timeline. Lines are the truth; dots are what receivers measured.
/// </summary>
internal sealed class PassSection
{
    private const int MaxTracks = 8;
    private const int MaxTimelines = 3;
    private const int MaxDots = 250;

    private static readonly int[] DownlinkThresholds = [32, 33, 34, 27];
    private static readonly int[] UplinkThresholds = [20, 22, 23, 24];

    private readonly RunResult _run;
    private readonly double _fromS;
    private readonly double _toS;
    private readonly List<Track> _tracks;

    private PassSection(RunResult run, double fromS, double toS)
    {
        (_run, _fromS, _toS) = (run, fromS, toS);
        double[] times = [.. Enumerable.Range(0, 201).Select(i => double.Lerp(fromS, toS, i / 200.0))];
        _tracks =
        [
            .. (from ship in run.Spotlight.Ships
                from satellite in run.Space.Satellites
                let looks = times.Select(t => (t, ship.Spec.PositionAfter(t).LookAt(satellite.StateAt(t)))).ToArray()
                where looks.Any(look => look.Item2.ElevationDeg > 0)
                select new Track(ship, satellite, looks)).Take(MaxTracks),
        ];
    }

    public static void Add(HtmlReport page, RunResult run)
    {
        page.Section(run.Spotlight.Passes.Count > 1 ? "Passes" : "The pass");
        if (run.Spotlight.Ships.Count < run.Space.Ships.Count || run.Spotlight.Passes.Count == 0)
        {
            page.Paragraph(run.Spotlight.Passes.Count == 0
                ? $"No satellite rose above the horizon of the scenario's first {Wording.Count(run.Spotlight.Ships.Count, "ship")}."
                : $"The first passes over the scenario's first {run.Spotlight.Ships.Count} ships.");
        }

        foreach ((int i, (double fromS, double toS)) in run.Spotlight.Passes.Index())
        {
            var pass = new PassSection(run, fromS, toS);
            if (run.Spotlight.Passes.Count == 1)
            {
                pass.Draw(page);
            }
            else
            {
                page.Folded($"{pass.ClockAt(fromS)} to {pass.ClockAt(toS)} UTC", open: i == 0, () => pass.Draw(page));
            }
        }
    }

    private void Draw(HtmlReport page)
    {
        page.Key(_tracks.Select(Label));
        page.Plot(Sky(), "Sky track: elevation and azimuth from each ship. A dot marks where it starts.", 350, 300);
        page.Plot(Doppler(), "Doppler on channel 2226. Dots are the offsets that the ships measured, with both oscillators' errors.", 680, 300);
        page.Plot(Budget(downlink: true), "Downlink C/N0 against link thresholds. Dots are the ships' measurements.", 515, 300);
        page.Plot(Budget(downlink: false), "Uplink C/N0 at full power. Dots are the satellite's measurements, after power control.", 515, 300);
        foreach (SatelliteNode satellite in _tracks.Select(track => track.Satellite).Distinct().Take(MaxTimelines))
        {
            SlotTimeline.Add(page, _run, satellite, _fromS, _toS);
        }
    }

    private Chart Sky()
    {
        string[] points = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];
        var chart = new Chart(
            new AngleAxis
            {
                Minimum = 0,
                Maximum = 360,
                MajorStep = 45,
                StartAngle = 90,
                EndAngle = -270,
                LabelFormatter = deg => points[(int)Math.Round(deg / 45) % 8],
            },
            new MagnitudeAxis { Minimum = 0, Maximum = 90, MajorStep = 30, LabelFormatter = deg => deg is > 0 and < 90 ? $"{90 - deg:0}°" : "" });
        (chart.Model.PlotType, chart.Model.PlotAreaBorderThickness) = (PlotType.Polar, new OxyThickness(0));
        chart.X.MinorGridlineStyle = chart.Y.MinorGridlineStyle = LineStyle.None;
        foreach ((int i, Track track) in _tracks.Index())
        {
            (double, double)[] line =
                [.. track.Looks.Where(at => at.Look.ElevationDeg > 0).Select(at => (90 - at.Look.ElevationDeg, at.Look.AzimuthDeg))];
            chart.Line(null, line, Chart.Colour(i));
            chart.Line(null, line[..1], Chart.Colour(i), markers: true);
        }

        return chart;
    }

    private Chart Doppler()
    {
        double carrierHz = Channels.CentreHz(Channels.UpperBoardChannel);
        Chart chart = OverTime("Doppler (Hz)");
        foreach ((int i, Track track) in _tracks.Index())
        {
            Trace(chart, i, look => look.DopplerHz(carrierHz));
            Dots(chart, i, track.Ship, track.Satellite, m => m.Link == LinkId.DownlinkSignalling ? m.FrequencyOffsetHz : double.NaN);
        }

        return chart;
    }

    private Chart Budget(bool downlink)
    {
        Chart chart = OverTime("C/N0 (dBHz)");
        (chart.Y.Minimum, chart.Y.MinimumRange) = (28, downlink ? 26 : 36);
        foreach ((int i, Track track) in _tracks.Index())
        {
            LinkBudget budget = track.Satellite.Spec.Budget;
            Trace(chart, i, look => downlink
                ? budget.DownlinkCarrierDbm(look.ElevationDeg, look.RangeKm) - track.Ship.NoiseDbmPerHz
                : budget.UplinkCn0DbHz(look.ElevationDeg, look.RangeKm));
            Dots(chart, i, downlink ? track.Ship : track.Satellite, downlink ? track.Satellite : track.Ship, m => m.Cn0DbHz);
        }

        foreach (int link in downlink ? DownlinkThresholds : UplinkThresholds)
        {
            chart.Level($"Link {link}", Waveform.For(new LinkId(link)).ThresholdCn0DbHz);
        }

        return chart;
    }

    private Chart OverTime(string title)
    {
        // The axis counts minutes of the UTC day, so that its ticks fall on whole ones.
        var chart = new Chart("UTC", title);
        (chart.X.Minimum, chart.X.Maximum, chart.X.MinimumMajorStep) = (MinuteAt(_fromS), MinuteAt(_toS), 1);
        chart.X.LabelFormatter = minute => $"{(int)Math.Round(minute) / 60 % 24:00}:{(int)Math.Round(minute) % 60:00}";
        return chart;
    }

    private void Trace(Chart chart, int track, Func<Look, double> value) => chart.Line(
        null, _tracks[track].Looks.Select(at => (MinuteAt(at.Seconds), at.Look.ElevationDeg > 0 ? value(at.Look) : double.NaN)),
        Chart.Colour(track));

    private void Dots(Chart chart, int track, Node receiver, Node sender, Func<Measurement, double> value)
    {
        (double X, double Y)[] dots =
        [
            .. from measurement in receiver.Measurements
               let seconds = _run.Space.Timeline.SecondsAt(measurement.Slot)
               where measurement.Sender == sender.Id && seconds >= _fromS && seconds < _toS && double.IsFinite(value(measurement))
               select (MinuteAt(seconds), value(measurement)),
        ];
        chart.Points(null, dots.Where((_, i) => i % (1 + (dots.Length / MaxDots)) == 0), OxyColor.FromAColor(130, Chart.Colour(track)), 1.7);
    }

    private double MinuteAt(double seconds) =>
        ((_run.Space.Timeline.First.Index % (1440 * Slot.PerFrame) * Slot.Seconds) + seconds) / 60;

    private string ClockAt(double seconds) => Wording.Clock(_run.Space.Timeline.TimeAt(seconds))[..8];

    private string Label(Track track) =>
        _run.Space.Satellites.Count > 1 ? $"{track.Ship.Spec.Label} and {track.Satellite.Spec.Label}" : track.Ship.Spec.Label;

    private sealed record Track(ShipNode Ship, SatelliteNode Satellite, (double Seconds, Look Look)[] Looks);
}
