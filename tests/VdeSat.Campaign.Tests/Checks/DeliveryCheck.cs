using VdeSat.Campaign.Tests.Stations;
using VdeSat.Gateway;
using VdeSat.Gateway.Messages;

namespace VdeSat.Campaign.Tests.Checks;

/// <summary>Compares what users sent with what lies in the ships' folders and the gateway's inbox, and with what users were told.</summary>
internal sealed class DeliveryCheck
{
    private readonly World _world;
    private readonly GatewayComputer _gateway;
    private readonly ShipComputer[] _ships;
    private readonly List<InboxMessage> _untaken = [];
    private readonly HashSet<Consignment> _ashore = [];
    private long _lastInboxId;

    public DeliveryCheck(World world, GatewayComputer gateway, ShipComputer[] ships)
    {
        (_world, _gateway, _ships) = (world, gateway, ships);
        foreach (ShipComputer ship in ships)
        {
            ship.Disk.Moved += NoteMove;
        }
    }

    public List<Consignment> Sent { get; } = [];

    /// <summary>Reads the gateway's news as its users would, and takes what has come for the shore.</summary>
    public void Turn()
    {
        if (_gateway.HasNews && _gateway.Ask(ReadGateway))
        {
            _gateway.HasNews = false;
        }

        if (_untaken.Count > 0 && !_gateway.Faults.Full.IsOn && _gateway.Ask(core => core.Inbox.TakeAsync(_untaken[0].Id).GetAwaiter().GetResult()))
        {
            _untaken.RemoveAt(0);
        }
    }

    /// <summary>The first message whose journey is not over, if any.</summary>
    public Consignment? FindUnfinished()
    {
        HashSet<Consignment> arrived = [.. _ashore, .. _ships.SelectMany(ReadInbox)];
        return Sent.Find(sent => sent.From is null ? sent.State < MessageState.Delivered : !arrived.Contains(sent));
    }

    /// <summary>The last look, from scratch, since a restart may have undone what an earlier look saw.</summary>
    public void Conclude()
    {
        _ashore.Clear();
        _lastInboxId = 0;
        Sent.ForEach(sent => sent.State = MessageState.Queued);
        _gateway.Ask(ReadGateway);
        if (FindUnfinished() is { } lost)
        {
            _world.Fail($"{lost} is lost: it is {lost.State}, and has not arrived");
        }

        Sent.ForEach(sent => _world.Count(sent.From is null ? $"from the shore, {sent.Kind}, {sent.State}" : "from a ship, arrived"));
    }

    private void ReadGateway(GatewayCore core)
    {
        Dictionary<long, Message> messages = core.Messages.List(limit: int.MaxValue).ToDictionary(message => message.Id);
        foreach (Consignment sent in Sent.Where(sent => sent.Id is not null))
        {
            if (!messages.TryGetValue(sent.Id!.Value, out Message? message))
            {
                _world.Fail($"{sent} is lost: the gateway accepted it, and no longer knows it");
            }
            else if (message.State != sent.State)
            {
                NoteState(sent, message);
            }
        }

        foreach (Message relay in messages.Values.Where(message => message is { Source: not 0, State: MessageState.Delivered }))
        {
            RequireArrived(Sent.Single(sent => sent.Name == relay.Name), "the gateway");
        }

        foreach (InboxMessage message in core.Inbox.List(after: _lastInboxId, limit: int.MaxValue))
        {
            byte[] content = core.Inbox.Content(message.Id)!;
            _lastInboxId = message.Id;
            if (!message.IsCopy)
            {
                Identify(content, message.Name, null, _ashore);
                _untaken.Add(message);
            }
        }
    }

    private void NoteState(Consignment sent, Message message)
    {
        sent.State = message.State;
        _world.Note($"{sent.Name} is {sent.State}");
        bool isGivenUp = sent.State is MessageState.Sent or MessageState.Failed or MessageState.Expired;
        if (sent.State == MessageState.Delivered)
        {
            RequireArrived(sent, "the gateway");
        }
        else if ((sent.IsFile && isGivenUp) || (sent.State == MessageState.Cancelled && !sent.MayBeCancelled))
        {
            _world.Fail($"{sent} is lost: it ended as {sent.State}: {message.Reason}");
        }
    }

    private void NoteMove(string path)
    {
        string folder = Path.GetFileName(Path.GetDirectoryName(path))!;
        Consignment? sent = Sent.Find(sent => sent.Name == Path.GetFileName(path));
        if (folder == "delivered")
        {
            _world.Count("called delivered by a ship");
            RequireArrived(sent!, "its ship");
        }
        else if (folder == "failed" && sent is not null)
        {
            _world.Note($"its ship has given {sent.Name} up");
        }
    }

    private void RequireArrived(Consignment sent, string claimant)
    {
        if (!(sent.To is null ? _ashore : ReadInbox(sent.To)).Contains(sent))
        {
            _world.Fail($"a false delivery: {claimant} calls {sent} delivered, and it has not arrived");
        }
    }

    private HashSet<Consignment> ReadInbox(ShipComputer ship)
    {
        HashSet<Consignment> found = [];
        foreach (string path in Directory.GetFiles(ship.Place("inbox")).Order(StringComparer.Ordinal))
        {
            Identify(File.ReadAllBytes(path), Path.GetFileName(path), ship, found);
        }

        return found;
    }

    private void Identify(byte[] content, string name, ShipComputer? at, HashSet<Consignment> found)
    {
        Consignment? sent = Sent.Find(sent => sent.To == at && sent.Content.AsSpan().SequenceEqual(content));
        if (sent is null)
        {
            _world.Fail($"a damaged file: nobody sent the {content.Length} bytes of {name} to {at?.Name ?? "the shore"}");
        }
        else if (sent.IsFile && (!found.Add(sent) || name != sent.Name))
        {
            _world.Fail($"{sent} is doubled, or misnamed as {name}");
        }
        else
        {
            found.Add(sent);
        }
    }
}
