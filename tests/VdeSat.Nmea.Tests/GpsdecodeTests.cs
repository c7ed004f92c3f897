using System.Text.Json;

namespace VdeSat.Nmea.Tests;

/// <summary>Compares our reading with that of gpsd's <c>gpsdecode</c>, field by field.</summary>
public sealed class GpsdecodeTests
{
    [SkippableFact]
    public async Task A_real_feed_reads_as_gpsdecode_reads_it() =>
        Assert.InRange(await CompareAsync(Needs.Reference("maritime/ais-stream.nmea")), 700, 1000);

    [SkippableFact]
    public async Task Random_bits_of_each_type_read_as_gpsdecode_reads_them()
    {
        (int Type, int Bits)[] types = [(1, 168), (2, 168), (3, 168), (18, 168), (19, 312), (27, 96), (5, 424)];
        var random = new Random(1);
        List<string> lines = [];
        foreach ((int type, int bits) in types.SelectMany(kind => Enumerable.Repeat(kind, 100)))
        {
            (string payload, int fill) = SixBit.Pack([(type, 6), .. Enumerable.Range(0, bits - 6).Select(_ => (random.NextInt64(2), 1))]);
            string[] parts = [.. payload.Chunk(56).Select(part => new string(part))];
            lines.AddRange(parts.Select((part, i) =>
                "!" + Sentence.WithChecksum($"AIVDM,{parts.Length},{i + 1},3,B,{part},{(i == parts.Length - 1 ? fill : 0)}")));
        }

        using var folder = new TempFolder();
        Assert.Equal(700, await CompareAsync(folder.Write("random.nmea", string.Join("\r\n", lines) + "\r\n")));
    }

    private static async Task<int> CompareAsync(string path)
    {
        var reader = new AisReader();
        AisReport[] ours = [.. File.ReadLines(path).Select(line => reader.Read(line)).OfType<AisReport>()
            .Where(report => IsCompared(report.Type) && (report.Type != 24 || report.Name is not null))];

        // gpsd knows a list of talkers and two channel names. The payloads are left as they are.
        using var folder = new TempFolder();
        string plain = folder.Write("plain.nmea", string.Concat(File.ReadLines(path).Where(line => line.StartsWith('!'))
            .Select(line => line.Split('*')[0].Split(','))
            .Select(f => $"!{Sentence.WithChecksum($"AIVDM,{f[1]},{f[2]},{f[3]},{(f[4] == "B" ? "B" : "A")},{f[5]},{f[6]}")}\r\n")));
        string output = await OutsideProgram.RunAsync("sh", "-c", "\"$0\" --unscaled --split24 < \"$1\"", Needs.Program("gpsdecode"), plain);
        JsonElement[] theirs = [.. output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line))
            .Where(json => IsCompared(Number(json, "type")) && (Number(json, "type") != 24 || IsNamedPartA(json)))];

        Assert.Equal(theirs.Select(Expected), ours.Select(report => report with { Time = null }));
        return ours.Length;
    }

    private static bool IsCompared(int type) => type is 1 or 2 or 3 or 5 or 18 or 19 or 24 or 27;

    // gpsdecode gives the name again with part B of message 24, which does not hold it.
    private static bool IsNamedPartA(JsonElement json) => json.TryGetProperty("part", out _) && Name(json) is not null;

    private static int Number(JsonElement json, string name) => json.GetProperty(name).GetInt32();

    private static string? Name(JsonElement json) =>
        json.TryGetProperty("shipname", out JsonElement name) && name.GetString()!.Split('@')[0].Trim() is { Length: > 0 } text ? text : null;

    private static AisReport Expected(JsonElement json)
    {
        var report = new AisReport(Number(json, "type"), (uint)Number(json, "mmsi")) { Name = Name(json) };
        if (!json.TryGetProperty("lat", out _))
        {
            return report;
        }

        (double perDeg, double perUnit, int noSpeed) = report.Type == 27 ? (600.0, 1.0, 63) : (600_000.0, 10.0, 1023);
        (double lat, double lon, double course) = (Number(json, "lat") / perDeg, Number(json, "lon") / perDeg, Number(json, "course") / perUnit);
        return report with
        {
            Position = Math.Abs(lat) <= 90 && Math.Abs(lon) <= 180 ? (lat, lon) : null,
            SpeedKnots = Number(json, "speed") == noSpeed ? null : Number(json, "speed") / perUnit,
            CourseDeg = course < 360 ? course : null,
        };
    }
}
