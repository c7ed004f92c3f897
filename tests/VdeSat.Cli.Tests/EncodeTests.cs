using System.Diagnostics;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using VdeSat.CommandLine;

namespace VdeSat.Cli.Tests;

public class EncodeTests
{
    private static readonly JsonElement Link32 = JsonSerializer
        .Deserialize<JsonElement[]>(File.ReadAllText(Path.Combine(Needs.Root, "tests", "Vectors", "bursts.json")))!
        .Single(vector => vector.GetProperty("link_id").GetInt32() == 32);

    private static readonly string Payload = Link32.GetProperty("payload_hex").GetString()!;

    [Theory]
    [InlineData("coded")]
    [InlineData("channel")]
    public async Task A_bit_stage_is_one_line(string stage)
    {
        Outcome outcome = await Vdesat.RunAsync("encode", "--link", "32", "--payload", "0x" + Payload.ToUpperInvariant(), "--stage", stage);
        Assert.Equal(Link32.GetProperty(stage).GetString() + "\n", outcome.Output);
    }

    [Fact]
    public async Task Chips_and_a_recording_come_from_a_file_of_bytes()
    {
        using var folder = new TempFolder();
        string file = folder.Write("payload.bin", Convert.FromHexString(Payload));
        Outcome outcome = await Vdesat.RunAsync(
            "encode", "--link", "32", "--payload", "@" + file, "--gold", "ss0", "--stage", "chips",
            "--rate", "67200", "--out", folder["b.sigmf-meta"]);
        IEnumerable<string> rounded = outcome.Lines.Select(line =>
            string.Join(' ', line.Split(' ').Select(part => Math.Round(100 * double.Parse(part, CultureInfo.InvariantCulture)))) + "\n");
        Assert.Equal(
            Link32.GetProperty("chips").GetProperty("sha256").GetString(),
            Convert.ToHexStringLower(SHA256.HashData(Encoding.ASCII.GetBytes(string.Concat(rounded)))));
        Assert.Contains("cf32_le", File.ReadAllText(folder["b.sigmf-meta"]));
        Assert.InRange(new FileInfo(folder["b.sigmf-data"]).Length / 8 - (2 * (13_128 + 28)), 0, 2);
    }

    [Theory]
    [InlineData("--link 30 --payload 00", "30 has no waveform")]
    [InlineData("--link 20 --payload 0102030405060708090a0b", "Link 20 carries 10")]
    [InlineData("--link 20 --payload report.bin", "write @ before")]
    [InlineData("--link 20 --payload @", "name of a file")]
    [InlineData("--link 20 --payload 00 --out x", "--rate HZ and --out")]
    public async Task Bad_input_gets_one_line_that_names_the_cause(string arguments, string cause)
    {
        Outcome outcome = await Vdesat.RunAsync(["encode", .. arguments.Split(' ')]);
        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains(cause, Assert.Single(outcome.Error.Split('\n', StringSplitOptions.RemoveEmptyEntries)));
    }

    [Fact]
    public async Task What_it_saves_decodes_on_a_processor_without_vector_instructions()
    {
        using var folder = new TempFolder();
        await Vdesat.RunAsync("encode", "--link", "21", "--payload", "c0ffee", "--rate", "67.2k", "--out", folder["b.sigmf-meta"]);
        ProcessStartInfo start = Vdesat.StartInfo("decode", folder["b.sigmf-meta"], "--link", "21", "--json");
        start.Environment["DOTNET_EnableHWIntrinsic"] = "0";
        using Process process = Process.Start(start)!;
        Assert.Contains("\"payload_hex\":\"c0ffee00", await process.StandardOutput.ReadToEndAsync());
        await process.WaitForExitAsync();
    }
}
