using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;

namespace VdeSat.Modem.Tests;

/// <summary>Other programs' formats. SoX, gzip, zstd and tar make the files where they can, and the rest follow their makers' source.</summary>
public sealed class ContainerTests : IDisposable
{
    private const int Count = 100_000;
    private const string Sox = "sox -t s16 -r 96000 -c 2 a.cs16";
    private const string Meta = """{"global": {"core:datatype": "ci16_le", "core:sample_rate": 96000}}""";

    private static readonly short[] Values = [.. new Random(1).GetItems<short>([.. Enumerable.Range(-999, 1999).Select(n => (short)n)], 2 * Count)];
    private static readonly byte[] Cs16 = MemoryMarshal.AsBytes(Values.AsSpan()).ToArray();

    private readonly TempFolder _folder = new();
    private readonly List<string> _warnings = [];

    public ContainerTests()
    {
        _folder.Write("a.cs16", Cs16);
        _folder.Write("a.sigmf-meta", Meta);
    }

    public void Dispose() => _folder.Dispose();

    [SkippableTheory]
    [InlineData("b_96000SPS.cs16.gz", "gzip <a.cs16 >$0")]
    [InlineData("b_96000SPS.CS16.GZ", "(head -c 1001 a.cs16 | gzip; tail -c +1002 a.cs16 | gzip; head -c 99 /dev/zero) >$0")]
    [InlineData("b_96000SPS.cs16.zst", "(head -c 1001 a.cs16 | zstd; tail -c +1002 a.cs16 | zstd) >$0")]
    [InlineData("b_96000SPS.cs16.zst", "pzstd -q -p 1 a.cs16 -o $0")]
    [InlineData("b.wav.gz", $"{Sox} b.wav; gzip b.wav")]
    [InlineData("b.w64", $"{Sox} $0")]
    [InlineData("b.w64", $"{Sox} -b 24 $0")]
    [InlineData("b.w64.zst.gz", $"{Sox} -e float b.w64; zstd <b.w64 | gzip >$0")]
    [InlineData("a.sigmf-meta", "zstd <a.cs16 >a.sigmf-data.zst")]
    [InlineData("a.sigmf-data.gz", "gzip <a.cs16 >$0; gzip a.sigmf-meta")]
    [InlineData("b.sigmf.zst", "cp a.cs16 a.sigmf-data; tar c a.sigmf-data a.sigmf-meta | zstd >$0")]
    [InlineData("b.tgz", "cp a.cs16 a.sigmf-data; tar czf $0 a.sigmf-meta a.sigmf-data")]
    public async Task What_other_programs_write_reads_sample_for_sample(string name, string script)
    {
        await MakeAsync(name, script);

        AssertSamples(name);
        Assert.Empty(_warnings);
    }

    [SkippableTheory]
    [InlineData("b.wav", "1 2 2 1", "2 IQ pairs")]
    [InlineData("b.w64", "1 2 0 0 2 1", "3 IQ pairs")]
    public async Task Of_several_IQ_pairs_the_first_is_read(string name, string channels, string warning)
    {
        await MakeAsync(name, $"{Sox} -D $0 remix {channels}");

        AssertSamples(name);
        Assert.Contains(warning, Assert.Single(_warnings), StringComparison.Ordinal);
    }

    [SkippableTheory]
    [InlineData(16)]
    [InlineData(24)]
    public async Task SDRangel_files_read_at_their_own_scale(int bits)
    {
        _folder.Write("header", [.. Le(96_000, 4), .. Le(161_900_000, 8), .. Le(1_787_358_840_000, 8), .. Le(bits, 8)]);
        _folder.Write("samples", [.. Values.SelectMany(value => bits == 16 ? Le(value, 2) : Le(value << 8, 4))]);

        // The trailer of a gzip file has the same CRC.
        await MakeAsync("b.sdriq", "(cat header; gzip <header | tail -c 8 | head -c 4; cat samples) >$0; zstd -q $0");

        Assert.Equal(161_900_000, AssertSamples("b.sdriq"));
        Assert.Equal(161_900_000, AssertSamples("b.sdriq.zst"));
    }

    [SkippableTheory]
    [InlineData(0, 16, "cat a.cs16")]
    [InlineData(1, 32, $"{Sox} -t f32 - | zstd -1")]
    public async Task SatDump_files_read_past_their_note(byte compressed, byte bits, string samples)
    {
        _folder.Write("header", [.. "ZIQ_"u8, compressed, bits, .. Le(96_000, 8), .. Le(2, 8), .. "{}"u8]);
        await MakeAsync("b.ziq", $"(cat header; {samples}) >$0");

        AssertSamples("b.ziq");
        Assert.Empty(_warnings);
    }

    [Fact]
    public void A_frame_that_SatDump_leaves_open_is_not_cut_short_unless_it_stops_inside_a_block()
    {
        // RFC 8878: a frame header, and raw blocks of which none is the last.
        byte[] ziq =
        [
            .. "ZIQ_"u8, 1, 16, .. Le(96_000, 8), .. Le(0, 8), 0x28, 0xB5, 0x2F, 0xFD, 4, 0x58,
            .. Cs16.Chunk(100_000).SelectMany(block => (byte[])[.. Le(block.Length << 3, 3), .. block]),
        ];
        _folder.Write("b.ziq", ziq);
        AssertSamples("b.ziq");
        Assert.Empty(_warnings);

        _folder.Write("b.ziq", ziq[..^9]);
        ReadAll("b.ziq");
        Assert.Contains("cut short", Assert.Single(_warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void GNU_Radios_headers_are_left_out_and_their_times_show_gaps(bool inline)
    {
        // The sink was killed, so the last header has no length.
        byte[][] headers = [GnuRadio(192_000, 5, 0.75), GnuRadio(96_000, 6, 0.25), GnuRadio(0, 8, 0.5)];
        byte[] joined = [.. headers[0], .. Cs16[..192_000], .. headers[1], .. Cs16[192_000..288_000], .. headers[2], .. Cs16[288_000..]];
        _folder.Write("b.dat", inline ? joined : Cs16);
        _folder.Write(inline ? "unused" : "b.dat.hdr", [.. headers.SelectMany(header => header)]);

        Assert.Equal(161_912_500, AssertSamples("b.dat"));
        Assert.Contains("2 s of samples are missing at 0.75 s", Assert.Single(_warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(null, "00", null, "10", 9.5)]
    [InlineData(null, "00", null, "01", 0.5)]
    [InlineData(null, null, 48_096L, null, 0.001)]
    [InlineData(1_700_000_000_000_000_001, null, 1_700_000_000_000_048_097, null, 0.001)]
    [InlineData(0L, "00.000", 48_096L, "00.52", 0.001)]
    [InlineData(0L, "00", 48_000L, "10", 9.5)]
    [InlineData(7L, "00", 0L, "00.75", 0.25)]
    [InlineData(0L, "00", 48_000L, "00.52", 0)]
    [InlineData(null, "00.0004", null, "00.501", 0)]
    [InlineData(null, "00", null, "00", 0)]
    public void SigMF_gaps_come_from_the_index_or_the_time(long? index, string? second, long? nextIndex, string? nextSecond, double gapS)
    {
        static string Capture(int start, long? index, string? second) => $"{{\"core:sample_start\": {start}"
            + (index is null ? "" : $", \"core:global_index\": {index}")
            + (second is null ? "}" : $", \"core:datetime\": \"2026-08-22T00:34:{second}Z\"}}");
        _folder.Write("a.sigmf-meta", $"{Meta[..^1]}, \"captures\": [{Capture(0, index, second)}, {Capture(48_000, nextIndex, nextSecond)}]}}");
        _folder.Write("a.sigmf-data", Cs16);
        (RecordingReader reader, _) = ReadAll("a.sigmf-meta");

        Assert.Equal(0.4, reader.ElapsedS(0.4));
        Assert.Equal(0.6 + gapS, reader.ElapsedS(0.6), 1e-9);
        Assert.Equal(gapS > 0 ? 1 : 0, _warnings.Count);
    }

    [SkippableTheory]
    [InlineData("gzip")]
    [InlineData("zstd")]
    public async Task Compressed_data_that_is_cut_or_damaged_gets_one_line(string program)
    {
        const string Name = "b_96000SPS.cs16";
        await MakeAsync(Name, $"{program} <a.cs16 >$0");
        byte[] whole = File.ReadAllBytes(_folder[Name]);
        foreach (int cut in (int[])[1, 4, 7, 9, 1001, 70_000, 100_003])
        {
            _warnings.Clear();
            _folder.Write(Name, whole[..^cut]);
            float[] values = ReadAll(Name).Values;
            Assert.True(values.Length > 0 && Values.Take(values.Length).SequenceEqual(values.Select(value => (short)(value * 32768))));
            Assert.Contains("compressed data is cut short", Assert.Single(_warnings), StringComparison.Ordinal);
        }

        whole[whole.Length / 2] ^= 0x10;
        _folder.Write(Name, whole);
        Assert.Matches($"^[^\n]*{Name}: the compressed data is damaged[^\n]*$", Assert.Throws<InvalidDataException>(() => ReadAll(Name)).Message);
    }

    [SkippableFact]
    public async Task A_damaged_header_of_any_kind_reads_or_is_refused()
    {
        await MakeAsync("b.w64", $"{Sox} $0 trim 0 20s; gzip -k $0; zstd -q $0");
        byte[][] files =
        [
            File.ReadAllBytes(_folder["b.w64"]), File.ReadAllBytes(_folder["b.w64.gz"]), File.ReadAllBytes(_folder["b.w64.zst"]),
            [.. GnuRadio(8, 1, 0), .. Cs16[..8], .. GnuRadio(8, 2, 0), .. Cs16[..8]],
            [.. "ZIQ_"u8, 1, 16, .. Le(96_000, 8), .. Le(0, 8), .. File.ReadAllBytes(_folder["b.w64.zst"])],
        ];
        var random = new Random(1);
        for (int trial = 0; trial < 2000; trial++)
        {
            byte[] file = files[trial % files.Length];
            byte[] damaged = file[..Math.Min(file.Length, random.Next(1, 2 * file.Length))];
            damaged[random.Next(damaged.Length)] = (byte)random.Next(256);
            Exception? failure = Record.Exception(() => ReadAll(RecordingReader.FromStream(new MemoryStream(damaged), "pipe"), 100));

            Assert.True(failure is null or InvalidDataException, $"trial {trial}: {failure}");
        }
    }

    private static byte[] Le(long value, int bytes) => BitConverter.GetBytes(value)[..bytes];

    private static byte[] Be(long value, int bytes) => BitConverter.GetBytes(BinaryPrimitives.ReverseEndianness(value))[^bytes..];

    private static byte[] GnuRadio(long bytes, long seconds, double fraction)
    {
        static byte[] Entry(string key, params byte[] value) => [9, 7, 2, 0, (byte)key.Length, .. Encoding.ASCII.GetBytes(key), .. value];
        static byte[] Real(double value) => [4, .. Be(BitConverter.DoubleToInt64Bits(value), 8)];
        return
        [
            .. Entry("strt", [11, .. Be(171, 8)]), .. Entry("bytes", [11, .. Be(bytes, 8)]), .. Entry("rx_rate", Real(96_000)),
            .. Entry("rx_time", [12, .. Be(2, 4), 11, .. Be(seconds, 8), .. Real(fraction)]), .. Entry("cplx", 0),
            .. Entry("type", [3, .. Be(1, 4)]), .. Entry("size", [3, .. Be(4, 4)]), .. Entry("version", [3, .. Be(0, 4)]), 6,
            .. Entry("rx_freq", Real(161_912_500)), 6,
        ];
    }

    private static float[] ReadAll(RecordingReader reader, int blockSamples)
    {
        using (reader)
        {
            var values = new List<float>();
            var block = new Iq[blockSamples];
            for (int count; (count = reader.Read(block)) > 0;)
            {
                values.AddRange(MemoryMarshal.Cast<Iq, float>(block.AsSpan(0, count)));
            }

            return [.. values];
        }
    }

    private (RecordingReader Reader, float[] Values) ReadAll(string name)
    {
        var reader = RecordingReader.Open(_folder[name], new RecordingOptions { Warn = _warnings.Add });
        return (reader, ReadAll(reader, 7001));
    }

    private double? AssertSamples(string name)
    {
        (RecordingReader reader, float[] values) = ReadAll(name);
        Assert.Equal((96_000, Values.Length), (reader.SampleRateHz, values.Length));
        Assert.True(values.SequenceEqual(Values.Select(value => value / 32768f)));
        return reader.CentreHz;
    }

    private async Task MakeAsync(string name, string script)
    {
        Array.ForEach(["sox", "zstd", "gzip", "tar"], program => Needs.Program(program));
        await OutsideProgram.RunAsync("bash", "-ec", $"cd \"$1\"; {script}", name, _folder.Path);
    }
}
