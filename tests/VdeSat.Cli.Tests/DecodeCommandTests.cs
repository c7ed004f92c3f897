using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using VdeSat.Codec;
using VdeSat.CommandLine;
using VdeSat.Modem;

namespace VdeSat.Cli.Tests;

public class DecodeCommandTests
{
    // A start fragment from 2570000 to 257000001 that holds "hi".
    private const string Fragment = "1e000e0027371001090f51824100006869";

    [Fact]
    public async Task Standard_input_gives_one_object_for_each_burst_and_the_session_as_a_file()
    {
        using var folder = new TempFolder();
        Iq[] samples = new Transmitter().Modulate(new LinkId(21), Convert.FromHexString(Fragment)).ToSamples(96_000);
        ProcessStartInfo start = Vdesat.StartInfo(
            "decode", "-", "--format", "cf32", "--rate", "96k", "--link", "21,22", "--json", "--extract", folder.Path);
        start.RedirectStandardInput = true;

        using Process process = Process.Start(start)!;
        process.StandardInput.BaseStream.Write(MemoryMarshal.AsBytes<Iq>(samples));
        process.StandardInput.Close();
        JsonNode burst = JsonNode.Parse(await process.StandardOutput.ReadToEndAsync())!;
        await process.WaitForExitAsync();

        Assert.Equal((0, 21, 30), (process.ExitCode, (int)burst["link_id"]!, (int)burst["messages"]![0]!["type"]!));
        Assert.Equal(Fragment.PadRight(176, '0'), (string?)burst["payload_hex"]);
        Assert.Equal(0, (double)burst["frequency_offset_hz"]!, 5.0);
        Assert.Equal("hi", File.ReadAllText(folder["session-2570000-257000001-9.bin"]));
    }

    [Fact]
    public async Task A_missing_rate_is_an_error_that_names_the_flag()
    {
        using var folder = new TempFolder();
        string path = folder.Write("pass.cf32", new byte[800]);

        Outcome outcome = await Vdesat.RunAsync("decode", path);

        Assert.Equal((2, $"error: {path}: the sample rate is unknown; give --rate HZ"), (outcome.ExitCode, outcome.Error.Trim()));
    }
}
