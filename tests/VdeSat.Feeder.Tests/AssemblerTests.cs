using CsCheck;
using Google.Protobuf;

namespace VdeSat.Feeder.Tests;

public sealed class AssemblerTests
{
    [Fact]
    public void Any_pieces_give_a_command_or_a_refusal_and_the_store_holds_just_what_is_announced()
    {
        Gen<Piece> pieces = Gen.Select(
            Gen.ULong[0, 5], OneOf(0, -1, 600, 900, int.MaxValue), OneOf(0, 0, 300, 600, -300, int.MaxValue),
            OneOf(0, 1, 300, 300, 600),
            (parcel, total, offset, bytes) => new Piece { Parcel = parcel, TotalBytes = total, Offset = offset, Data = SlowLink.Content(bytes) });
        pieces.List[0, 60].Sample(
            sequence =>
            {
                var disk = new SlowLink.Disk();
                var assembler = new Assembler(3, disk);
                sequence.ForEach(piece => assembler.TryAdd(piece, Command.Parser, out _));

                List<Piece> held = [.. assembler.Held().OrderBy(piece => piece.Parcel)];
                Assert.InRange(held.Count, 0, 3);
                Assert.Equal(held.Sum(piece => piece.Offset), disk.Pieces.Sum(piece => piece.Data.Length));
                Assert.Equal(held, new Assembler(3, disk).Held().OrderBy(piece => piece.Parcel));
            },
            seed: "0000000000aa", iter: 300, threads: 1);
    }

    [Fact]
    public void A_command_of_countless_empty_entries_is_refused_in_pieces_too()
    {
        ByteString swarm = new Command { Submit = new Submit { Windows = { Enumerable.Repeat(new Window(), 100_000) } } }.ToByteString();

        Assert.False(new Assembler(1, null).TryAdd(new Piece { TotalBytes = swarm.Length, Data = swarm }, Command.Parser, out _));
    }

    private static Gen<int> OneOf(params int[] values) => Gen.Int[0, values.Length - 1].Select(i => values[i]);
}
