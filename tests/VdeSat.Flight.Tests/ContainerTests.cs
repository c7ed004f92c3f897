using System.IO.Compression;
using CsCheck;
using VdeSat.Codec;
using VdeSat.Containers;

namespace VdeSat.Flight.Tests;

public sealed class ContainerTests
{
    private const string Seed = "0000000000b1";
    private static readonly StationId Ship = new(257_000_001);
    private static readonly string[] Names = ["", "a.txt", "rute-ø.rtz"];

    private static readonly Gen<Datagram> Files = Gen.Select(
        Gen.UInt, Gen.UShort, Gen.Int[0, Names.Length - 1].Select(i => Names[i]), Gen.OneOf(Gen.Byte.Array[0, 900], Gen.Byte[0, 2].Array[0, 9000]),
        (id, subAddress, name, content) => new Datagram
        {
            Source = StationId.Shore,
            Destination = Ship,
            TransactionId = id,
            SubAddress = subAddress,
            Name = name,
            Content = content,
        });

    [Fact]
    public void A_container_that_was_laid_out_by_hand_opens()
    {
        byte[] part = [1, 0, 0x0F, 0x51, 0x82, 0x41, 17, 0, 0, 0, 7, 6, 1, (byte)'a', 2, 10, 11, 0, 0, 1, 0, 1, 1, 12];
        uint crc = (uint)Crc.Crc32(part, 0, part.Length);
        Datagram container = new() { Name = "\0", Content = [1, .. part, (byte)(crc >> 24), (byte)(crc >> 16), (byte)(crc >> 8), (byte)crc] };

        Assert.Equal(Ship, Assert.Single(Container.Parts(container)).Station);
        Assert.Equal(
            [(7u, 3, "a", "0A0B"), (256u, 0, "a", "0C")],
            Open(container).Select(file => (file.TransactionId, (int)file.SubAddress, file.Name, Convert.ToHexString(file.Content))));
    }

    [Fact]
    public void Files_come_out_as_they_went_in() => Files.List[1, 20].Sample(
        files => Assert.Equal(files.Select(file => file.ToBytes()), Open(Wrap(files)).Select(file => file.ToBytes())), seed: Seed, iter: 40);

    [Fact]
    public void Any_start_of_a_session_gives_the_first_files_and_nothing_else() => Gen.Select(Files.List[1, 20], Gen.Double.Unit).Sample(
        (files, share) =>
        {
            byte[] session = SessionContent.Write(Wrap(files), SessionForm.DatagramInSegments);
            byte[] start = session[..(int)(share * Math.Min(session.Length, Segments.MaxDataLength))];
            List<Datagram> whole = MessageParts.Unpack(Container.WholeParts(start), StationId.Shore, Ship);
            Assert.Equal(files.Take(whole.Count).Select(file => file.ToBytes()), whole.Select(file => file.ToBytes()));
        },
        seed: Seed, iter: 40);

    [Fact]
    public void A_damaged_body_is_read_or_refused_and_never_crashes() => Gen.Select(Files.List[1, 4], Gen.UShort, Gen.Byte).Sample(
        (files, at, value) =>
        {
            List<Part> parts = MessageParts.Pack(Ship, files, Effort.Quick);
            parts[0].Body[at % Math.Min(parts[0].Body.Length, 40)] = value;
            Exception? error = Record.Exception(() => Open(Container.Wrap(StationId.Shore, Ship, parts)).ForEach(file => file.ToBytes()));
            Assert.True(error is null or InvalidDataException, error?.ToString());
        },
        seed: Seed, iter: 300);

    [Fact]
    public void A_lone_file_is_packed_only_where_that_gains()
    {
        byte[] noise = new byte[3000];
        new Random(1).NextBytes(noise);
        Datagram random = new() { Content = noise };

        Assert.Same(random, MessageParts.Bundle(Ship, [random], Effort.Thorough));
        Assert.InRange(MessageParts.Bundle(Ship, [new Datagram { Content = new byte[3000] }], Effort.Thorough).Content.Length, 1, 60);
    }

    [Theory]
    [InlineData(100_000_000, 1, "limit of 2097152 bytes")]
    [InlineData(1000, 1, "the 1000 bytes that it states")]
    [InlineData(1_500_000, 2, "limit of 2097152 bytes")]
    public void A_bomb_is_refused_whatever_it_states(int stated, int parts, string reason)
    {
        // A file of zeros, which with its header takes 1,500,000 bytes.
        byte[] records = [0, 0, 0, 1, 1, 0xD8, 0xC6, 0x5B, .. new byte[1_499_992]];
        using MemoryStream body = new();
        new BinaryWriter(body).Write7BitEncodedInt(stated);
        using (BrotliStream brotli = new(body, CompressionLevel.Fastest, leaveOpen: true))
        {
            brotli.Write(records);
        }

        Part bomb = new(PartKind.Messages, PartTraits.Compressed, Ship, body.ToArray());
        Datagram container = Container.Wrap(StationId.Shore, Ship, Enumerable.Repeat(bomb, parts));
        Assert.Contains(reason, Assert.Throws<InvalidDataException>(() => Open(container)).Message);
    }

    [Fact]
    public void A_later_version_is_refused_by_name() =>
        Assert.Contains("version 2", Assert.Throws<InvalidDataException>(() => Container.Parts(new() { Content = [2] })).Message);

    private static Datagram Wrap(List<Datagram> files) => Container.Wrap(StationId.Shore, Ship, MessageParts.Pack(Ship, files, Effort.Quick));

    private static List<Datagram> Open(Datagram container) => MessageParts.Unpack(Container.Parts(container), StationId.Shore, Ship);
}
