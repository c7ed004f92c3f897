using System.Globalization;
using System.Text;
using VdeSat.Codec;

namespace VdeSat.Modem.Tests.Transmit;

public class CpmSignatureTests
{
    private const string First = "cpa_SF16_NS16_BL261.txt";
    private const string Second = "cpe_SF16_NS16_BL261.txt";
    private const string Row = "1 0 0 1 -1 0 0 -1";
    private const int RampSamples = 14 * 16;

    [SkippableFact]
    public void A_loaded_signature_is_applied_by_the_standards_formula()
    {
        string folder = Needs.Reference("recordings/made-up-cpm-signature");
        string[][] tables = [File.ReadAllLines(Path.Combine(folder, First)), File.ReadAllLines(Path.Combine(folder, Second))];
        Burst burst = new Transmitter(CpmSignature.Load(folder)).Modulate(LinkId.UplinkSignalling, "0123456789"u8);
        Iq[] x = burst.Symbols.ToArray();
        int[] q = [.. x.Select(symbol => (int)Math.Floor(symbol.Phase / (Math.PI / 2)) & 3)];
        Iq[] y = burst.ToSamples(537_600);
        for (int k = 0; k < 261 * 256; k += 7)
        {
            (int n, int m) = Math.DivRem(k, 256);
            int p = m < 128 ? (n == 0 ? 0 : (q[n] - q[n - 1]) & 3) : (n == 260 ? 0 : (q[n + 1] - q[n]) & 3);
            string[] row = m < 128 ? tables[0][k - (n * 128)].Split(' ') : tables[1][k - ((n + 1) * 128)].Split(' ');
            var cp = new Iq(float.Parse(row[2 * p], CultureInfo.InvariantCulture), float.Parse(row[(2 * p) + 1], CultureInfo.InvariantCulture));
            Assert.InRange((y[RampSamples + k] - (x[n] * cp)).Power, 0, 1e-8);
        }
    }

    [Fact]
    public void The_built_in_signature_keeps_envelope_and_phase_and_despreads_with_little_loss()
    {
        Burst burst = new Transmitter().Modulate(LinkId.UplinkSignalling, "0123456789"u8);
        Iq[] y = burst.ToSamples(537_600)[RampSamples..^(RampSamples + 1)];
        Assert.All(y, sample => Assert.Equal(1, sample.Power, 1e-3));
        Assert.InRange(y.Zip(y.Skip(1), (a, b) => Math.Abs((b * a.Conjugate()).Phase)).Max(), 0, 0.25);

        Iq[] plain = Unmodulated();
        Iq sum = Enumerable.Range(0, plain.Length).Aggregate(default(Iq), (s, k) => s + (y[k] * (plain[k] * burst.Symbols[k / 256]).Conjugate()));
        Assert.InRange(10 * Math.Log10((sum * (1f / plain.Length)).Power), -0.25, 0);
    }

    [Fact]
    public void The_built_in_signature_has_low_sidelobes_over_the_syncword_for_every_path_delay()
    {
        const int Syncword = 48 * 256;
        Iq[] plain = Unmodulated();
        for (int lag = 4 * 16; lag < 270 * 16; lag += 8)
        {
            Iq sum = default;
            for (int k = 0; k < Syncword; k += 8)
            {
                sum += plain[k + lag] * plain[k].Conjugate();
            }

            Assert.InRange(10 * Math.Log10((sum * (8f / Syncword)).Power), -100, -17);
        }
    }

    // Stations of different releases must spread alike.
    [Fact]
    public void The_built_in_signature_never_changes()
    {
        Assert.Equal(1.8863, CpmSignature.BuiltIn.Second(0)[^1].Phase, 1e-3);
        Assert.Equal(-1.5313, CpmSignature.BuiltIn.First(2)[12_805].Phase, 1e-3);
    }

    [Fact]
    public void Tables_read_as_other_tools_save_them()
    {
        using var folder = new TempFolder();
        string text = string.Concat(Enumerable.Repeat("  1.0e+00\t0\t0, 1\t-1.0E0 0 0 -1 \r\n", CpmSignature.Rows)) + "\r\n";
        File.WriteAllText(folder[First.ToUpperInvariant()], text, Encoding.Unicode);
        File.WriteAllText(folder[Second], text, Encoding.UTF8);
        CpmSignature signature = CpmSignature.Load(folder.Path);
        Assert.False(signature.IsBuiltIn);
        Assert.Equal((new Iq(1, 0), new Iq(0, -1)), (signature.First(0)[0], signature.Second(3)[^1]));
    }

    [Fact]
    public void The_later_edition_s_names_serve_as_a_pair_only()
    {
        using var folder = new TempFolder();
        string Table(string row) => string.Concat(Enumerable.Repeat(row + "\n", CpmSignature.Rows));
        folder.Write(First, Table("1 0 1 0 1 0 1 0"));
        folder.Write("cpe_SF16_NS16_BL261_r1.txt", Table("0 -1 0 -1 0 -1 0 -1"));
        Assert.Contains(Second, Assert.Throws<FileNotFoundException>(() => CpmSignature.Load(folder.Path)).Message);

        folder.Write("cpa_SF16_NS16_BL261_r1.txt", Table("0 1 0 1 0 1 0 1"));
        CpmSignature signature = CpmSignature.Load(folder.Path);

        Assert.Equal((new Iq(0, 1), new Iq(0, -1)), (signature.First(0)[0], signature.Second(0)[0]));
    }

    [Theory]
    [InlineData(Row + "\n1 0 0 1\n", ":2: a row must have 8 numbers")]
    [InlineData(Row + "\n\n1 0 x 1 1 0 1 0\n", ":3: columns 3 and 4")]
    [InlineData(Row + "\n", "has 1 rows")]
    public void A_bad_table_is_refused_with_its_line(string text, string message)
    {
        using var folder = new TempFolder();
        Assert.Contains(First, Assert.Throws<FileNotFoundException>(() => CpmSignature.Load(folder.Path)).Message);
        folder.Write(First, text);
        folder.Write(Second, text);
        Assert.Contains(message, Assert.Throws<InvalidDataException>(() => CpmSignature.Load(folder.Path)).Message);
    }

    private static Iq[] Unmodulated() =>
    [
        .. CpmSignature.BuiltIn.First(0).ToArray().Chunk(128).Zip(CpmSignature.BuiltIn.Second(0).ToArray().Chunk(128))
            .SelectMany(halves => halves.First.Concat(halves.Second)),
    ];
}
