using OxyPlot;
using OxyPlot.Axes;
using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Reports;

namespace VdeSat.Monitor;

/// <summary>The page of <c>decode --report</c>. It keeps a bounded share of the bursts, so memory stays flat.</summary>
internal sealed class DecodeReport(string sourceName)
{
    private const int MaxMarked = 4000;
    private const int MaxListed = 500;
    private const int MaxConstellations = 40;
    private const int ConstellationsForEachLink = 12;

    private static readonly OxyColor FailedColour = OxyColor.Parse("#FF5A5A");

    private readonly List<(double TimeS, double ReadS, LinkId Link, double OffsetHz, double EsN0Db)> _marks = [];
    private readonly List<TableCell[]> _bursts = [];
    private readonly List<TableCell[]> _wholes = [];
    private readonly List<ReceivedBurst> _constellations = [];
    private readonly List<string> _warnings = [];
    private long _count;
    private int _markEvery = 1;

    public void Warn(string warning)
    {
        if (_warnings.Count < 20)
        {
            _warnings.Add(warning);
        }
    }

    /// <summary>Adds a burst that lies <paramref name="readS"/> into the samples. The waterfall shows those, and leaves gaps out.</summary>
    public void Add(DecodedBurst decoded, double readS)
    {
        ReceivedBurst burst = decoded.Burst;
        if (_count++ % _markEvery == 0)
        {
            _marks.Add((burst.TimeS, readS, burst.Link, burst.FrequencyOffsetHz, burst.EsN0Db));
        }

        if (_marks.Count > MaxMarked)
        {
            int index = 0;
            _marks.RemoveAll(_ => index++ % 2 == 1);
            _markEvery *= 2;
        }

        if (_bursts.Count < MaxListed)
        {
            string messages = string.Join("; ", decoded.Messages.Take(8).Select(DecodedBurst.Summary));
            int offsetHz = (int)Math.Round(burst.FrequencyOffsetHz);
            _bursts.Add([$"{burst.TimeS:0.000000}", $"{burst.Link}", $"{offsetHz:+0;-0;0}", $"{burst.EsN0Db:0.0}", messages]);
        }

        foreach ((string kind, var item) in decoded.Boards.Select(b => ("Bulletin board", b))
            .Concat(decoded.Sessions.Select(s => ("Session", s))))
        {
            string check = $"{item["signature"] ?? item["format"]}";
            Tone tone = check switch { "valid" or "datagram" => Tone.Good, "invalid" or "damaged_datagram" => Tone.Bad, _ => Tone.Plain };
            if (_wholes.Count < MaxListed)
            {
                _wholes.Add([$"{burst.TimeS:0.000}", kind, new TableCell(check, tone), DecodedBurst.Summary(item)]);
            }
        }

        int ofLink = _constellations.Count(other => other.Link == burst.Link);
        if (ofLink == 0 || (ofLink < ConstellationsForEachLink && _constellations.Count < MaxConstellations))
        {
            _constellations.Add(burst);
        }
    }

    public void Save(string path, Survey survey)
    {
        string centre = survey.CentreHz is { } centreHz ? $"{(centreHz + survey.OffsetHz) / 1e6:0.0000##} MHz" : "the centre";
        var page = new HtmlReport($"Bursts in {sourceName}", $"Searched around {centre} for Links {string.Join(", ", survey.Links)}");
        page.Section("Summary").Figures(
            ("Length", $"{survey.Seconds:0.##} s"),
            ("Sample rate", $"{survey.SampleRateHz / 1000:0.###} kS/s"),
            ("Bursts decoded", $"{_count}"),
            ("Found but not decoded", $"{survey.FailureCount}"));
        foreach (string line in _count == 0 ? _warnings.Concat(Advice.For(survey)) : _warnings)
        {
            page.Warning(line);
        }

        if (survey.Interference.Count > 0)
        {
            page.Section("Interference", "The receiver took these out before it searched. Frequencies count from the channel's centre.")
                .Table(["Found"], [.. survey.Interference.Select(finding => new TableCell[] { $"{finding}" })]);
        }

        AddWaterfalls(page, survey);
        if (_count > 0)
        {
            AddBursts(page);
        }

        page.Save(path);
    }

    private static (double, double)[] Outline(double timeS, LinkId link, double offsetHz)
    {
        Waveform waveform = Waveform.For(link);
        (double low, double high) = ((offsetHz - (waveform.ChipRateHz / 2.0)) / 1000, (offsetHz + (waveform.ChipRateHz / 2.0)) / 1000);
        double endS = timeS + waveform.DurationS;
        return [(timeS, low), (endS, low), (endS, high), (timeS, high), (timeS, low), (endS, double.NaN)];
    }

    private static Chart Constellation(ReceivedBurst burst, OxyColor colour)
    {
        double rms = Math.Sqrt(burst.Symbols.Select(symbol => (double)symbol.Power).DefaultIfEmpty(1).Average());
        var chart = new Chart("I", "Q");
        foreach (Axis axis in new[] { chart.X, chart.Y })
        {
            (axis.Minimum, axis.Maximum, axis.MajorStep, axis.Title) = (-2.2, 2.2, 1, null);
        }

        chart.Points(null, burst.Symbols.Select(symbol => (Math.Round(symbol.I / rms, 2), Math.Round(symbol.Q / rms, 2))), colour, 1.3);
        return chart;
    }

    private OxyColor ColourOf(LinkId link) => Chart.Colour(1 + _constellations.Select(burst => burst.Link).Distinct().ToList().IndexOf(link));

    private void AddWaterfalls(HtmlReport page, Survey survey)
    {
        if (survey.Channel is not { Columns.Count: > 1 } channel)
        {
            return;
        }

        page.Section("Waterfall", "Each box is one burst. A spread downlink can lie under the noise and still decode.");
        Chart near = Waterfall.Of(channel, "From the channel (kHz)");
        foreach (var marks in _marks.GroupBy(mark => mark.Link))
        {
            near.Line($"Link {marks.Key}", marks.SelectMany(mark => Outline(mark.ReadS, mark.Link, mark.OffsetHz)), ColourOf(marks.Key));
        }

        if (survey.Failures.Count > 0)
        {
            near.Line("Not decoded", survey.Failures.SelectMany(f => Outline(f.TimeS, f.Link, f.FrequencyOffsetHz)), FailedColour)
                .LineStyle = LineStyle.Dot;
        }

        page.Plot(near, _markEvery == 1 ? "The channel" : $"The channel, with one burst in {_markEvery} marked", height: 460);
        if (survey.SampleRateHz > 1.2 * channel.SampleRateHz && survey.Band.Columns.Count > 1)
        {
            Chart whole = Waterfall.Of(survey.Band, "From the centre (kHz)");
            whole.Level("channel", survey.OffsetHz / 1000).TextColor = OxyColors.White;
            page.Plot(whole, "All that was recorded", height: 360);
        }
    }

    private void AddBursts(HtmlReport page)
    {
        var offsets = new Chart("Time (s)", "Offset (Hz)");
        var levels = new Chart("Time (s)", "Es/N0 (dB)");
        foreach (var marks in _marks.GroupBy(mark => mark.Link))
        {
            offsets.Points($"Link {marks.Key}", marks.Select(mark => (mark.TimeS, mark.OffsetHz)), ColourOf(marks.Key), 3);
            levels.Points($"Link {marks.Key}", marks.Select(mark => (mark.TimeS, mark.EsN0Db)), ColourOf(marks.Key), 3);
        }

        offsets.X.MinimumPadding = offsets.X.MaximumPadding = levels.X.MinimumPadding = levels.X.MaximumPadding = 0.04;
        page.Section("Signal")
            .Plot(offsets, "Carrier offset: Doppler and oscillator error", 510).Plot(levels, "Signal to noise in a symbol", 510);
        page.Section("Constellations", "Data symbols after despreading, for the first bursts of each link.");
        foreach (ReceivedBurst burst in _constellations)
        {
            page.Plot(Constellation(burst, ColourOf(burst.Link)), $"Link {burst.Link} at {burst.TimeS:0.000} s, {burst.EsN0Db:0.0} dB", 250,
                250);
        }

        if (_wholes.Count > 0)
        {
            page.Section("Boards and sessions").Table(["Time (s)", "What", "Check", "Content"], _wholes);
        }

        page.Section("Bursts", _count > MaxListed ? $"The first {MaxListed} of {_count}; --json prints them all." : null)
            .Table(["Time (s)", "Link", "Offset (Hz)", "Es/N0 (dB)", "Messages"], _bursts);
    }
}
