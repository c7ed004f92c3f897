using System.Globalization;
using System.Text.RegularExpressions;

namespace VdeSat.Modem;

/// <summary>What the file names of gqrx, SDR++, SDR#, HDSDR, SatDump and rtl_433 say.</summary>
internal static partial class RecordingName
{
    public static RecordingLayout Parse(string path)
    {
        string name = Path.GetFileName(Packing.Unpacked(path));
        if (Gqrx().Match(name) is { Success: true } gqrx)
        {
            return new RecordingLayout { Format = new SampleFormat('f', 32), CentreHz = Value(gqrx, "centre"), SampleRateHz = Value(gqrx, "rate") };
        }

        string extension = Path.GetExtension(name).TrimStart('.').ToLowerInvariant();
        Match bare = Rtl433().Match(name);
        return new RecordingLayout
        {
            Format = SampleFormat.Parse(extension is "cfile" or "complex" ? "cf32" : extension) ?? SampleFormat.Parse("c" + extension),
            CentreHz = bare.Success ? Value(bare, "centre") * 1e6 : Scaled(Frequency().Matches(name)).Where(hz => hz > 0).Max(),
            SampleRateHz = bare.Success ? Value(bare, "rate") * 1e3 : Scaled(Rate().Matches(name)).FirstOrDefault(),
        };
    }

    private static double Value(Match match, string group) => double.Parse(match.Groups[group].ValueSpan, CultureInfo.InvariantCulture);

    private static IEnumerable<double?> Scaled(MatchCollection matches) => matches.Select(match =>
        (double?)Value(match, "number") * match.Groups["prefix"].Value.ToUpperInvariant() switch { "K" => 1e3, "M" => 1e6, _ => 1 });

    // gqrx_20260822_003400_161912500_1800000_fc.raw
    [GeneratedRegex("_[0-9]{8}_[0-9]{6}_(?<centre>[0-9]+)_(?<rate>[0-9]+)_fc", RegexOptions.IgnoreCase)]
    private static partial Regex Gqrx();

    // g001_161.9125M_250k.cu8
    [GeneratedRegex(@"_(?<centre>[0-9]+(\.[0-9]+)?)M_(?<rate>[0-9]+(\.[0-9]+)?)k\.")]
    private static partial Regex Rtl433();

    // baseband_161912500Hz_00-34-00_22-08-2026.wav, SDRSharp_20260822_003400Z_161900kHz_IQ.wav
    [GeneratedRegex(@"(?<![0-9.])(?<number>[0-9]+(\.[0-9]+)?) ?(?<prefix>[kM]?)Hz", RegexOptions.IgnoreCase)]
    private static partial Regex Frequency();

    // 2026-08-22_00-34-00_2400000SPS_161912500Hz.cs16
    [GeneratedRegex(@"(?<![0-9.])(?<number>[0-9]+(\.[0-9]+)?) ?(?<prefix>[kM]?)sps", RegexOptions.IgnoreCase)]
    private static partial Regex Rate();
}
