using System.Collections.Concurrent;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Gateway;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Ships;
using VdeSat.Sim.Scenarios;
using VdeSat.Sim.World;
using VdeSat.Terminal;

namespace VdeSat.Sim.Running;

/// <summary>Plays the users: it hands the scenario's messages to gateway and terminals when they are due, and takes what arrives.</summary>
internal sealed class Traffic
{
    /// <summary>How many messages have their journeys kept.</summary>
    public const int Journeys = 40;

    // A broadcast's journey names this many of the ships that got it.
    private const int NamedReceivers = 8;

    private readonly Dictionary<(uint Ship, uint Transaction), Tracked> _fromShips = [];
    private readonly ConcurrentQueue<(uint Ship, Action Note)> _news = new();
    private readonly Dictionary<uint, ShipNode> _ships;
    private readonly Scenario _scenario;
    private readonly GatewayCore _gateway;
    private readonly Space _space;
    private readonly Arrivals _arrivals;
    private int _submitted;
    private int _asked;
    private long _lastInboxId;
    private bool _inboxMayHaveGrown;

    public Traffic(Scenario scenario, GatewayCore gateway, Space space, Arrivals arrivals)
    {
        (_scenario, _gateway, _space, _arrivals) = (scenario, gateway, space, arrivals);
        _ships = space.Ships.ToDictionary(ship => ship.Spec.Mmsi);
        Messages =
        [
            .. scenario.Traffic.SelectMany(entry => entry.Messages.Select(plan => (entry, plan)))
                .OrderBy(pair => pair.plan.At).Select((pair, i) =>
                new Tracked(i + 1, pair.entry, pair.plan, scenario.Start + pair.plan.At) { Journey = i < Journeys ? [] : null }),
        ];
        gateway.Progressed += () => _inboxMayHaveGrown = true;
        foreach (ShipNode ship in space.Ships)
        {
            ship.Terminal.Received += message => _news.Enqueue((ship.Spec.Mmsi, () => OnReceived(ship.Spec.Mmsi, message)));
            ship.Terminal.Reported += report => _news.Enqueue((ship.Spec.Mmsi, () => OnReported(ship.Spec.Mmsi, report)));
        }
    }

    /// <summary>In the order of their submission.</summary>
    public IReadOnlyList<Tracked> Messages { get; }

    /// <summary>Notes what the terminals have told their applications. They do so from any thread, so it is taken ship by ship.</summary>
    public void HearShips()
    {
        foreach ((_, Action note) in _news.OrderBy(item => item.Ship))
        {
            note();
        }

        _news.Clear();
    }

    public async Task SubmitDueAsync(Instant now)
    {
        List<(Tracked Message, Submission Submission)> ashore = [];
        for (; _submitted < Messages.Count && Messages[_submitted].SubmittedAt <= now; _submitted++)
        {
            Tracked message = Messages[_submitted];
            byte[] content = message.Entry.Content ?? Filling(message);
            _arrivals.Expect(message, content);
            if (message.IsFromShore)
            {
                ashore.Add((message, SubmissionOf(message, content, now)));
            }
            else
            {
                SendFromShip(message, content);
            }
        }

        if (ashore.Count > 0)
        {
            Receipt[] receipts = await _gateway.Messages.SubmitAllAsync([.. ashore.Select(pair => pair.Submission)]);
            foreach ((Receipt receipt, (Tracked message, _)) in receipts.Zip(ashore))
            {
                (message.GatewayId, message.TransactionId) = (receipt.Id, (uint)receipt.Id);
            }
        }
    }

    public void NoteExpectedTimes()
    {
        for (; _asked < _submitted; _asked++)
        {
            Messages[_asked].ExpectedAt = Messages[_asked].GatewayId is { } id ? _gateway.Messages.Get(id)?.ExpectedAt : null;
        }
    }

    /// <summary>Takes the inbox as a shore application would, which lets the gateway tell the ships. Says whether there was any.</summary>
    public async Task<bool> TakeInboxAsync()
    {
        List<InboxMessage> news = _inboxMayHaveGrown ? _gateway.Inbox.List(after: _lastInboxId, limit: 100) : [];
        _inboxMayHaveGrown = news.Count == 100;
        foreach (InboxMessage item in news.OrderBy(item => item.Id))
        {
            _lastInboxId = item.Id;
            var parcel = new Parcel(
                item.Source, item.IsCopy ? item.Destination : TrafficEntry.NoShip, item.TransactionId, item.Name,
                _gateway.Inbox.Content(item.Id)!);
            if (item.IsCopy)
            {
                Tracked? relayed = _arrivals.Identify(parcel, sent => sent.GatewayId is null);
                relayed?.GatewayId = item.RelayId;
                continue;
            }

            if (_arrivals.Receive(TrafficEntry.NoShip, parcel) is { } message)
            {
                (message.State, message.FinishedAt, message.Reason) = (MessageState.Delivered, item.ReceivedAt, null);
                message.Journey?.Add(
                    new JourneyStep(item.ReceivedAt, "gateway", $"delivered to the inbox by satellite {item.SatelliteId}, byte for byte"));
            }
        }

        if (news.Exists(item => !item.IsCopy))
        {
            await _gateway.Database.WriteAsync(db => news.FindAll(item => !item.IsCopy).ConvertAll(item => _gateway.Inbox.Take(db, item.Id)));
        }

        return news.Count > 0;
    }

    /// <summary>Reads the gateway's records at the end of the run, and gives every message that fell short its reason.</summary>
    public void Close()
    {
        foreach (Tracked message in Messages)
        {
            if (message.GatewayId is { } id && _gateway.Messages.Get(id) is { } record)
            {
                message.Journey?.AddRange(_gateway.Messages.Journey(record).Select(entry =>
                    new JourneyStep(entry.Time, entry.SatelliteId is { } satellite ? $"gateway, satellite {satellite}" : "gateway",
                        $"{entry.State.Name()}: {entry.Detail}")));

                // A sender may hear of the delivery a pass later, and the gateway has the time when the addressee said so.
                if (message.State != MessageState.Delivered || record.State == MessageState.Delivered)
                {
                    (message.State, message.FinishedAt, message.Reason) = (record.State, record.FinishedAt, record.Reason);
                }
            }

            message.Reason = message.Succeeded ? null : Shortfall.Explain(message, _ships, _space);
        }
    }

    private static Submission SubmissionOf(Tracked message, byte[] content, Instant now) => new()
    {
        Sender = "scenario",
        Via = "simulator",
        Destination = message.Destination,
        Kind = message.Entry.Kind,
        Name = message.Entry.Kind == MessageKind.Datagram ? message.Entry.Name : "",
        Content = content,
        Priority = message.Entry.Priority,
        ExpiresAt = now + message.Entry.Lifetime,
        Repeats = message.Entry.Repeats,
        Area = message.Entry.Area,
    };

    private byte[] Filling(Tracked message)
    {
        byte[] content = new byte[message.Entry.Bytes];
        new Random(new Dice(_scenario.Seed, Dice.Use.Content).Seed(message.Number)).NextBytes(content);
        return content;
    }

    private void SendFromShip(Tracked message, byte[] content)
    {
        ShipNode ship = _ships[message.Source];
        bool isShort = message.Entry.Kind == MessageKind.Short;
        message.Journey?.Add(new JourneyStep(message.SubmittedAt, $"ship {message.From}", "queued in the terminal"));
        try
        {
            message.TransactionId = ship.Terminal.Send(
                new OutgoingMessage(message.IsToShore ? StationId.Shore : new StationId(message.Destination), content)
                {
                    Service = isShort ? UplinkService.AcknowledgedShort : UplinkService.File,
                    Name = isShort ? "" : message.Entry.Name,
                    IsSegment = message.Entry.Kind == MessageKind.Segment,
                    Priority = message.Entry.Priority,
                    Expiry = message.Entry.Lifetime is { } lifetime ? Timeline.SlotFrom(message.SubmittedAt + lifetime) : Slot.Never,
                });
            _fromShips[(message.Source, message.TransactionId)] = message;
            _space.Wake(ship);
        }
        catch (InvalidOperationException)
        {
            (message.State, message.FinishedAt, message.Reason) = (MessageState.Failed, message.SubmittedAt, "the terminal's outbox was full");
        }
    }

    private void OnReceived(uint ship, ReceivedMessage received)
    {
        uint source = received.Source.IsShore ? TrafficEntry.NoShip : (uint)received.Source.Value;
        uint destination = received.IsBroadcast ? TrafficEntry.NoShip : ship;
        Tracked? message = _arrivals.Receive(ship, new Parcel(source, destination, received.TransactionId, received.Name, received.Content));
        if (message?.Receivers.Count <= NamedReceivers)
        {
            message.Journey?.Add(new JourneyStep(
                Timeline.TimeOf(received.Slot), $"ship {ship:D9}", $"received from satellite {received.Satellite}, byte for byte"));
        }
    }

    private void OnReported(uint ship, MessageReport report)
    {
        if (!_fromShips.TryGetValue((ship, report.TransactionId), out Tracked? message))
        {
            return;
        }

        Instant time = Timeline.TimeOf(report.Slot);
        string? hindrance = Shortfall.Describe(report.Reason);

        // A short message goes again on the RAC, and never has a channel.
        MessageStage stage = report.Stage == MessageStage.Retransmitted && message.Entry.Kind == MessageKind.Short
            ? MessageStage.Requested
            : report.Stage;
        message.Journey?.Add(new JourneyStep(time, $"ship {ship:D9}", hindrance is null ? Describe(stage) : $"{Describe(stage)}: {hindrance}"));
        if (message.State != MessageState.Delivered)
        {
            message.FinishedAt = report.IsFinal ? time : null;
            message.Reason = stage == MessageStage.Requested ? Shortfall.Unanswered : hindrance;
            message.State = stage switch
            {
                MessageStage.Allocated or MessageStage.Retransmitted => MessageState.Transmitting,
                MessageStage.Accepted or MessageStage.Sent => MessageState.OnBoard,
                MessageStage.Delivered => MessageState.Delivered,
                MessageStage.Failed or MessageStage.Cancelled => MessageState.Failed,
                MessageStage.Expired => MessageState.Expired,
                _ => MessageState.Queued,
            };
        }
    }

    private static string Describe(MessageStage stage) => stage switch
    {
        MessageStage.Requested => "called on the RAC",
        MessageStage.Allocated => "given a data channel",
        MessageStage.Retransmitted => "sent lost fragments again",
        MessageStage.Accepted => "told that the satellite has all of it",
        MessageStage.Delivered => "told that it was delivered",
        _ => Names.Of(stage),
    };
}
