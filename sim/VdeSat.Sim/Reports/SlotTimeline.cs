using OxyPlot;
using OxyPlot.Series;
using VdeSat.Codec;
using VdeSat.Reports;
using VdeSat.Sim.Channel;
using VdeSat.Sim.Results;
using VdeSat.Sim.World;

namespace VdeSat.Sim.Reports;

/// <summary>Draws every burst of a pass in its slots: one row a frame, with the downlink above the uplink.</summary>
internal static class SlotTimeline
{
    private const double Lane = 0.42;

    private static readonly (string Name, string Colour)[] Kinds =
    [
        ("Bulletin board", "#B4BEC8"), ("ASC", "#5B4B8A"), ("Data down", "#0072B2"), ("Data up", "#009E73"), ("Retransmission", "#E69F00"),
        ("DSCH and RAC", "#CC79A7"),
    ];

    public static void Add(HtmlReport page, RunResult run, SatelliteNode satellite, double fromS, double toS)
    {
        Timeline timeline = run.Space.Timeline;
        long firstFrame = (timeline.First + (long)(fromS / Slot.Seconds)).Frame;
        int frames = (int)((timeline.First + (long)(toS / Slot.Seconds) - 1).Frame - firstFrame) + 1;
        AirBurst[] bursts = [.. run.Air.Bursts.Where(burst => burst.StartS >= fromS && burst.StartS < toS && Concerns(burst, satellite))];

        var chart = new Chart("Slot in the frame", "Frame (UTC)");
        (chart.X.Minimum, chart.X.Maximum, chart.X.MajorStep) = (0, Slot.PerFrame, 180);
        (chart.Y.Minimum, chart.Y.Maximum, chart.Y.MajorStep, chart.Y.StartPosition, chart.Y.EndPosition) = (-0.6, frames - 0.4, 1, 1, 0);
        chart.Y.LabelFormatter = row => Wording.Clock(Timeline.TimeOf(new Slot((firstFrame + (long)Math.Round(row)) * Slot.PerFrame)))[..5];

        (double X0, double X1, double Y0, double Y1) Box(AirBurst burst)
        {
            Slot slot = burst.Transmission.Slot;
            double top = slot.Frame - firstFrame - (burst.IsDownlink ? Lane : 0);
            return (slot.InFrame, slot.InFrame + Math.Max(4, burst.Waveform.Slots - 2), top, top + Lane);
        }

        foreach ((string name, string colour) in Kinds)
        {
            chart.Boxes(name, bursts.Where(burst => KindOf(burst) == name).Select(Box).Distinct(), OxyColor.Parse(colour));
        }

        // Signalling goes out whether or not anyone is there, so only bursts that somebody waited for can be lost.
        ScatterSeries lost = chart.Points(
            "Nobody decoded it",
            bursts.Where(burst => !burst.WasHeard
                && burst.End < run.Space.Next && AirLog.FunctionOf(burst) is not (SlotFunction.Bbsc or SlotFunction.Asc))
                .Select(Box).Select(box => ((box.X0 + box.X1) / 2, (box.Y0 + box.Y1) / 2)).Distinct(),
            size: 3.5);
        (lost.MarkerType, lost.MarkerStroke, lost.MarkerStrokeThickness) = (MarkerType.Cross, OxyColor.Parse("#C00000"), 1.6);
        page.Plot(chart, $"Slot timeline of {satellite.Spec.Label}. In each frame the downlink is drawn above the uplink.",
            height: 110 + (24 * frames));
    }

    private static bool Concerns(AirBurst burst, SatelliteNode satellite)
    {
        if (burst.Sender is not ShipNode ship)
        {
            return burst.Sender == satellite;
        }

        if (AirLog.FunctionOf(burst) == SlotFunction.Data)
        {
            return Fragment.Read(burst.Transmission.Payload, 0).Satellite == satellite.Id;
        }

        return ship.Spec.PositionAfter(burst.StartS).Sees(satellite.StateAt(burst.StartS));
    }

    private static string KindOf(AirBurst burst) => Kinds[AirLog.FunctionOf(burst) switch
    {
        SlotFunction.Bbsc => 0,
        SlotFunction.Asc => 1,
        SlotFunction.Data when burst.Transmission.IsRetransmission => 4,
        SlotFunction.Data => burst.IsDownlink ? 2 : 3,
        _ => 5,
    }].Name;
}
