using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Gateway.Ships;
using MessageKind = VdeSat.Gateway.Messages.MessageKind;

namespace VdeSat.Gateway.Tests;

/// <summary>Who speaks what: terminal profiles, and the form in which each message is handed up.</summary>
public sealed class ProfileTests : IDisposable
{
    private const uint OtherShip = Rig.Ship + 1;

    private static readonly byte[] Report = new Datagram { TransactionId = 5, Name = "noon.txt", Content = [1, 2] }.ToBytes();

    private readonly Rig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Theory]
    [InlineData(ProfileChoice.Auto, MessageKind.Datagram, "datagram")]
    [InlineData(ProfileChoice.FirstRelease, MessageKind.Datagram, "datagram")]
    [InlineData(ProfileChoice.Current, MessageKind.Datagram, "datagram in segments")]
    [InlineData(ProfileChoice.OtherMaker, MessageKind.Datagram, "segments")]
    [InlineData(ProfileChoice.Auto, MessageKind.Segment, "segments")]
    [InlineData(ProfileChoice.Current, MessageKind.Segment, "segments")]
    [InlineData(ProfileChoice.FirstRelease, MessageKind.Segment, "datagram")]
    [InlineData(ProfileChoice.OtherMaker, MessageKind.Raw, "raw")]
    public async Task A_message_goes_up_in_the_form_that_its_ship_reads(ProfileChoice profile, MessageKind kind, string form)
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        await _rig.Core.Directory.SetProfileAsync(Rig.Ship, profile);

        await _rig.SendAsync(Rig.Message(bytes: 3) with { Kind = kind });

        Assert.Equal(form, FormOf(Assert.Single(payload.OnBoard)));
    }

    [Theory]
    [InlineData(TerminalProfile.Current, false, "datagram in segments", "datagram in segments")]
    [InlineData(TerminalProfile.Current, true, "datagram in segments", "datagram")]
    [InlineData(TerminalProfile.OtherMaker, false, "segments", "segments")]
    public async Task The_setting_decides_for_unknown_ships_and_multicasts(
        TerminalProfile unknown, bool hasOldShip, string addressed, string multicast)
    {
        using Rig rig = new(options => options with { UnknownShips = unknown });
        ScriptedPayload payload = await rig.AddSatelliteAsync();
        await rig.Core.Directory.SetProfileAsync(OtherShip, hasOldShip ? ProfileChoice.FirstRelease : ProfileChoice.Auto);

        await rig.SendAsync(Rig.Message(bytes: 3));
        await rig.SendAsync(Rig.Message(to: 0, bytes: 3));

        Assert.Equal([addressed, multicast], payload.OnBoard.Select(FormOf));
    }

    [Fact]
    public async Task A_profile_follows_what_the_ship_sends_until_an_operator_sets_it()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        TerminalProfile? After(byte[] session)
        {
            payload.Hear(Rig.Ship, session, session: 1);
            _rig.Settle();
            return _rig.Core.Directory.List().SingleOrDefault()?.Profile?.Profile;
        }

        Assert.Null(After("raw bytes"u8.ToArray()));
        Assert.Equal(TerminalProfile.FirstRelease, After(Report));
        Assert.Equal(TerminalProfile.Current, After([0, 1, 0, (byte)Report.Length, .. Report]));
        Assert.Equal(TerminalProfile.OtherMaker, After([0, 2, 0, 1, 0x41]));
        await _rig.Core.Directory.ImportAsync("ships.csv", "MMSI,Terminal profile\r\n257000001,First-Release\r\n"u8.ToArray());
        Assert.Equal(TerminalProfile.FirstRelease, After([0, 3, 0, 1, 0x41]));
        Assert.Single(_rig.Core.Inbox.List(), message => message.Name == "noon.txt");
    }

    [Fact]
    public async Task Each_segment_is_a_message_of_its_own_and_the_ship_is_told_once_all_are_taken()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        payload.Hear(Rig.Ship, [0, 1, 0, 1, 0x41, 0, 2, 0, 2, 0x42, 0x43], session: 9);
        _rig.Settle();
        long[] ids = [.. _rig.Core.Inbox.List().Where(message => message.Kind == MessageKind.Segment).Select(message => message.Id).Order()];
        Assert.Equal([[0x41], [0x42, 0x43]], ids.Select(_rig.Core.Inbox.Content));

        List<int> notices = [];
        foreach (long id in ids.Reverse())
        {
            await _rig.Core.Database.WriteAsync(db => _rig.Core.Inbox.Take(db, id));
            _rig.Settle();
            notices.Add(payload.Commands.Count(command => command.NotifyShip is { Session: 9 }));
        }

        Assert.Equal([0, 1], notices);
    }

    [Fact]
    public async Task A_relay_that_its_ship_cannot_read_is_taken_back_and_sent_in_the_right_form()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        await _rig.Core.Directory.SetProfileAsync(OtherShip, ProfileChoice.OtherMaker);

        payload.Hear(Rig.Ship, Report, session: 1, to: OtherShip, relayId: FeederLimits.FirstRelayId + 1);
        _rig.Settle();

        Assert.Contains(payload.Commands, command => command.Cancel?.MessageId == FeederLimits.FirstRelayId + 1);
        Assert.Equal([0, 6, 0, 2, 1, 2], Assert.Single(payload.OnBoard).Data.ToByteArray());
    }

    [Fact]
    public async Task No_doppler_table_goes_up_unless_the_operator_asks()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync(elements: Rig.NorSat2);
        await _rig.PlaceAsync();

        await _rig.SendAsync(Rig.Message());

        Assert.NotEmpty(Assert.Single(payload.OnBoard).Windows);
        Assert.DoesNotContain(payload.Commands, command => command.DopplerTable is not null);
    }

    [Fact]
    public async Task Bare_content_cannot_pass_for_a_datagram()
    {
        await Assert.ThrowsAsync<RefusedException>(() => _rig.SendAsync(Rig.Message() with { Kind = MessageKind.Segment, Content = Report }));
        await Assert.ThrowsAsync<RefusedException>(() =>
            _rig.SendAsync(Rig.Message() with { Kind = MessageKind.Raw, Content = [0, 1, 0, (byte)Report.Length, .. Report] }));
    }

    private static string FormOf(Submit submit) => submit.Data.ToByteArray() switch
    {
        [0xD1, ..] => submit.InSegments ? "datagram in segments" : "datagram",
        [< 0x40, _, 0, 3, 0, 1, 2] => "segments",
        [0, 1, 2] => "raw",
        _ => "unreadable",
    };
}
