using System.Text.Json;

namespace VdeSat.Cli.Tests;

/// <summary>Recordings from an independent transmitter, in other programs' formats and with the faults that real captures have.</summary>
public sealed class FieldRecordingTests
{
    private const string Named = "2026-08-22_00-34-00_96000SPS_161912500Hz";

    [SkippableTheory]
    [InlineData($"{Named}.ziq", "", null, 0.02)]
    [InlineData($"{Named}.cs16.zst", "", null, 0.02)]
    [InlineData($"{Named}.cs16.gz", "", null, 0.02)]
    [InlineData("sdrangel.sdriq", "--channel 161912500", null, 0.02)]
    [InlineData("sdrangel.sdriq", "--format cs32 --rate 96000 --channel 12500", null, 0.02)]
    [InlineData("meta-sink.cfile", "", null, 0.02)]
    [InlineData("rec.w64", "", null, 0.02)]
    [InlineData("dual-tuner.wav", "", "reading the first", 0.02)]
    [InlineData("gap.sigmf-meta", "", "samples are missing", 10.02)]
    public async Task The_last_burst_decodes_at_its_time(string file, string flags, string? warning, double timeS)
    {
        Outcome outcome =
            await Vdesat.RunAsync(["decode", Field(file), "--link", "32", "--json", .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);

        Assert.Equal(timeS, JsonElement.Parse(outcome.Lines.Last()).GetProperty("time_s").GetDouble(), 0.001);

        // Progress is printed only when the host is slow.
        string said = outcome.Error.Split('\n').First(line => !line.StartsWith("decoding: ", StringComparison.Ordinal));
        Assert.Matches(warning is null ? @"\A1 burst" : $@"\Awarning: .*{warning}", said);
    }

    [SkippableFact]
    public async Task Bursts_at_the_edge_of_the_search_bring_a_hint_that_finds_the_rest()
    {
        string[] command = ["decode", Field("dongle-50ppm_96000SPS.cs16"), "--link", "21", "--json"];
        Outcome narrow = await Vdesat.RunAsync(command);
        Outcome wide = await Vdesat.RunAsync([.. command, "--max-offset", "13000"]);

        Assert.Contains("try: --max-offset 13000", narrow.Error);
        Assert.Equal(20, wide.Lines.Length);
        Assert.DoesNotContain("--max-offset", wide.Error);
    }

    [SkippableTheory]
    [InlineData("noisy", "24", "evm_rms", "not_measured", "noise")]
    [InlineData("clipped", "24", "evm_rms", "not_measured", "lower the receiver's gain")]
    [InlineData("overflow-measure", "21", "slot_timing", "pass", "")]
    public async Task A_good_transmitter_is_not_failed_for_its_capture(string file, string link, string name, string verdict, string note)
    {
        Outcome outcome = await Vdesat.RunAsync("hil", "measure", Field($"{file}.sigmf-meta"), "--link", link, "--json");

        JsonElement last = outcome.Lines.Select(line => JsonElement.Parse(line)).Last(line => line.GetProperty("measurement").GetString() == name);
        Assert.Equal((0, verdict), (outcome.ExitCode, last.GetProperty("verdict").GetString()));
        Assert.Contains(note, last.TryGetProperty("note", out JsonElement text) ? text.ToString() : "");
    }

    private static string Field(string file) => Needs.Reference($"field/recordings/{file}");
}
