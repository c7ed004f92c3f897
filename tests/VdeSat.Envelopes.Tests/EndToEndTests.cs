using VdeSat.Codec;
using VdeSat.Gateway;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Ships;
using VdeSat.Terminal;

namespace VdeSat.Envelopes.Tests;

public sealed class EndToEndTests
{
    private static readonly byte[] Secret = Network.Bytes(40);

    [Fact]
    public async Task A_sealed_file_is_delivered_by_its_receipt_alone_and_a_second_copy_after_a_restart_is_dropped()
    {
        using Network network = await Network.StartAsync();
        ShipCredentials key = await network.EnrolAsync();
        network.StartShip(key, refuses: true);
        network.Loses = burst => burst.Payload[0] == Receipts.PresetType;
        long id = await network.SendAsync(Secret);

        network.Run(6);
        Assert.Contains(network.OnAir, burst => burst.Payload[0] == (byte)MessageType.ShipNotification);
        Assert.False(network.Get(id).IsFinal);

        network.StartShip(key, refuses: true);
        network.RestartGateway();
        network.Loses = _ => false;
        network.Run(25, () => network.Get(id).State == MessageState.Delivered);
        Assert.Equal([Secret], network.Inbox());
        Assert.True(Assert.Single(network.Received).IsVerified);
        Assert.DoesNotContain(network.OnAir, burst => burst.Payload.AsSpan().IndexOf(Secret) >= 0);
    }

    [Fact]
    public async Task A_ships_sealed_files_are_verified_and_delivered_once_they_are_taken()
    {
        using Network network = await Network.StartAsync(options => options with { RefuseUnverified = RefuseUnverified.Enrolled });
        ShipTerminal ship = network.StartShip(await network.EnrolAsync());
        uint[] ids = [ship.Send(new(StationId.Shore, Secret)), ship.Send(new(StationId.Shore, [2]))];

        network.Run(6, () => network.Gateway.Inbox.List().Count == 2);
        network.Run(2);
        Assert.DoesNotContain(network.Reports, report => report.IsFinal);
        foreach (InboxMessage message in network.Gateway.Inbox.List())
        {
            Assert.True(message.IsVerified);
            await network.Gateway.Inbox.TakeAsync(message.Id);
        }

        network.Run(6, () => network.Reports.Count(report => report.Stage == MessageStage.Delivered) == ids.Length);
        Assert.Empty(network.Received);
        Assert.DoesNotContain(network.OnAir, burst => burst.Payload.AsSpan().IndexOf(Secret) >= 0);
    }

    [Fact]
    public async Task A_station_with_the_ships_number_and_no_key_can_neither_report_nor_read_nor_confirm()
    {
        using Network network = await Network.StartAsync(options => options with { RefuseUnverified = RefuseUnverified.Enrolled });
        await network.EnrolAsync();
        network.StartShip(credentials: null).Send(new(StationId.Shore, [1]));
        long file = await network.SendAsync(Secret);
        long note = await network.SendAsync([1], kind: MessageKind.Short);

        network.Run(8);

        Assert.Empty(network.Gateway.Inbox.List());
        Assert.Contains("it is sealed, and no key of this ship opens it", network.Refusals);
        Assert.NotEqual(MessageState.Delivered, network.Get(file).State);
        Assert.Equal(MessageState.Sent, network.Get(note).State);
    }

    [Fact]
    public async Task A_file_between_enrolled_ships_is_sealed_on_both_legs()
    {
        using Network network = await Network.StartAsync();
        network.StartShip(await network.EnrolAsync(Network.OtherShip), Network.OtherShip, refuses: true);
        network.StartShip(await network.EnrolAsync()).Send(new(new StationId(Network.OtherShip), Secret) { Name = "note" });

        network.Run(10, () => network.Reports.Exists(report => report.Stage == MessageStage.Delivered));

        ReceivedMessage message = Assert.Single(network.Received);
        Assert.Equal((Network.Ship, "note", true), (message.Source.Value, message.Name, message.IsVerified));
        Assert.DoesNotContain(network.OnAir, burst => burst.Payload.AsSpan().IndexOf(Secret) >= 0);
    }

    [Fact]
    public async Task The_old_key_works_until_the_new_is_heard_and_a_revoked_one_not_at_all()
    {
        using Network network = await Network.StartAsync();
        ShipCredentials old = await network.EnrolAsync();
        ShipCredentials rotated = await network.Gateway.ShipKeys.RotateAsync(Network.Ship, "test");
        foreach (ShipCredentials key in new[] { old, rotated })
        {
            network.StartShip(key);
            long id = await network.SendAsync([1]);
            network.Run(6, () => network.Get(id).State == MessageState.Delivered);
        }

        network.StartShip(old).Send(new(StationId.Shore, [1]));
        network.Run(4, () => network.Reports.Exists(report => report.Stage == MessageStage.Accepted));
        network.Run(0.5);
        await network.Gateway.ShipKeys.RevokeAsync(Network.Ship, "test");
        network.Reports.Clear();
        network.StartShip(rotated).Send(new(StationId.Shore, [2]));
        network.Run(4, () => network.Reports.Exists(report => report.Stage == MessageStage.Accepted));
        network.Run(0.5);
        Assert.Empty(network.Gateway.Inbox.List());
    }

    [Theory]
    [InlineData(TerminalProfile.Current)]
    [InlineData(TerminalProfile.FirstRelease)]
    public async Task A_broadcast_is_verified_by_a_ship_with_the_gateways_key_and_refused_by_one_with_another(TerminalProfile unknownShips)
    {
        using Network network = await Network.StartAsync(options => options with { UnknownShips = unknownShips });
        ShipCredentials key = await network.EnrolAsync();
        using var stranger = System.Security.Cryptography.ECDsa.Create(System.Security.Cryptography.ECCurve.NamedCurves.nistP256);
        network.StartShip(key, refuses: true);
        network.StartShip(key with { Mmsi = Network.OtherShip, GatewayKey = stranger.ExportSubjectPublicKeyInfoPem() }, Network.OtherShip, true);
        network.Run(2);
        int fragments = 0;
        network.Loses = burst => burst.Payload[0] is >= 30 and <= 32 && fragments++ % 4 == 0;

        long id = await network.SendAsync(Network.Bytes(3500), to: 0);
        network.Run(10, () => network.Get(id).State == MessageState.Sent);
        network.Run(0.5);

        Assert.Equal([Network.Bytes(3500)], network.Inbox());
        Assert.Equal(("a.bin", true), (Assert.Single(network.Received).Name, network.Received[0].IsVerified));
        Assert.Contains("it is not verified", network.Refusals);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_large_file_for_a_ship_goes_on_from_its_last_part_after_every_station_has_restarted(bool isEnrolled)
    {
        using Network network = await Network.StartAsync(Large);
        ShipCredentials? key = isEnrolled ? await network.EnrolAsync() : null;
        network.StartShip(key);
        byte[] chart = Network.Bytes(1_100_000);
        long id = await network.SendAsync(chart);

        network.Run(20, () => network.Get(id).BytesDone > 0);
        network.Run(1);
        network.RestartGateway();
        network.RestartPayload();
        network.StartShip(key);
        network.Run(40, () => network.Get(id).State == MessageState.Delivered);

        Assert.True(chart.AsSpan().SequenceEqual(Assert.Single(network.Inbox())));
        Assert.Equal(3, network.Received.Count);
        Assert.Empty(Directory.GetFiles(network.Folder[$"{Network.Ship}/state/parts"]));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_large_file_from_a_ship_goes_on_after_every_station_has_restarted(bool isEnrolled)
    {
        using Network network = await Network.StartAsync(Large);
        ShipCredentials? key = isEnrolled ? await network.EnrolAsync() : null;
        byte[] survey = Network.Bytes(300_000);
        Directory.CreateDirectory(network.Folder[$"{Network.Ship}/sending/0000000007-009990000"]);
        File.WriteAllBytes(network.Folder[$"{Network.Ship}/sending/0000000007-009990000/survey.bin"], survey);
        network.StartShip(key);

        network.Run(4);
        Assert.Empty(network.Gateway.Inbox.List());
        network.RestartGateway();
        network.RestartPayload();
        network.StartShip(key);
        network.Run(40, () => network.Gateway.Inbox.List().Count > 0);

        InboxMessage file = await network.Gateway.Inbox.TakeAsync(network.Gateway.Inbox.List()[0].Id);
        Assert.Equal(("survey.bin", survey.Length, isEnrolled), (file.Name, file.Bytes, file.IsVerified));
        Assert.True(survey.AsSpan().SequenceEqual(network.Gateway.Inbox.Content(file.Id)));
        network.Run(10, () => File.Exists(network.Folder[$"{Network.Ship}/delivered/survey.bin"]));
    }

    private static GatewayOptions Large(GatewayOptions options) =>
        options with { MaxMessageBytes = GatewayCore.MaxMessageBytesLimit, UnknownShips = TerminalProfile.Current };
}
