using CsCheck;
using VdeSat.Codec;
using VdeSat.Terminal;

namespace VdeSat.Flight.Tests;

/// <summary>Sessions as segments (Annex 4 §4.30), and what each end makes of the other's release.</summary>
public class SegmentTests
{
    private readonly Air _air = new();

    [Fact]
    public void Segments_are_laid_out_as_in_table_52()
    {
        Assert.Equal([0, 8, 0, 3, 0xAA, 0xBB, 0xCC], Segments.Pack([0xAA, 0xBB, 0xCC], number: 7));

        SessionContent content = SessionContent.Read([0xFF, 0xFE, 0, 1, 0x41, 0, 0, 0, 2, 0x42, 0x43, 0, 9, 0, 0, 0, 0, 0, 0]);

        Assert.Equal(SessionForm.Segments, content.Form);
        Assert.Equal([(65_534, "41"), (0, "4243"), (9, "")], content.Items.Select(item => (item.SequenceId!.Value, Convert.ToHexString(item.Bytes))));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(65_512)]
    [InlineData(65_513)]
    [InlineData(140_000)]
    public void A_datagram_runs_on_through_as_many_segments_as_it_needs(int bytes)
    {
        Datagram file = new() { TransactionId = 16_382, Content = _air.Bytes(bytes) };
        byte[] session = SessionContent.Write(file, SessionForm.DatagramInSegments);

        SessionContent content = SessionContent.Read([.. session, 0, 1, 0, 1, 0x41]);

        Assert.True(Segments.HoldOneDatagram(session, 0, session.Length));
        Assert.Equal([file.Content, [0x41]], content.Items.Select(item => item.Content));
        Assert.Equal(Segments.SequenceIds - 1, content.Items[0].SequenceId);
    }

    [Fact]
    public void Any_bytes_are_read_as_something()
    {
        Gen.Int[0, 7].Select(index => (byte)(index < 7 ? index / 2 : 0xD1)).Array[0, 24].Sample(
            bytes =>
            {
                SessionContent content = SessionContent.Read(bytes);
                StartFragment.Read(bytes, 0, bytes.Length, Waveform.For(new LinkId(22)));
                return content.Items.Count > 0 && content.Items.Sum(item => item.Bytes.Length) <= bytes.Length;
            },
            seed: "000000000001",
            iter: 20_000,
            threads: 1);
    }

    [Fact]
    public void Segments_that_fill_a_start_fragment_go_in_it_alone()
    {
        TestSatellite satellite = _air.AddSatellite();
        TestShip ship = _air.AddShip();
        Waveform link = Waveform.For(new LinkId(25));
        byte[] second = _air.Bytes(LinkRules.FragmentBytes(link) - 9);

        satellite.Submit(new() { Link = link.Link }, [0, 1, 0, 1, 0x41, .. Segments.Pack(second, number: 1)]);
        _air.Run(3);

        Assert.Equal([[0x41], second], ship.Inbox.Select(message => message.Content));
        Assert.Equal([12, 30], _air.Sequence());
    }

    [Fact]
    public void A_segment_that_ends_with_the_start_fragment_does_not_hide_the_next()
    {
        TestSatellite satellite = _air.AddSatellite();
        TestShip ship = _air.AddShip();
        Waveform link = Waveform.For(new LinkId(25));
        byte[] first = _air.Bytes(LinkRules.FragmentBytes(link) - Segments.HeaderLength);

        satellite.Submit(new() { Link = link.Link }, [.. Segments.Pack(first, number: 1), 0, 3, 0, 1, 0x41]);
        _air.Run(3);

        Assert.Equal([first, [0x41]], ship.Inbox.Select(message => message.Content));
    }

    [Theory]
    [InlineData(254, 6, nameof(SessionForm.DatagramInSegments))]
    [InlineData(255, 6, nameof(SessionForm.Datagram))]
    [InlineData(255, 3, nameof(SessionForm.Segments))]
    public void A_ship_sends_what_the_rules_of_access_show_its_network_to_read(int accessLimit, int retries, string form)
    {
        TestSatellite satellite = _air.AddSatellite();
        TestShip ship = _air.AddShip();
        _air.Alters = burst =>
        {
            byte[] payload = [.. burst.Sent.Payload];
            foreach ((_, int at) in burst.Messages().Where(message => message.Type == 10))
            {
                (MediaAccessControl.Read(payload, at) with { AccessLimit = accessLimit, Retries = retries }).Write(payload, at);
            }

            return payload;
        };
        byte[] content = _air.Bytes(200);

        uint id = ship.SendFile(content);
        _air.Run(3);

        SessionContent stored = SessionContent.Read(Assert.Single(satellite.Stored).Bytes);
        Assert.Equal(form, stored.Form.ToString());
        Assert.Equal(content, Assert.Single(stored.Items).Content);
        Assert.Equal(MessageStage.Delivered, ship.Outcome(id)?.Stage);
    }

    [Theory]
    [InlineData("Position 72 N 20 E")]
    [InlineData("72 N 20 E, which begins as a segment's header could")]
    public void Raw_bytes_in_a_lone_start_fragment_arrive_once_each_way(string text)
    {
        TestSatellite satellite = _air.AddSatellite();
        TestShip ship = _air.AddShip(options => options with { IsRaw = true });
        byte[] content = System.Text.Encoding.ASCII.GetBytes(text);

        long down = satellite.Submit(new() { Destination = ship.Id }, content);
        uint[] up = [ship.SendFile(content), ship.SendFile([.. content, 1])];
        _air.Run(8);

        Assert.Equal(content, Assert.Single(ship.Inbox).Content);
        Assert.Equal([content, [.. content, 1]], satellite.Stored.Select(stored => stored.Bytes));
        Assert.Equal(EventCode.Delivered, satellite.Outcome(down)?.Code);
        Assert.All(up, id => Assert.Equal(MessageStage.Delivered, ship.Outcome(id)?.Stage));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Link_23_is_ordered_only_where_it_is_turned_on(bool isOn)
    {
        _air.AddSatellite(new FlightOptions { Satellite = 1, UsesLink23 = isOn });
        foreach (int gainDb in Enumerable.Range(4, 16))
        {
            TestShip ship = _air.AddShip();
            ship.UplinkGainDb = gainDb;
            ship.SendFile(_air.Bytes(500));
        }

        _air.Run(5);

        Assert.Equal(isOn, _air.Log.Exists(burst => burst.Sent.Link.Value == 23));
    }
}
