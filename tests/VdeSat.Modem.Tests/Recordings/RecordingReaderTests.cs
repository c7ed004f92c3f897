using System.Formats.Tar;
using System.IO.Compression;
using System.Text;
using System.Text.Json;

namespace VdeSat.Modem.Tests;

public sealed class RecordingReaderTests : IDisposable
{
    // Half scale and minus a quarter, as 16-bit little-endian.
    private const string Cs16 = "004000E0";

    private static readonly Iq Sample = new(0.5f, -0.25f);

    private readonly TempFolder _folder = new();
    private readonly List<string> _warnings = [];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("cf32_le", "0000003F000080BE")]
    [InlineData("cf32_be", "3F000000BE800000")]
    [InlineData("cf64_le", "000000000000E03F000000000000D0BF")]
    [InlineData("cf64_be", "3FE0000000000000BFD0000000000000")]
    [InlineData("ci32_le", "00000040000000E0")]
    [InlineData("ci32_be", "40000000E0000000")]
    [InlineData("cu32_le", "000000C000000060")]
    [InlineData("cu32_be", "C000000060000000")]
    [InlineData("ci16_le", Cs16)]
    [InlineData("ci16_be", "4000E000")]
    [InlineData("cu16_le", "00C00060")]
    [InlineData("cu16_be", "C0006000")]
    [InlineData("ci8", "40E0")]
    [InlineData("cu8", "C060")]
    public void Every_complex_SigMF_datatype_reads_from_either_file(string datatype, string hex)
    {
        _folder.Write("a.sigmf-meta", Meta(datatype));
        _folder.Write("a.sigmf-data", Repeat(hex, 100));

        Assert.All(new[] { "a.sigmf-meta", "a.sigmf-data", "a" }, name => AssertSamples(Open(name), 100, 161_912_500));
    }

    [Fact]
    public void What_is_written_reads_back_and_is_SigMF()
    {
        DateTimeOffset start = new(2026, 8, 22, 0, 34, 0, TimeSpan.Zero);
        using (var writer = new SigMfWriter(_folder["new/w.sigmf-meta"], 96_000, 161_912_500, "a \"test\"", start))
        {
            writer.Write([Sample, Sample]);
            writer.Write([Sample]);
        }

        using var meta = JsonDocument.Parse(File.ReadAllText(_folder["new/w.sigmf-meta"]));
        Assert.Equal("cf32_le", meta.RootElement.GetProperty("global").GetProperty("core:datatype").GetString());
        Assert.Equal(Repeat("0000003F000080BE", 3), File.ReadAllBytes(_folder["new/w.sigmf-data"]));
        RecordingReader reader = Open("new/w.sigmf-data");
        Assert.Equal(start, reader.Start);
        AssertSamples(reader, 3, 161_912_500);
    }

    [Theory]
    [InlineData("a.sigmf")]
    [InlineData("a.sigmf.gz")]
    [InlineData("a.sigmf.zip")]
    public void An_archive_reads_with_its_samples_before_its_metadata(string name)
    {
        (string Name, byte[] Bytes)[] members =
        [
            ("a/._a.sigmf-meta", [0, 5, 22]), ("a/a.sigmf-data", Repeat(Cs16, 1000)), ("a/a.sigmf-meta", Encoding.Unicode.GetBytes(Meta("ci16_le"))),
        ];
        using (FileStream file = File.Create(_folder[name]))
        {
            if (name.EndsWith("zip", StringComparison.Ordinal))
            {
                using var zip = new ZipArchive(file, ZipArchiveMode.Create);
                foreach ((string member, byte[] bytes) in members)
                {
                    using Stream entry = zip.CreateEntry(member).Open();
                    entry.Write(bytes);
                }
            }
            else
            {
                using var tar = new TarWriter(name.EndsWith("gz", StringComparison.Ordinal) ? new GZipStream(file, CompressionMode.Compress) : file);
                foreach ((string member, byte[] bytes) in members)
                {
                    tar.WriteEntry(new PaxTarEntry(TarEntryType.RegularFile, member) { DataStream = new MemoryStream(bytes) });
                }
            }
        }

        AssertSamples(Open(name), 1000, 161_912_500);
    }

    [Fact]
    public void Headers_trailers_and_other_channels_are_left_out()
    {
        _folder.Write("a.sigmf-meta", """
            {"global": {"core:datatype": "ci16_le", "core:sample_rate": 96e3, "core:num_channels": 2, "core:dataset": "x.dat", "core:trailing_bytes": 9},
             "captures": [{"core:sample_start": 0, "core:header_bytes": 3}, {"core:sample_start": 5, "core:header_bytes": 1}]}
            """);
        _folder.Write("x.dat", [1, 2, 3, .. Repeat(Cs16 + "11112222", 5), 4, .. Repeat(Cs16 + "11112222", 6), .. new byte[9]]);

        AssertSamples(Open("a.sigmf-meta"), 11, null);
    }

    [Theory]
    [InlineData(1, 8, "C060")]
    [InlineData(1, 16, Cs16)]
    [InlineData(1, 24, "0000400000E0")]
    [InlineData(3, 32, "0000003F000080BE")]
    public void A_WAV_reads_whatever_its_length_field_says(int tag, int bits, string hex)
    {
        byte[] data = Repeat(hex, 200);
        foreach (uint stated in new[] { (uint)data.Length, 0u, 48u, 1_000_000u, uint.MaxValue })
        {
            _warnings.Clear();
            byte[] list = Chunk("LIST", "INFOISFT\u0004\0\0\0SDR\0"u8.ToArray());
            _folder.Write("a.wav", Wav("RIFF", Chunk("JUNK", [1, 2, 3]), Format(tag, bits), Chunk("data", data, stated), list));

            AssertSamples(Open("a.wav"), 200, null);
            Assert.Equal(stated == data.Length ? 0 : 1, _warnings.Count);
        }
    }

    [Fact]
    public void An_RF64_takes_its_length_from_ds64_and_its_centre_from_auxi()
    {
        byte[] sizes = [.. new byte[8], .. BitConverter.GetBytes(400L), .. new byte[12]];
        byte[] auxi = [.. new byte[32], .. BitConverter.GetBytes(157_312_500), .. new byte[32]];
        byte[] extensible = [.. Format(0xFFFE, 16)[8..], 22, 0, 16, 0, 3, 0, 0, 0, 1, 0, .. new byte[14]];
        _folder.Write(
            "HDSDR_157312kHz_RF.wav",
            Wav("RF64", Chunk("ds64", sizes), Chunk("fmt ", extensible), Chunk("auxi", auxi), Chunk("data", Repeat(Cs16, 100), uint.MaxValue)));

        AssertSamples(Open("HDSDR_157312kHz_RF.wav"), 100, 157_312_500);
        Assert.Empty(_warnings);
    }

    [Theory]
    [InlineData(0u, false)]
    [InlineData(400u, true)]
    [InlineData(uint.MaxValue, false)]
    public void A_WAV_reads_from_a_pipe_that_trickles(uint stated, bool trailer)
    {
        byte[] wav = Wav("RIFF", Format(1, 16), Chunk("data", Repeat(Cs16, 100), stated), trailer ? Chunk("LIST", new byte[20]) : []);

        AssertSamples(RecordingReader.FromStream(new Trickle(wav), "pipe"), 100, null);
    }

    [Theory]
    [InlineData("gqrx_20260822_003400_161912500_1800000_fc.raw", 161_912_500, 1_800_000, "cf32_le")]
    [InlineData("baseband_161912500Hz_00-34-00_22-08-2026.wav", 161_912_500, null, null)]
    [InlineData("SDRSharp_20260822_003400Z_161900kHz_IQ.wav", 161_900_000, null, null)]
    [InlineData("2026-08-22_00-34-00_2400000SPS_161912500Hz.CS16", 161_912_500, 2_400_000, "ci16_le")]
    [InlineData("g001_161.9125M_250k.cu8", 161_912_500, 250_000, "cu8")]
    [InlineData("pass 2.cfile", null, null, "cf32_le")]
    public void Names_give_the_centre_rate_and_format(string name, int? centreHz, int? rateHz, string? format)
    {
        RecordingLayout layout = RecordingName.Parse(name);

        Assert.Equal((centreHz, rateHz, format), ((int?)layout.CentreHz, (int?)layout.SampleRateHz, layout.Format?.ToString()));
    }

    [Fact]
    public void A_cut_off_last_sample_is_left_out_with_a_warning()
    {
        _folder.Write("a.cs16", Repeat(Cs16, 10)[..^1]);

        AssertSamples(Open("a.cs16", 96_000), 9, null);
        Assert.Contains("cut short", Assert.Single(_warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("a.cf32", "12345678", "give --rate")]
    [InlineData("a_96000sps.bin", "12345678", "give --format")]
    [InlineData("a.sigmf-data", "12345678", ".sigmf-meta file is missing")]
    [InlineData("a.wav", "RIFF0000WAVE", "no 'fmt ' chunk")]
    [InlineData("a.cf32", "", "no samples")]
    [InlineData("a.sigmf-meta", "{\n\"global\": ]", "a.sigmf-meta:2: not valid JSON")]
    [InlineData("a.sigmf-meta", """{"global": {"core:datatype": "rf32_le"}}""", "is real")]
    [InlineData("a.sigmf-meta", """{"global": {"core:sample_rate": "fast"}}""", "core:sample_rate is 'fast'")]
    public void What_cannot_be_read_is_refused_with_the_cause(string name, string content, string cause)
    {
        _folder.Write(name, content);

        Assert.Contains(cause, Assert.Throws<InvalidDataException>(() => Open(name)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_damaged_WAV_header_reads_or_is_refused()
    {
        var random = new Random(1);
        byte[] wav = Wav("RF64", Chunk("ds64", new byte[28]), Format(1, 16), Chunk("auxi", new byte[40]), Chunk("data", Repeat(Cs16, 20)));
        for (int trial = 0; trial < 3000; trial++)
        {
            byte[] damaged = wav[..random.Next(wav.Length / 2, wav.Length + 1)];
            damaged[random.Next(damaged.Length)] = (byte)random.Next(256);
            Exception? failure = Record.Exception(() =>
                ReadAll(RecordingReader.FromStream(trial % 2 == 0 ? new MemoryStream(damaged) : new Trickle(damaged), "a.wav")));

            Assert.True(failure is null or InvalidDataException, $"trial {trial}: {failure}");
        }
    }

    private static string Meta(string datatype) =>
        $$"""{"global": {"core:datatype": "{{datatype}}", "core:sample_rate": 96000}, "captures": [{"core:frequency": 161912500}]}""";

    private static byte[] Repeat(string hex, int times) => Convert.FromHexString(string.Concat(Enumerable.Repeat(hex, times)));

    private static byte[] Chunk(string id, byte[] body, uint? stated = null) =>
        [.. Encoding.ASCII.GetBytes(id), .. BitConverter.GetBytes(stated ?? (uint)body.Length), .. body, .. new byte[body.Length % 2]];

    private static byte[] Format(int tag, int bits) =>
        Chunk("fmt ", [.. BitConverter.GetBytes((ushort)tag), 2, 0, .. BitConverter.GetBytes(96_000), .. new byte[6], (byte)bits, 0]);

    private static byte[] Wav(string magic, params byte[][] chunks) => Chunk(magic, [.. "WAVE"u8, .. chunks.SelectMany(chunk => chunk)]);

    private static List<Iq> ReadAll(RecordingReader reader)
    {
        using (reader)
        {
            var samples = new List<Iq>();
            var block = new Iq[37];
            for (int count; (count = reader.Read(block)) > 0;)
            {
                samples.AddRange(block.AsSpan(0, count));
            }

            return samples;
        }
    }

    private static void AssertSamples(RecordingReader reader, int count, double? centreHz)
    {
        List<Iq> samples = ReadAll(reader);
        Assert.Equal((96_000, centreHz, count), (reader.SampleRateHz, reader.CentreHz, samples.Count));
        Assert.Equal(count, reader.SampleCount ?? count);
        Assert.All(samples, sample => Assert.InRange((sample - Sample).Power, 0, 4e-5));
    }

    private RecordingReader Open(string name, double? rateHz = null) =>
        RecordingReader.Open(_folder[name], new RecordingOptions { SampleRateHz = rateHz, Warn = _warnings.Add });

    /// <summary>A pipe that gives three bytes at a time.</summary>
    private sealed class Trickle(byte[] bytes) : MemoryStream(bytes)
    {
        public override bool CanSeek => false;

        public override int Read(Span<byte> buffer) => base.Read(buffer[..Math.Min(3, buffer.Length)]);
    }
}
