using System.Text.Json.Nodes;
using VdeSat.Codec;
using VdeSat.Earlier;
using VdeSat.Files;
using VdeSat.Orbits;
using VdeSat.Reports;

namespace VdeSat.Sim.Budgets;

/// <summary>A link budget against elevation, as tables, JSON and plots.</summary>
public sealed class BudgetSheet
{
    private const int EarlierChannelHz = 50_000;

    private static readonly Column Elevation = new("elevation_deg", "Elev. °", row => row.ElevationDeg, "0.#");
    private static readonly Column Range = new("range_km", "Range km", row => row.RangeKm, "0");
    private static readonly Column SatelliteGain = new("satellite_gain_dbi", "Sat. dBi", row => row.SatelliteGainDbi);
    private static readonly Column ShipGain = new("ship_gain_dbi", "Ship dBi", row => row.ShipGainDbi);
    private static readonly Column PathLoss = new("path_loss_db", "Loss dB", row => row.PathLossDb);

    private readonly int _channelHz;
    private readonly EarlierWaveform[] _earlier;

    public BudgetSheet(LinkBudgetOptions options, int channelHz, double stepDeg, params EarlierWaveform[] earlier)
    {
        (_channelHz, _earlier) = (channelHz, earlier);
        if (earlier.Length > 0 && channelHz != EarlierChannelHz)
        {
            throw new InputException("--bandwidth: the earlier waveforms have channels of 50 kHz only");
        }

        // The mask limits power in each 4 kHz, so a narrower signal may have less in all. The narrowest named sets the power.
        double signalHz = earlier.Where(waveform => !waveform.IsUplink).Min(waveform => (double?)waveform.OccupiedHz)
            ?? Links(LinkUse.Downlink).Max(link => link.ChipRateHz * (1 + link.RollOff));
        Budget = new LinkBudget(options with { SignalBandwidthHz = signalHz });
        Rows = RowsEvery(stepDeg);
        Parts =
        [
            new($"Flux density in dB(W/m²) in 4 kHz, and EIRP in dBW in {channelHz / 1000} kHz",
            [
                Elevation, Range, new("pfd_mask_db", "Mask", row => row.PfdMaskDb), new("pfd_db", "Flux", row => row.PfdDb),
                new("max_eirp_dbw", "Max EIRP", row => row.MaxEirpDbw), new("channel_eirp_dbw", "EIRP", row => row.ChannelEirpDbw),
                new("pfd_margin_db", "Margin dB", row => row.PfdMarginDb),
            ]),
            new("Downlink, with 3 dB of polarisation loss; ratios in dBHz",
            [
                Elevation, new("satellite_eirp_dbw", "EIRP dBW", row => row.SatelliteEirpDbw), PathLoss, ShipGain,
                new("downlink_carrier_dbm", "C dBm", row => row.DownlinkCarrierDbm),
                new("downlink_cn0_dbhz", "C/N0", row => row.DownlinkCn0DbHz),
                new("downlink_cn0_i0_dbhz", "C/(N0+I0)", row => row.DownlinkCn0I0DbHz),
            ]),
            new("Uplink, with 3 dB of polarisation loss and 1 dB in the feed",
            [
                Elevation, new("ship_eirp_dbw", "EIRP dBW", row => row.ShipEirpDbw), PathLoss, SatelliteGain,
                new("uplink_carrier_dbw", "C dBW", row => row.UplinkCarrierDbw), new("uplink_cn0_dbhz", "C/N0 dBHz", row => row.UplinkCn0DbHz),
            ]),
            .. earlier.Select(MarginsOf),
        ];
    }

    public LinkBudget Budget { get; }

    /// <summary>The tables, as text. The last column of each is its result.</summary>
    public IEnumerable<Table> Tables => Parts.Select(part => new Table(
        part.Title,
        [.. part.Columns.Select(column => column.Heading)],
        [.. Rows.Select(row => new Line([.. part.Columns.Select(column => column.Text(row))], part.Columns[^1].Value(row)))]));

    /// <summary>Whether the mask is broken by more than the rounding of a power given to a tenth of a decibel.</summary>
    public bool BreaksMask => Budget.LeastMaskMarginDb < -0.05;

    public string Assumptions =>
        $"{Budget.Options.AltitudeKm:0} km, {Names.Of(Budget.Options.Antenna)} antenna, {Budget.Options.FrequencyHz / 1e6:0.####} MHz; " +
        $"satellite {Budget.SatellitePowerDbw:0.0} dBW in {Budget.Options.SignalBandwidthHz / 1000:0} kHz, " +
        $"ship {Decibels.ToRatio(Budget.Options.ShipPowerDbw):0.#} W";

    public string Verdict => BreaksMask
        ? $"the flux density mask is broken by {-Budget.LeastMaskMarginDb:0.0} dB at {Budget.TightestElevationDeg:0}° of elevation; " +
          $"the most that keeps to it is {Budget.SatellitePowerDbw + Budget.LeastMaskMarginDb:0.00} dBW"
        : $"The flux density keeps to the mask; the least margin is {Math.Max(0, Budget.LeastMaskMarginDb):0.0} dB, " +
          $"at {Budget.TightestElevationDeg:0}°.";

    private IReadOnlyList<BudgetRow> Rows { get; }

    private IReadOnlyList<Part> Parts { get; }

    /// <summary>One object for each elevation.</summary>
    public IEnumerable<JsonObject> ToJson() => Rows.Select(row => new JsonObject(Parts.SelectMany(part => part.Columns).Distinct()
        .Select(column => KeyValuePair.Create(column.Key, (JsonNode?)(Math.Round(column.Value(row), 2) + 0.0)))));

    public HtmlReport ToReport()
    {
        var page = new HtmlReport("Link budget", Assumptions);
        BudgetRow[] fine = RowsEvery(0.5);
        Chart Plot(string title, params (string Name, Func<BudgetRow, double> Value)[] lines)
        {
            var chart = new Chart("Elevation (°)", title);
            (chart.X.Minimum, chart.X.Maximum) = (0, 90);
            Array.ForEach(lines, line => chart.Line(line.Name, fine.Select(row => (row.ElevationDeg, line.Value(row)))));
            return chart;
        }

        void AddTable(Part part) => page.Paragraph(part.Title)
            .Table(part.Columns.Select(column => column.Heading),
                Rows.Select(row => part.Columns.Select(column => (TableCell)column.Text(row))));

        page.Section("Flux density");
        if (BreaksMask)
        {
            page.Warning(Verdict);
        }
        else
        {
            page.Paragraph(Verdict);
        }

        Chart margin = Plot("Margin (dB)", ("Margin to the mask", row => row.PfdMarginDb));
        margin.Level("mask", 0);
        margin.Y.Minimum = Math.Min(0, Budget.LeastMaskMarginDb) - 1;
        page.Plot(Plot("dB(W/m²) in 4 kHz", ("On the ground", row => row.PfdDb), ("Mask", row => row.PfdMaskDb)), "Flux density", 510)
            .Plot(margin, "Margin to the mask", 510);
        AddTable(Parts[0]);

        Chart down = Plot("dBHz", ("C/(N0+I0)", row => row.DownlinkCn0I0DbHz), ("C/N0, without interference", row => row.DownlinkCn0DbHz));
        page.Section("Downlink")
            .Plot(WithThresholds(down, LinkUse.Downlink), "The downlink against each link's threshold, without fading", height: 420);
        AddTable(Parts[1]);

        Chart up = Plot("dBHz", ("C/N0", row => row.UplinkCn0DbHz));
        page.Section("Uplink").Plot(WithThresholds(up, LinkUse.Uplink), "The uplink against each link's threshold, without fading", height: 420);
        AddTable(Parts[2]);
        foreach ((EarlierWaveform waveform, Part part) in _earlier.Zip(Parts.TakeLast(_earlier.Length)))
        {
            Chart margins = Plot("Margin (dB)", [.. part.Columns.TakeLast(2).Select(column => (column.Heading, column.Value))]);
            margins.Level("none", 0);
            page.Section($"{waveform}").Plot(margins, $"The margins of {waveform.Name}");
            AddTable(part);
        }

        return page;
    }

    private static Part MarginsOf(EarlierWaveform waveform)
    {
        double Level(BudgetRow row) => waveform.IsUplink ? row.UplinkCn0DbHz : row.DownlinkCn0I0DbHz;
        string key = waveform.Name.Replace('-', '_');
        return new(
            $"{waveform.Name}, a reconstruction: margins to its text's {waveform.TextCn0DbHz:0.0} dBHz in fading, " +
            $"and to the {waveform.ThresholdCn0DbHz:0.0} dBHz that our receiver needs in white noise",
            [
                Elevation, new($"{key}_text_margin_db", "To the text dB", row => Level(row) - waveform.TextCn0DbHz),
                new($"{key}_margin_db", "To our receiver dB", row => Level(row) - waveform.ThresholdCn0DbHz),
            ]);
    }

    private BudgetRow[] RowsEvery(double stepDeg) =>
    [
        .. Enumerable.Range(0, (int)Math.Ceiling((90 / stepDeg) - 1e-9) + 1)
            .Select(i => new BudgetRow(Budget, _channelHz, Math.Min(90, i * stepDeg))),
    ];

    private IEnumerable<Waveform> Links(LinkUse use) => Enumerable.Range(0, Waveform.Count).Select(Waveform.At)
        .Where(link => link.Use == use && (use == LinkUse.Uplink || link.BandwidthHz == _channelHz));

    private Chart WithThresholds(Chart chart, LinkUse use)
    {
        var levels = Links(use).GroupBy(link => link.ThresholdCn0DbHz).OrderBy(level => level.Key).ToList();
        foreach ((int index, var level) in levels.Index())
        {
            // Labels take turns along the line, since thresholds lie close together.
            chart.Level($"Link {string.Join(", ", level.Select(link => link.Link))}", level.Key).TextLinePosition = 0.99 - (0.07 * (index % 2));
        }

        // An unseen series makes the axis take in the thresholds.
        chart.Points(null, levels.Select(level => (0.0, level.Key)), OxyPlot.OxyColors.Transparent);
        return chart;
    }

    public sealed record Table(string Title, IReadOnlyList<string> Headings, IReadOnlyList<Line> Lines);

    public sealed record Line(IReadOnlyList<string> Cells, double Result);

    private sealed record Column(string Key, string Heading, Func<BudgetRow, double> Value, string Format = "0.0")
    {
        public string Text(BudgetRow row) =>
            (Math.Round(Value(row), 1) + 0.0).ToString(Format, System.Globalization.CultureInfo.InvariantCulture);
    }

    private sealed record Part(string Title, IReadOnlyList<Column> Columns);
}
