using System.Text.Json;
using VdeSat.Codec;
using VdeSat.Sim.Scenarios;

namespace VdeSat.Sim.Channel;

/// <summary>The share of bursts that our receiver loses at a mean C/N0, as <c>vdesat bench</c> measured it into error-curves.json.</summary>
internal sealed class ErrorCurves
{
    private readonly (double Cn0DbHz, double Rate)[]?[] _curves = new (double, double)[64][];

    public ErrorCurves(Fading fading)
    {
        using JsonDocument file = JsonDocument.Parse(typeof(ErrorCurves).Assembly.GetManifestResourceStream("error-curves.json")!);
        foreach (JsonProperty link in file.RootElement.GetProperty("links").EnumerateObject())
        {
            _curves[int.Parse(link.Name, System.Globalization.CultureInfo.InvariantCulture)] =
                [.. link.Value.GetProperty(fading == Fading.Rice ? "rice" : "awgn")
                    .EnumerateArray().Select(point => (point[0].GetDouble(), point[1].GetDouble()))];
        }
    }

    /// <summary>Straight between the measured points, and within a decibel beyond them down to none or up to all.</summary>
    public double ErrorRate(LinkId link, double cn0DbHz)
    {
        (double Cn0DbHz, double Rate)[] points = _curves[link.Value] ?? throw new InvalidOperationException($"Link {link} has no error curve.");
        if (cn0DbHz >= points[^1].Cn0DbHz)
        {
            return points[^1].Rate * Math.Max(0, 1 - (cn0DbHz - points[^1].Cn0DbHz));
        }

        if (cn0DbHz <= points[0].Cn0DbHz)
        {
            return double.Lerp(points[0].Rate, 1, Math.Min(1, points[0].Cn0DbHz - cn0DbHz));
        }

        int above = 1;
        while (points[above].Cn0DbHz < cn0DbHz)
        {
            above++;
        }

        ((double x0, double y0), (double x1, double y1)) = (points[above - 1], points[above]);
        return double.Lerp(y0, y1, (cn0DbHz - x0) / (x1 - x0));
    }
}
