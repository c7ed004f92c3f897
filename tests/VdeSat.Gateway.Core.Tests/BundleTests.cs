using Google.Protobuf;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Containers;
using VdeSat.Feeder;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Ships;

namespace VdeSat.Gateway.Tests;

public sealed class BundleTests : IDisposable
{
    private const int Crowd = 40;

    private readonly Rig _rig = new(options => options with { UnknownShips = TerminalProfile.Current });

    public void Dispose() => _rig.Dispose();

    [Fact]
    public async Task One_confirmation_delivers_a_whole_bundle_after_a_restart()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        long[] ids = await SendAsync(Rig.Message(), Rig.Message(bytes: 5000), Rig.Message());
        Submit bundle = Assert.Single(payload.OnBoard);
        Assert.Equal([100, 5000, 100], Files(bundle).Select(file => file.Content.Length));
        Assert.InRange(bundle.Data.Length, 1, 500);

        _rig.Restart();
        _rig.Settle();
        payload.Say(bundle, MessageStep.Delivered);
        _rig.Run(1);

        Assert.All(ids, id => Assert.Equal(MessageState.Delivered, _rig.Get(id).State));
    }

    [Fact]
    public async Task A_cancelled_message_leaves_its_bundle_and_the_others_go_on()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        long[] ids = await SendAsync(Rig.Message(), Rig.Message(), Rig.Message());

        await _rig.Core.Messages.CancelAsync(ids[1], "alice");

        Assert.Equal([MessageState.OnBoard, MessageState.Cancelled, MessageState.OnBoard], ids.Select(id => _rig.Get(id).State));
        Assert.Equal([(uint)ids[0], (uint)ids[2]], Files(Assert.Single(payload.OnBoard)).Select(file => file.TransactionId));
    }

    [Fact]
    public async Task Another_priority_or_a_near_expiry_keeps_a_message_out_and_a_far_expiry_ends_it_alone()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        long[] ids = await SendAsync(
            Rig.Message(), Rig.Message() with { ExpiresAt = _rig.Now + Duration.FromMinutes(125) }, Rig.Message() with { Priority = 9 },
            Rig.Message() with { ExpiresAt = _rig.Now + Duration.FromMinutes(10) });
        Assert.Equal(3, payload.OnBoard.Count);
        Submit bundle = payload.OnBoard.Single(submit => Container.Is(Rig.Read(submit)));
        Assert.Equal(2, Files(bundle).Count);

        _rig.Clock.Reset(Rig.Time(bundle.ExpirySlot));
        payload.Say(bundle, MessageStep.Expired);

        Assert.Equal(MessageState.Expired, _rig.Get(ids[1]).State);
        Assert.Equal((MessageState.OnBoard, 0), (_rig.Get(ids[0]).State, _rig.Get(ids[0]).Failures));
    }

    [Fact]
    public async Task A_late_confirmation_reaches_every_member()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        Submission brief = Rig.Message() with { ExpiresAt = _rig.Now + Duration.FromMinutes(5) };
        long[] ids = await SendAsync(brief, brief, brief);
        _rig.Run(10);
        Assert.All(ids, id => Assert.Equal(MessageState.Expired, _rig.Get(id).State));

        payload.Say(Assert.Single(payload.OnBoard), MessageStep.Delivered);

        Assert.All(ids, id => Assert.Equal(MessageState.Delivered, _rig.Get(id).State));
    }

    [Fact]
    public async Task A_ship_of_which_nothing_is_known_gets_no_container()
    {
        _rig.Options = _rig.Options with { UnknownShips = TerminalProfile.FirstRelease };
        _rig.Restart();
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        await SendAsync(Rig.Message(bytes: 5000), Rig.Message(bytes: 5000));

        Assert.Equal([5000, 5000], payload.OnBoard.Select(submit => Rig.Read(submit).Content.Length));
    }

    [Fact]
    public async Task A_shared_bundle_delivers_only_to_the_ships_that_confirm_it_and_the_others_go_again()
    {
        (ScriptedPayload payload, long[] ids) = await SendToCrowdAsync(isNewPayload: true);
        Submit shared = payload.OnBoard.First(submit => submit.Destination == 0);
        List<Datagram> files = MessageParts.UnpackAll(Container.Parts(Rig.Read(shared)), StationId.Shore);
        long IdOf(int member) => ids[files[member].Destination.Value - Rig.Ship];
        _rig.Restart();
        _rig.Settle();

        payload.Say(shared, MessageStep.Sent);
        payload.Add(new Report { SharedNotification = new() { Station = (uint)files[0].Destination.Value, Source = shared.Source } });
        payload.Add(new Report { SharedNotification = new() { Station = (uint)files[1].Destination.Value, Source = shared.Source + 1 } });
        _rig.Run(3);

        Assert.Equal(MessageState.Delivered, _rig.Get(IdOf(0)).State);
        Assert.Equal((MessageState.OnBoard, 2), (_rig.Get(IdOf(1)).State, _rig.Get(IdOf(1)).Attempts));
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, true)]
    public async Task Nothing_goes_to_station_0_through_an_old_payload_or_where_an_old_ship_could_hear(bool isNewPayload, bool hasOldShip)
    {
        await _rig.Core.Database.WriteAsync(db =>
        {
            ShipProfiles.Learn(db, Rig.Ship - 1, hasOldShip ? TerminalProfile.FirstRelease : TerminalProfile.Current);
            return 0;
        });
        (ScriptedPayload payload, _) = await SendToCrowdAsync(isNewPayload);

        Assert.Equal(Crowd, payload.OnBoard.Count(submit => submit.Destination != 0));
    }

    [Fact]
    public async Task A_ships_bundle_fills_the_inbox_once_and_is_confirmed_when_all_is_taken()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        payload.Hear(Rig.Ship, FromShip(1).ToBytes(), session: 4);
        payload.Hear(Rig.Ship, MessageParts.Bundle(new(Rig.Ship), [FromShip(1), FromShip(2), FromShip(3)], Effort.Quick).ToBytes(), session: 5);
        _rig.Settle();
        List<InboxMessage> inbox = _rig.Core.Inbox.List(after: 0, limit: 10);
        Assert.Equal([1u, 2u, 3u], inbox.Select(message => message.TransactionId!.Value).Order());

        foreach (InboxMessage message in inbox)
        {
            Assert.DoesNotContain(payload.Commands, command => command.NotifyShip is not null);
            await _rig.Core.Database.WriteAsync(db => _rig.Core.Inbox.Take(db, message.Id));
            _rig.Settle();
        }

        Assert.Equal(5u, Assert.Single(payload.Commands, command => command.NotifyShip is not null).NotifyShip.Session);
    }

    [Fact]
    public async Task A_ship_that_sends_a_queue_of_plain_files_is_greeted_once()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        for (uint id = 1; id <= 4; id++)
        {
            ByteString data = ByteString.CopyFrom(FromShip(id).ToBytes());
            payload.Add(new Report { Uplink = new() { Source = Rig.Ship, Destination = 9_990_000, Session = id, Data = data, InSegments = true } });
        }

        _rig.Settle();

        Assert.Empty(Files(Assert.Single(payload.OnBoard)));
    }

    private static Datagram FromShip(uint id) =>
        new() { Source = new(Rig.Ship), Destination = StationId.Shore, TransactionId = id, Name = "noon.txt", Content = [1, 2, 3] };

    private static List<Datagram> Files(Submit bundle) =>
        MessageParts.Unpack(Container.Parts(Rig.Read(bundle)), StationId.Shore, new StationId(bundle.Destination));

    private async Task<long[]> SendAsync(params Submission[] submissions)
    {
        Receipt[] receipts = await _rig.Core.Messages.SubmitAllAsync([.. submissions]);
        _rig.Settle();
        return [.. receipts.Select(receipt => receipt.Id)];
    }

    private async Task<(ScriptedPayload Payload, long[] Ids)> SendToCrowdAsync(bool isNewPayload)
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync(1, Rig.NorSat2);
        payload.Add(new Report { Telemetry = new() { StoreCapacityBytes = 1 << 20, MessageCapacity = 256, Safety = isNewPayload ? new() : null } });
        for (uint ship = Rig.Ship; ship < Rig.Ship + Crowd; ship++)
        {
            await _rig.PlaceAsync(ship);
        }

        _rig.Settle();
        long[] ids = await SendAsync([.. Enumerable.Range(0, Crowd).Select(n => Rig.Message(Rig.Ship + (uint)n))]);
        _rig.Run(0.5);
        return (payload, ids);
    }
}
