using System.Globalization;

namespace VdeSat.Radio.Soapy;

/// <summary>
/// A radio as the user names it: <c>driver=uhd,serial=31A,rate=1e6,tx_gain=30</c>. The keys below are ours, and the rest go to
/// the driver.
/// </summary>
public sealed class RadioSpec
{
    public const string VirtualDriver = "vdesat_virtual";

    private static readonly string[] OwnKeys =
    [
        "module", "rate", "channel", "direction", "rx_gain", "tx_gain", "rx_antenna", "tx_antenna", "rx_delay_us", "tx_delay_us",
        "correct_ppm", "clock", "pps",
    ];

    private readonly string _text;
    private readonly Dictionary<string, string> _values = new(StringComparer.OrdinalIgnoreCase);

    private RadioSpec(string text)
    {
        _text = text;
        foreach (string pair in text.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))
        {
            string[] parts = pair.Split('=', 2, StringSplitOptions.TrimEntries);
            if (parts.Length != 2 || parts[0].Length == 0 || pair.Any(char.IsControl))
            {
                throw Error($"'{pair}' is not key=value; a radio is named like driver=uhd,tx_gain=30");
            }

            if (!_values.TryAdd(parts[0], parts[1]))
            {
                throw Error($"{parts[0]} is given twice");
            }
        }

        // Without a driver, SoapySDR asks every module to search, and some search the network.
        Driver = this["driver"] is { Length: > 0 } driver
            ? driver.ToLowerInvariant()
            : throw Error("name the driver, as in driver=uhd, lime, plutosdr, hackrf or rtlsdr");
        Channel = (int)(Number("channel", 0, 15) ?? 0);
        CorrectPpm = Number("correct_ppm", -200, 200) ?? 0;
        Only = this["direction"]?.ToLowerInvariant() switch
        {
            null or "both" => null,
            "rx" => Direction.Receive,
            "tx" => Direction.Transmit,
            _ => throw Error("direction is rx, tx or both"),
        };
        RateHz = Number("rate", 100e3, 20e6) ?? (SendsOnHackRf ? DriverTraits.HackRfRateHz : 1e6);
        foreach (Direction direction in (Direction[])[Direction.Receive, Direction.Transmit])
        {
            _ = (GainDb(direction), DelayS(direction));
        }
    }

    public string Driver { get; }

    public bool IsVirtual => Driver == VirtualDriver;

    /// <summary>The driver whose ways the device has: its own, or the one that a virtual device imitates.</summary>
    public string Family => (IsVirtual ? this["personality"] : null) ?? Driver;

    /// <summary>A module file to load beside the installed ones.</summary>
    public string? Module => this["module"];

    public double RateHz { get; }

    public int Channel { get; }

    /// <summary>How fast the device's crystal is known to run.</summary>
    public double CorrectPpm { get; }

    /// <summary>The one direction to use, or null for both.</summary>
    public Direction? Only { get; }

    public string? ClockSource => this["clock"];

    public string? PpsSource => this["pps"];

    public string DeviceArguments => string.Join(',', Foreign(pair => !IsStreamKey(pair.Key)).Prepend($"driver={Driver}"));

    /// <summary>What is written <c>stream.KEY=VALUE</c>.</summary>
    public string StreamArguments => string.Join(',', Foreign(pair => IsStreamKey(pair.Key)).Select(pair => pair["stream.".Length..])
        .Concat(SendsOnHackRf && this["stream.buffers"] is null ? [$"buffers={DriverTraits.HackRfBuffers}"] : []));

    private bool SendsOnHackRf => Family == "hackrf" && Only == Direction.Transmit;

    public string? this[string key] => _values.GetValueOrDefault(key);

    /// <summary>One radio, or two that are separated by a semicolon, one for each direction.</summary>
    public static RadioSpec[] ParseAll(string text)
    {
        RadioSpec[] specs = [.. text.Split(';', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries).Select(Parse)];
        return specs is [_] || (specs is [{ Only: Direction first }, { Only: Direction second }] && first != second)
            ? specs
            : throw new FormatException($"Radio \"{text}\": name one device, or two with direction=tx and direction=rx.");
    }

    public static RadioSpec Parse(string text) => new(text);

    public double? GainDb(Direction direction) => Number(Key(direction, "gain"), -100, 150);

    public string? Antenna(Direction direction) => this[Key(direction, "antenna")];

    public double DelayS(Direction direction) => (Number(Key(direction, "delay_us"), -100_000, 100_000) ?? 0) / 1e6;

    public RadioSpec With(string key, string value) => new(string.Join(
        ',', _values.Where(pair => !pair.Key.Equals(key, StringComparison.OrdinalIgnoreCase)).Select(pair => $"{pair.Key}={pair.Value}")
            .Append($"{key}={value}")));

    public override string ToString() => _text;

    public static string Key(Direction direction, string name) => (direction == Direction.Receive ? "rx_" : "tx_") + name;

    private static bool IsStreamKey(string key) => key.StartsWith("stream.", StringComparison.OrdinalIgnoreCase);

    private IEnumerable<string> Foreign(Func<KeyValuePair<string, string>, bool> wanted) => _values
        .Where(pair => !OwnKeys.Append("driver").Contains(pair.Key, StringComparer.OrdinalIgnoreCase) && wanted(pair))
        .Select(pair => $"{pair.Key}={pair.Value}");

    private double? Number(string key, double min, double max)
    {
        if (this[key] is not string text)
        {
            return null;
        }

        return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && value >= min && value <= max
            ? value
            : throw Error(FormattableString.Invariant($"{key} must be a number from {min} to {max}, not '{text}'"));
    }

    private FormatException Error(string cause) => new($"Radio \"{_text}\": {cause}.");
}
