using System.Text.Json;
using VdeSat.CommandLine;

namespace VdeSat.Cli.Tests;

public class EarlierWaveformTests
{
    [Fact]
    public async Task A_file_sent_as_a_datagram_is_extracted_and_only_its_own_format_answers()
    {
        using var folder = new TempFolder();
        byte[] content = [.. Enumerable.Range(0, 100).Select(n => (byte)(n * 5))];
        string recording = folder["file.sigmf-meta"];
        await Vdesat.RunAsync("encode", "--waveform", "m0-44", "--datagram", folder.Write("in.bin", content), "--rate", "96000", "--out", recording);
        Outcome outcome = await Vdesat.RunAsync("decode", recording, "--waveform", "m0-43,M0-44", "--json", "--extract", folder["out"]);

        JsonElement[] bursts = [.. outcome.Output.Trim().Split('\n').Select(line => JsonSerializer.Deserialize<JsonElement>(line))];
        Assert.Equal(["m0-44", "m0-44", "m0-44", "m0-44"], bursts.Select(burst => burst.GetProperty("waveform").GetString()));
        Assert.Equal(content, await File.ReadAllBytesAsync(Assert.Single(Directory.GetFiles(folder["out"]))));
        Assert.Contains("reconstruction", outcome.Error);
    }

    [Fact]
    public async Task An_unspread_preamble_on_centre_is_not_taken_for_a_dc_spike()
    {
        using var folder = new TempFolder();
        await Vdesat.RunAsync("encode", "--waveform", "m0-43", "--payload", "0102ff", "--rate", "192000", "--out", folder["a.sigmf-meta"]);
        Outcome outcome = await Vdesat.RunAsync("decode", folder["a.sigmf-meta"], "--waveform", "m0-43", "--json");
        Assert.InRange(JsonSerializer.Deserialize<JsonElement>(outcome.Output).GetProperty("es_n0_db").GetDouble(), 25, 60);
    }

    [Theory]
    [InlineData("encode --waveform m0-41 --payload 000102030405060708090a0b0c0d0e", "m0-41 carries 14")]
    [InlineData("encode --waveform m0-04 --payload 00", "is not one of m0-01")]
    [InlineData("encode --waveform sf0 --link 32 --payload 00", "does not go with --waveform")]
    [InlineData("encode --payload 00", "--link")]
    public async Task Bad_input_is_refused_with_its_cause(string line, string cause)
    {
        Outcome outcome = await Vdesat.RunAsync(line.Split(' '));
        Assert.Equal(ExitCode.BadInput, outcome.ExitCode);
        Assert.Contains(cause, outcome.Error);
    }

    [Fact]
    public async Task The_budget_gives_the_margin_to_the_texts_level()
    {
        Outcome outcome = await Vdesat.RunAsync("budget", "--waveform", "m0-03,m0-45", "--json", "--step", "90");
        JsonElement row = JsonSerializer.Deserialize<JsonElement>(outcome.Output.Split('\n')[0]);
        Assert.Equal(row.GetProperty("downlink_cn0_i0_dbhz").GetDouble() - 50, row.GetProperty("m0_03_text_margin_db").GetDouble(), 0.011);
        Assert.Equal(row.GetProperty("uplink_cn0_dbhz").GetDouble() - 73, row.GetProperty("m0_45_text_margin_db").GetDouble(), 0.011);
    }
}
