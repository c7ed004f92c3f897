using System.Security.Cryptography;
using CsCheck;

namespace VdeSat.Codec.Tests;

public sealed class ReadingsTests
{
    private const string UplinkAckHeader = "0d010f51824109005000";

    // The tails' lengths are those of Annex 2 Table 6.
    [Theory]
    [InlineData(19, 12, 8)]
    [InlineData(22, 12, 4)]
    [InlineData(23, 12, 3)]
    [InlineData(26, 18, 3)]
    [InlineData(21, 8, 0)]
    public void Padding_can_come_before_the_tail_of_every_block(int link, int tail, int padding)
    {
        Waveform waveform = Waveform.For(new LinkId(link));
        IEnumerable<byte> expected = CodedBits(waveform, default).Chunk(waveform.CodedBits / waveform.Blocks).SelectMany(block =>
            (byte[])[.. block[..^(tail + padding)], .. new byte[padding], .. block[^(tail + padding)..^padding]]);

        Assert.Equal(expected, CodedBits(waveform, new Readings { Padding = PaddingOrder.BeforeTail }));
    }

    [Fact]
    public void The_default_map_is_that_of_D4()
    {
        Assert.Equal("001 000 100 110 010 011 111 101", default(Psk8Map).ToString());
        Assert.Equal(default, new Psk8Map([1, 0, 4, 6, 2, 3, 7, 5], isOffset: false));
    }

    [Fact]
    public void Any_map_puts_each_label_at_its_angle() => Gen.Shuffle(Enumerable.Range(0, 8).ToArray()).Select(Gen.Bool).Sample(
        (labels, isOffset) =>
        {
            var map = new Psk8Map(labels, isOffset);
            foreach ((int place, int label) in labels.Index())
            {
                double angle = double.DegreesToRadians((45 * place) + (isOffset ? 22.5 : 0));
                Assert.Equal(Math.Cos(angle), Constellation.I(map.Point(label)), 1e-12);
                Assert.Equal(Math.Sin(angle), Constellation.Q(map.Point(label)), 1e-12);
            }
        },
        seed: "0000000000001",
        threads: 1);

    [Theory]
    [InlineData(0, 1, 2, 3, 4, 5, 6)]
    [InlineData(0, 1, 2, 3, 4, 5, 6, 6)]
    [InlineData(0, 1, 2, 3, 4, 5, 6, 39)]
    [InlineData(0, 1, 2, 3, 4, 5, 6, 7, 7)]
    public void A_map_needs_each_label_once(params int[] labels) => Assert.Throws<ArgumentException>(() => new Psk8Map(labels, false));

    // The latest burst and the tenth latest were lost.
    [Theory]
    [InlineData(MaskOrder.LsbFirst, MaskSense.Lost, "0000", "00", "0201")]
    [InlineData(MaskOrder.MsbFirst, MaskSense.Lost, "8040", "00", "0000")]
    [InlineData(MaskOrder.LittleEndian, MaskSense.Lost, "0102", "00", "0000")]
    [InlineData(MaskOrder.MsbFirst, MaskSense.Received, "7fbf", "ff", "ffff")]
    public void The_mask_of_type_13_converts_both_ways(MaskOrder order, MaskSense sense, string start, string filler, string end)
    {
        var readings = new Readings { UplinkMask = new MaskReading { Order = order, Sense = sense } };
        string ours = UplinkAckHeader + "0201".PadLeft(50, '0');
        string theirs = UplinkAckHeader + start + string.Concat(Enumerable.Repeat(filler, 21)) + end;

        Assert.Equal((theirs, ours), (Converted(readings, ours), Converted(readings, theirs)));
    }

    [Theory]
    [InlineData(MaskOrder.MsbFirst, MaskSense.Lost, "8000c8")]
    [InlineData(MaskOrder.LsbFirst, MaskSense.Received, "feffec")]
    public void Each_mask_of_type_29_keeps_its_place(MaskOrder order, MaskSense sense, string masks)
    {
        var readings = new Readings { DownlinkMask = new MaskReading { Order = order, Sense = sense } };

        Assert.Equal("1d010f51824142" + masks, Converted(readings, "1d010f51824142010013"));
        Assert.Equal("140f5182410103104600", Converted(readings, "140f5182410103104600"));
    }

    [Fact]
    public void Converting_any_bytes_twice_restores_them() => Gen.Select(Gen.Byte.Array[1, 60], Gen.Bool).Sample(
        (payload, isUplink) =>
        {
            var mask = new MaskReading { Order = MaskOrder.MsbFirst, Sense = MaskSense.Received };
            var readings = new Readings { UplinkMask = mask, DownlinkMask = mask };
            payload[0] = (byte)(isUplink ? MessageType.UplinkAck : MessageType.DownlinkAck);
            Assert.Equal(payload, readings.WithMasksConverted(readings.WithMasksConverted(payload)));
        },
        seed: "0000000000001",
        threads: 1);

    [Theory]
    [InlineData(NotificationLayout.WithoutSatellite, "160f5182410027371009", ShipNotification.Unstated, 9)]
    [InlineData(NotificationLayout.WithoutSession, "160f5182410700273710", 7, ShipNotification.Unstated)]
    public void Type_22_gives_up_one_field_of_Table_78(NotificationLayout layout, string hex, int satellite, int session)
    {
        var sent = new ShipNotification { Station = new(257_000_001), Satellite = 7, Destination = new(2_570_000), Session = 9 };
        byte[] bytes = new byte[ShipNotification.Length];

        sent.Write(bytes, 0, layout);

        Assert.Equal(hex, Convert.ToHexStringLower(bytes));
        Assert.Equal(sent with { Satellite = satellite, Session = session }, ShipNotification.Read(bytes, 0, layout));
    }

    [Theory]
    [InlineData(SignatureCoverage.Messages)]
    [InlineData(SignatureCoverage.Fields)]
    [InlineData(SignatureCoverage.ZeroPaddedBursts)]
    [InlineData(SignatureCoverage.PaddedBursts)]
    [InlineData(SignatureCoverage.WholeBoard)]
    public void A_signature_covers_the_bytes_of_its_reading_and_verifies_under_no_other(SignatureCoverage coverage)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var board = new BulletinBoard { Satellite = 3 };
        BoardSignature.Sign(board, key, coverage);
        byte[] bytes = board.Bytes;
        byte[] covered = coverage switch
        {
            SignatureCoverage.Messages => bytes[..125],
            SignatureCoverage.Fields => [.. bytes[1..20], .. bytes[21..55], .. bytes[56..90], .. bytes[91..125]],
            SignatureCoverage.ZeroPaddedBursts => [.. bytes[..20], .. new byte[15], .. bytes[20..125]],
            SignatureCoverage.PaddedBursts => [.. bytes[..20], .. Enumerable.Repeat<byte>(34, 15), .. bytes[20..125]],
            _ => [.. bytes[..125], 5, .. new byte[32], 6, .. new byte[32]],
        };

        Assert.True(key.VerifyData(covered, (byte[])[.. bytes[126..158], .. bytes[159..]], HashAlgorithmName.SHA256));
        Assert.Equal([coverage], Enum.GetValues<SignatureCoverage>().Where(reading => BoardSignature.Verify(board, key, reading)));
    }

    private static string Converted(Readings readings, string hex) =>
        Convert.ToHexStringLower(readings.WithMasksConverted(Convert.FromHexString(hex)));

    private static byte[] CodedBits(Waveform waveform, Readings readings)
    {
        byte[] payload = new byte[waveform.PayloadBytes];
        new Random(1).NextBytes(payload);
        var encoder = new BurstEncoder(waveform) { Readings = readings };
        encoder.Encode(payload);
        byte[] bits = new byte[waveform.CodedBits];
        encoder.CopyBits(BurstStage.Coded, bits);
        return bits;
    }
}
