using VdeSat.Campaign.Tests.Checks;
using VdeSat.Campaign.Tests.Stations;
using VdeSat.Codec;
using VdeSat.Gateway;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Messages;

namespace VdeSat.Campaign.Tests;

/// <summary>The senders on shore and on the ships, and the operator. Whoever gets no answer from the gateway asks again.</summary>
internal sealed class Users(World world, GatewayComputer gateway, ShipComputer[] ships, DeliveryCheck deliveries, SilenceCheck silence)
{
    private const int LeastBytes = 8;
    private const int MostDownBytes = 40_000;
    private const int MostUpBytes = 12_000;

    private readonly Queue<Action<GatewayCore>> _requests = new();
    private Slot _askAt;
    private Slot? _resumeAt;

    public bool IsIdle => _requests.Count == 0 && _resumeAt is null;

    public void Turn()
    {
        if (world.Now >= _resumeAt)
        {
            _resumeAt = null;
            Order(silent: false);
        }

        if (world.Now < _askAt || !_requests.TryPeek(out Action<GatewayCore>? request))
        {
            return;
        }

        if (gateway.Ask(request))
        {
            _requests.Dequeue();
        }
        else
        {
            _askAt = world.After(1, 10);
        }
    }

    public void Send()
    {
        ShipComputer ship = world.OneOf(ships);
        switch (world.Dice.Next(10))
        {
            case < 4:
                Submit(Make(null, ship, MostDownBytes));
                break;
            case 4:
                Submit(Make(null, ship, MostDownBytes, MessageKind.Raw));
                break;
            case 5:
                Submit(Make(null, ship, Submission.MaxShortBytes, MessageKind.Short));
                break;
            case 6:
                Post(Make(ship, ships.First(other => other != ship), MostUpBytes));
                break;
            default:
                Post(Make(ship, null, MostUpBytes));
                break;
        }
    }

    public void Cancel()
    {
        if (deliveries.Sent.FindLast(sent => sent is { Id: not null, State: < MessageState.Delivered }) is not { Id: { } id } chosen)
        {
            return;
        }

        chosen.MayBeCancelled = true;
        world.Note($"{chosen.Name} is to be cancelled");
        _requests.Enqueue(core =>
        {
            if (core.Messages.Get(id) is { State: < MessageState.Delivered })
            {
                core.Messages.CancelAsync(id, "shore").GetAwaiter().GetResult();
                gateway.HasNews = true;
            }
        });
    }

    /// <summary>Orders silence, and a Resume for later. Now and then the order comes on the heels of a Resume.</summary>
    public void Silence()
    {
        if (world.Chance(0.3))
        {
            Order(silent: false);
        }

        Order(silent: true);
        _resumeAt = world.After(5, 240);
    }

    /// <summary>Ends safe mode, unless silence is wanted.</summary>
    public void Revive()
    {
        if (IsIdle)
        {
            Order(silent: false);
        }
    }

    private void Order(bool silent) => _requests.Enqueue(core =>
    {
        silence.ResumesAsked += silent ? 0 : 1;
        world.Note(silent ? "the operator orders silence" : "the operator orders a Resume");
        core.Satellites.SetSilenceAsync(PayloadComputer.Satellite, silent, "operator").GetAwaiter().GetResult();
    });

    private Consignment Make(ShipComputer? from, ShipComputer? to, int mostBytes, MessageKind kind = MessageKind.Datagram)
    {
        byte[] content = new byte[(int)world.Between(LeastBytes, mostBytes)];
        world.Dice.NextBytes(content);

        // Raw bytes that begin like a datagram or a segment would rightly be refused or unpacked.
        content[0] |= kind == MessageKind.Raw ? (byte)0xF0 : (byte)0;
        var sent = new Consignment($"file-{deliveries.Sent.Count}.bin", content, from, to, kind);
        deliveries.Sent.Add(sent);
        world.Note($"{sent} is sent");
        return sent;
    }

    private static void Post(Consignment sent) => sent.From!.Post(sent.Name, sent.Content, sent.To?.Mmsi);

    private void Submit(Consignment sent)
    {
        var submission = new Submission
        {
            Sender = "shore",
            Destination = sent.To!.Mmsi,
            Kind = sent.Kind,
            Name = sent.Name,
            Content = sent.Content,
            Priority = world.OneOf(0, 0, 7, Submission.MaxPriority),
            IdempotencyKey = sent.Name,
        };
        _requests.Enqueue(core =>
        {
            long id = core.Messages.SubmitAsync(submission).GetAwaiter().GetResult().Id;
            sent.Id = gateway.Faults.IsDead ? null : id;
            gateway.HasNews = true;
        });
    }
}
