using System.Security.Cryptography;
using static VdeSat.Codec.SlotFunction;

namespace VdeSat.Codec.Tests;

public sealed class BulletinBoardTests
{
    // From an independent transmitter, with the key that signed it.
    private const string Recorded =
        "010107000003321ba30027601004ca00640000bf"
        + "0208b204ca11662666622c0001444444235504ca08b211662666622c00014444442355"
        + "0308ec04c921662666622c00554444442355050408b121662666622c00554444442355"
        + "0408b104c831662666622c0055444444235504c908b031662666622c00554444442355"
        + "050c5c686ffa27a7694dc15216da303e488bd1f227f57b31a39cc451093e8494c4"
        + "068e2e507165fab8f57d52656548773157eda78fcad776cc93dc3e85df7f263c6e";

    private const string RecordedKey =
        "MFkwEwYHKoZIzj0CAQYIKoZIzj0DAQcDQgAEfTKK+C5nRuPIeGWxkdxXrVSx646R2KaQq1VnYXQxXq5StAt2njxuPU/TJYd4YiznAVhgROmUbm5dRzY6kuU8cw==";

    [Fact]
    public void The_default_board_is_the_one_that_another_transmitter_sends()
    {
        BulletinBoard board = new() { Satellite = 1, Network = 7, Version = 3, StartSeconds = 0x321B_A300, ValidityMinutes = 10_080 };

        Assert.Equal(Recorded[..250], Convert.ToHexStringLower(board.Bytes, 0, BulletinBoard.SignedLength));
        Assert.Equal(new DateTime(2026, 8, 22), DateTime.UnixEpoch.AddTicks(board.Start.UnixTicks));
        Assert.False(BoardSignature.IsPresent(board));
    }

    [Fact]
    public void Another_signers_board_verifies_until_a_bit_changes_D7()
    {
        using ECDsa key = ECDsa.Create();
        key.ImportSubjectPublicKeyInfo(Convert.FromBase64String(RecordedKey), out _);
        BulletinBoard board = BulletinBoard.FromBytes(Convert.FromHexString(Recorded));
        Assert.True(BoardSignature.Verify(board, key));

        board.Bytes[BulletinBoard.SignedLength - 1] ^= 1;

        Assert.False(BoardSignature.Verify(board, key));
    }

    [Fact]
    public void The_default_slot_map_is_that_of_figures_53_to_55()
    {
        SlotMap map = new();
        Assert.Equal(BoardFault.None, map.Load(new BulletinBoard()));

        foreach (int pair in new[] { 0, 5 })
        {
            ChannelSpan[] spans = Spans(map.Pair(pair));
            Assert.Equal(
                [0, 90, 180, 210, 300, 390, 480, 570, 600, 630, 810, 900, 930, 1020, 1110, 1200, 1290, 1320, 1350, 1530, 1620, 1650, 1740,
                    1830, 1920, 2010, 2040, 2070],
                spans.Select(span => span.FirstSlot));
            Assert.Equal([(809, 0), (1529, 1), (2249, 2)],
                spans.Where(span => span.HasGuard).Select(span => (span.FirstSlot + span.Slots, span.Subframe)));
            Assert.Equal(((12 * pair) + 9, Rac, 179), (spans[^1].Channel, spans[^1].Function, spans[^1].Slots));
        }

        Assert.Equal([1320, 1325, 1330, 1335, 1340, 1345], Enumerable.Range(2, 6).Select(channel => map.Pair(0).AckSlot(channel, 900)));
    }

    [Fact]
    public void A_guard_that_does_not_follow_a_RAC_comes_out_of_the_next_one_clause_3_6()
    {
        SlotMap map = new();
        Assert.Equal(BoardFault.None, map.Load(Board((Bbsc, 90), (Data, 210), (Asc, 90), (Data, 210), (Dsch, 30), (Rac, 180))));

        Assert.Equal(
            [(90, 210, true), (301, 90, false), (391, 210, false), (601, 30, false), (631, 178, true), (810, 210, true)],
            Spans(map.Pair(0))[1..7].Select(span => (span.FirstSlot, span.Slots, span.HasGuard)));
    }

    [Fact]
    public void Each_fault_has_its_reason_and_its_pair()
    {
        Expect(BoardFault.FrameNotFilled, 0, Board((Bbsc, 90), (Asc, 90), (Rac, 120)));
        Expect(BoardFault.TooFewDschSlots, 0,
            Board((Bbsc, 90), (Asc, 90), (Data, 15), (Data, 15), (Data, 15), (Data, 30), (Dsch, 15), (Rac, 180)));
        Expect(BoardFault.NoRoomForGuardSlots, 0, Board((Bbsc, 90), (Asc, 90), (Data, 135), (Dsch, 15)));
        Expect(BoardFault.UnknownFunction, 0, Board((Bbsc, 90), ((SlotFunction)6, 90)));
        Expect(BoardFault.UnknownDownlinkChannel, 3, Changed(board => board.Pair(3).DownlinkChannel = 3226));
        Expect(BoardFault.UnknownUplinkChannel, 1, Changed(board => board.Pair(1).UplinkChannel = 1227));
        Expect(BoardFault.BadBandwidth, 2, Changed(board => board.Pair(2).UplinkBandwidthKhz = 200));
        Expect(BoardFault.OutsideBand, 0, Changed(board => board.Pair(0).DownlinkBandwidthKhz = 100));
        Expect(BoardFault.NoValidity, -1, Changed(board => board.ValidityMinutes = 0));
        Expect(BoardFault.Malformed, -1, Changed(board => board.Bytes[20] = 9));
        Expect(BoardFault.NoAsc, -1, Changed(board => Array.ForEach([0, 1], pair => board.Pair(pair).Set(1, Empty, 90))));
        Expect(BoardFault.NoBbsc, -1, Changed(board => Array.ForEach([0, 1], pair => board.Pair(pair).Set(0, Empty, 90))));
    }

    [Fact]
    public void Any_map_that_loads_fills_the_frame_and_guards_every_turn_to_transmit()
    {
        Random random = new(1);
        SlotMap map = new();
        int valid = 0;
        for (int round = 0; round < 20_000; round++)
        {
            BulletinBoard board =
                Board([.. Enumerable.Range(0, random.Next(13)).Select(_ => ((SlotFunction)random.Next(6), 15 * random.Next(9)))]);
            if (map.Load(board) != BoardFault.None || map.Pair(0).Count == 0)
            {
                continue;
            }

            valid++;
            ChannelSpan[] spans = Spans(map.Pair(0));
            Assert.Equal(Slot.PerFrame, spans.Sum(span => span.Slots + (span.HasGuard ? 1 : 0)));
            for (int index = 0; index < spans.Length; index++)
            {
                (ChannelSpan span, SlotFunction next) = (spans[index], spans[(index + 1) % spans.Length].Function);
                Assert.Equal(index, map.Pair(0).SpanAt(span.FirstSlot + span.Slots - 1));
                Assert.True(span.HasGuard
                    || !(span.Function is Data or Dsch or Rac && next is Bbsc or Asc) && !(span.Function is Dsch or Rac && next is Data));
            }
        }

        Assert.True(valid > 200);
    }

    private static ChannelSpan[] Spans(PairMap pair) => [.. Enumerable.Range(0, pair.Count).Select(pair.Span)];

    private static BulletinBoard Board(params (SlotFunction Function, int Slots)[] layout) => Changed(board =>
    {
        for (int place = 0; place < ChannelPair.LogicalChannels; place++)
        {
            board.Pair(0)
                .Set(place, place < layout.Length ? layout[place].Function : Empty, place < layout.Length ? layout[place].Slots : 0);
        }
    });

    private static BulletinBoard Changed(Action<BulletinBoard> change)
    {
        BulletinBoard board = new();
        change(board);
        return board;
    }

    private static void Expect(BoardFault fault, int pair, BulletinBoard board)
    {
        SlotMap map = new();
        Assert.Equal((fault, pair), (map.Load(board), map.FaultyPair));
    }
}
