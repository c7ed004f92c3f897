using System.Text.Json;
using VdeSat.Cli.Tests;
using VdeSat.Codec;
using VdeSat.Conformance.Tests.Benches;
using VdeSat.Conformance.Tests.Peers;
using VdeSat.Modem;

namespace VdeSat.Conformance.Tests.Auditing;

/// <summary><c>vdesat decode --check</c> on samples.</summary>
public sealed class CheckCommandTests : IDisposable
{
    private const int RateHz = 67_200;
    private const int RecordedSlots = 345;

    private readonly TempFolder _folder = new();

    // The first subframe alone, which is quick to decode: the board, a type 10, an allocation, and a file in DC 1.
    private readonly Script _script = new Script().Remove(105, 4000)
        .Put(105, 32, Wire.Allocation(Script.Downlink)).Put(210, 33, Script.Down.Cut(Wire.Segment(1, Air.Bytes(600)), 33));

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_correct_exchange_exits_with_0_and_says_what_was_not_judged()
    {
        Outcome outcome = await Vdesat.RunAsync("decode", Record(), "--check", "--link", "32,33");

        Assert.Equal(0, outcome.ExitCode);
        Assert.Equal("not judged: what ships sent, because only the downlink was heard", outcome.Lines[0]);
        Assert.StartsWith("0 breach(es) in 10 burst(s). 10 burst(s) were held against a slot map", outcome.Lines[1], StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_breach_exits_with_1_and_names_its_slot_and_clause()
    {
        _script.Put(300, 33, [Script.Down with { Session = 9, Data = Wire.Segment(2, [1]) }]);
        Outcome outcome = await Vdesat.RunAsync("decode", Record(), "--check", "--link", "32,33", "--json");

        Assert.Equal(1, outcome.ExitCode);
        List<JsonElement> lines = [.. outcome.Lines.Select(line => JsonElement.Parse(line))];
        Assert.Equal(["breach", "not_judged", "summary"], lines.Select(line => line.GetProperty("check").GetString()));
        Assert.Equal("allocation|Annex 5 §3.2|300", string.Join('|', new[] { "subject", "clause", "slot" }.Select(lines[0].GetProperty)));
    }

    [Fact]
    public async Task A_flag_of_the_check_without_the_check_is_refused()
    {
        Outcome outcome = await Vdesat.RunAsync("decode", "pass.sigmf-meta", "--with", "uplink.sigmf-meta");
        Assert.Equal((2, "error: --with goes with --check"), (outcome.ExitCode, outcome.Error.Trim()));
    }

    /// <summary>A recording with no time and no centre, that starts at no slot's edge, with each burst at 55 dBHz.</summary>
    private string Record()
    {
        const double LeadS = 0.1234;
        var random = new Random(1);
        float Noise() => (float)((random.NextDouble() - 0.5) * Math.Sqrt(6));
        Iq[] samples = [.. Enumerable.Range(0, (int)(RecordedSlots * Slot.Seconds * RateHz)).Select(_ => new Iq(Noise(), Noise()))];
        foreach (Packet packet in _script.Packets)
        {
            double startS = LeadS + ((packet.Slot - Air.FirstSlot) * Slot.Seconds);
            var placement = new BurstPlacement(RateHz, startS) { Gain = Math.Sqrt(Math.Pow(10, 5.5) / RateHz) };
            new Transmitter().Modulate(new LinkId(packet.Link), packet.Payload).AddTo(samples, placement);
        }

        using var writer = new SigMfWriter(_folder["pass.sigmf-meta"], RateHz);
        writer.Write(samples);
        return writer.MetaPath;
    }
}
