using VdeSat.Codec;
using VdeSat.Modem;
using static VdeSat.Monitor.Tests.Bursts;

namespace VdeSat.Monitor.Tests;

public sealed class SessionReassemblyTests : IDisposable
{
    private const string RawName = "session-2570000-257000001-9.bin";

    private readonly TempFolder _folder = new();
    private readonly List<string> _warnings = [];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Fragments_in_any_order_and_repeated_give_one_file()
    {
        byte[] content = RandomBytes(3000);
        ReceivedBurst[] bursts = Cut(content, 33);
        ReceivedBurst[] heard = [.. bursts, .. bursts, bursts[2]];
        new Random(1).Shuffle(heard);

        Assert.Equal(content, Extract(heard).Single(file => file.Key == RawName).Value);
        Assert.Single(Directory.GetFiles(_folder["out"]));
        Assert.Empty(_warnings);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_session_that_is_cut_anew_on_a_slower_link_is_whole(bool heardWhatTheShipLost)
    {
        byte[] content = RandomBytes(5000);
        ReceivedBurst[] fast = Cut(content, 34);
        int delivered = 2 * (fast[0].Payload.Length - 15);

        Dictionary<string, byte[]> files =
            Extract([.. fast.Where((_, i) => heardWhatTheShipLost || i != 2), .. Cut(content[delivered..], 33, 2)]);

        Assert.Equal(content, Assert.Single(files).Value);
        Assert.Empty(_warnings);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Two_cuts_are_never_joined_without_the_fragment_where_they_meet(bool heardLater)
    {
        byte[] content = RandomBytes(5000);
        ReceivedBurst[] fast = Cut(content, 34);
        ReceivedBurst[] slow = Cut(content[(fast[0].Payload.Length - 15)..], 33, 1);

        Dictionary<string, byte[]> files = Extract([.. fast[..3], .. slow[1..], .. slow.Take(heardLater ? 1 : 0)]);

        Assert.Equal(heardLater ? [content] : [], files.Values);
        Assert.Equal(heardLater ? 0 : 1, _warnings.Count(warning => warning.Contains("change of link", StringComparison.Ordinal)));
    }

    [Fact]
    public void A_session_number_that_is_used_again_gives_a_second_file_even_if_it_starts_alike()
    {
        byte[] first = RandomBytes(2000);
        byte[] second = [.. first[..600], .. RandomBytes(900, seed: 2)];

        Dictionary<string, byte[]> files = Extract([.. Cut(first, 33), .. Cut(second, 33)]);

        Assert.Equal(first, files[RawName]);
        Assert.Equal(second, files["session-2570000-257000001-9-2.bin"]);
    }

    [Fact]
    public void D10_a_start_fragment_is_whole_unless_it_fills_its_burst()
    {
        Assert.Empty(Extract([Of(32, Fragment(30, 0, new byte[20]))]));
        Assert.Equal(new byte[20], Extract([Of(32, Fragment(30, 0, new byte[20])), Of(32, Fragment(32, 1, []))])[RawName]);
        Assert.Equal([7], Extract([Of(32, Fragment(30, 0, [7], session: 1))])["session-2570000-257000001-1.bin"]);
    }

    [Fact]
    public void A_session_with_a_gap_is_reported_and_not_written()
    {
        Assert.Empty(Extract(Cut(RandomBytes(3000), 33).Where((_, i) => i is not (1 or 3))));
        Assert.Equal("session 9 from 2570000 to 257000001 is incomplete: it lacks fragment 1, 3", Assert.Single(_warnings));
    }

    [Theory]
    [InlineData("ice chart ø.png", "ice chart ø.png")]
    [InlineData("../../up.txt", "up.txt")]
    [InlineData("C:\\Users\\a:b\n.txt", "a_b_.txt")]
    [InlineData(".profile", "profile")]
    [InlineData("nul.txt", "_nul.txt")]
    [InlineData("..", RawName)]
    public void A_datagram_is_unwrapped_under_a_safe_name(string name, string safe)
    {
        byte[] content = RandomBytes(700);

        KeyValuePair<string, byte[]> file = Assert.Single(Extract(Cut(new Datagram { Name = name, Content = content }.ToBytes(), 33)));

        Assert.Equal(safe, file.Key);
        Assert.Equal(content, file.Value);
    }

    [Fact]
    public void A_full_start_fragment_of_two_segments_gives_two_files()
    {
        byte[] second = RandomBytes(Waveform.For(new LinkId(33)).PayloadBytes - 15 - 9);

        Dictionary<string, byte[]> files = Extract(Cut([0, 1, 0, 1, 0x41, 0, 2, (byte)(second.Length >> 8), (byte)second.Length, .. second], 33));

        Assert.Equal([[0x41], second], files.OrderBy(file => file.Key).Select(file => file.Value));
        Assert.Empty(_warnings);
    }

    [Fact]
    public void A_start_fragment_that_is_not_full_waits_for_the_rest_of_its_segment()
    {
        Dictionary<string, byte[]> files = Extract([Of(33, Fragment(30, 0, [0, 1, 0, 3, 0x41])), Of(33, Fragment(32, 1, [0x42, 0x43]))]);

        Assert.Equal("ABC"u8.ToArray(), Assert.Single(files).Value);
        Assert.Empty(_warnings);
    }

    [Fact]
    public void A_file_that_is_already_there_is_kept()
    {
        Directory.CreateDirectory(_folder["out"]);
        _folder.Write("out/a.txt", [1]);

        Dictionary<string, byte[]> files = Extract(Cut(new Datagram { Name = "a.txt", Content = [2] }.ToBytes(), 33));

        Assert.Equal([1], files["a.txt"]);
        Assert.Equal([2], files["a-2.txt"]);
    }

    [Fact]
    public void A_terrestrial_message_runs_on_through_sessions_and_past_fragment_255()
    {
        byte[] content = RandomBytes(300);
        IEnumerable<ReceivedBurst> bursts = content.Select((data, i) => Of(11, Pack((i % 10) switch
        {
            0 => $"74:8 16:16 1:32 0:8 2:32 10:8 {i % 256}:8 0:8 {data}:8",
            9 => $"76:8 16:16 1:32 0:8 2:32 10:8 {i % 256}:8 {(i < 299 ? 1 : 0)}:8 {data}:8",
            _ => $"75:8 16:16 1:32 0:8 2:32 10:8 {(i % 10) + 1}:8 {i % 256}:8 {data}:8",
        })));

        Assert.Equal(content, Extract(bursts)["session-1-2-0.bin"]);
    }

    [Fact]
    public void Past_its_limit_the_assembler_gives_up_the_session_heard_longest_ago()
    {
        var assembler = new SessionAssembler(_warnings.Add, maxHeldBytes: 10_000);
        for (int number = 1; number <= 3; number++)
        {
            assembler.Add(new SessionKey(LinkUse.Downlink, 1, 5, 6, number), new SessionPart(0, false, new LinkId(26), new byte[4000]));
        }

        Assert.Equal("session 1 from 5 to 6 is incomplete: it lacks its end", Assert.Single(_warnings));
    }

    private static ReceivedBurst[] Cut(byte[] content, int link, int firstNumber = 0)
    {
        byte[][] parts = [.. content.Chunk(Waveform.For(new LinkId(link)).PayloadBytes - 15)];
        return [.. parts.Select(
            (part, i) => Of(link, Fragment(firstNumber + i == 0 ? 30 : i == parts.Length - 1 ? 32 : 31, firstNumber + i, part)))];
    }

    private Dictionary<string, byte[]> Extract(IEnumerable<ReceivedBurst> bursts)
    {
        var interpreter = new BurstInterpreter([], new SessionExtractor(_folder["out"]), _warnings.Add);
        foreach (ReceivedBurst burst in bursts)
        {
            interpreter.Interpret(burst);
        }

        interpreter.Finish();
        return Directory.GetFiles(_folder.Path, "*", SearchOption.AllDirectories)
            .ToDictionary(path => Path.GetRelativePath(_folder["out"], path), File.ReadAllBytes);
    }
}
