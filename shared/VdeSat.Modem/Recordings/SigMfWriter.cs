using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace VdeSat.Modem;

/// <summary>Streams samples to a SigMF pair as <c>cf32_le</c>. The metadata is written first, so a recording cut short still reads.</summary>
public sealed class SigMfWriter : IDisposable
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, NewLine = "\n" };

    private readonly FileStream _data;

    /// <summary>Creates or replaces the pair, and its folder if need be.</summary>
    /// <param name="path">Either file of the pair, or their name without the extension.</param>
    /// <param name="sampleRateHz">Samples a second.</param>
    /// <param name="centreHz">The radio frequency that 0 Hz stands for.</param>
    /// <param name="description">What was recorded.</param>
    /// <param name="start">The time of the first sample.</param>
    public SigMfWriter(string path, double sampleRateHz, double? centreHz = null, string? description = null, DateTimeOffset? start = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        if (!(sampleRateHz > 0 && double.IsFinite(sampleRateHz)))
        {
            throw new ArgumentOutOfRangeException(nameof(sampleRateHz), sampleRateHz, "A sample rate must be positive.");
        }

        string stem = SigMfFiles.Stem(path);
        MetaPath = stem + SigMfFiles.MetaExtension;
        DataPath = stem + SigMfFiles.DataExtension;
        var metadata = new JsonObject
        {
            ["global"] = Known(
                ("core:datatype", "cf32_le"),
                ("core:sample_rate", sampleRateHz),
                ("core:version", "1.0.0"),
                ("core:recorder", "VdeSat"),
                ("core:description", description)),
            ["captures"] = new JsonArray(Known(
                ("core:sample_start", 0),
                ("core:frequency", centreHz),
                ("core:datetime", start?.UtcDateTime.ToString("O", CultureInfo.InvariantCulture)))),
            ["annotations"] = new JsonArray(),
        };
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(MetaPath))!);
        File.WriteAllText(MetaPath, metadata.ToJsonString(Indented) + "\n");
        _data = new FileStream(DataPath, FileMode.Create, FileAccess.Write, FileShare.Read, 1 << 16);
    }

    /// <summary>The <c>.sigmf-meta</c> file.</summary>
    public string MetaPath { get; }

    /// <summary>The <c>.sigmf-data</c> file.</summary>
    public string DataPath { get; }

    /// <summary>How many samples have been written.</summary>
    public long SampleCount { get; private set; }

    /// <summary>Appends samples.</summary>
    public void Write(ReadOnlySpan<Iq> samples)
    {
        _data.Write(MemoryMarshal.AsBytes(samples));
        SampleCount += samples.Length;
    }

    /// <summary>Writes what is buffered and closes the file.</summary>
    public void Dispose() => _data.Dispose();

    private static JsonObject Known(params (string Key, JsonNode? Value)[] fields) =>
        new(fields.Where(field => field.Value is not null).Select(field => KeyValuePair.Create(field.Key, field.Value)));
}
