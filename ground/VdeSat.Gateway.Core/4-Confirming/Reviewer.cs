using NodaTime;
using VdeSat.Gateway.HandingUp;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Ships;

namespace VdeSat.Gateway.Confirming;

/// <summary>
/// Expires messages, and decides for each that a satellite has not delivered in time whether to leave it there or move it.
/// </summary>
internal sealed class Reviewer(Planner planner, Fleet fleet, ShipProfiles profiles, OpenMessages messages)
{
    // With another satellite to try, one is given about an orbit to find the ship.
    private static readonly Duration BlindTurn = Duration.FromMinutes(100);

    // Below this, starting again on another satellite costs less than waiting to resume.
    private const int WorthResumingShares = 4 * Carrier.SharesPerTurn;
    private const int WorthMovingFrames = 5;
    private const int MaxPerStep = 500;

    public void Run(Step step)
    {
        for (int handled = 0; handled < MaxPerStep && messages.NextAlarmed(step.AgreedNow) is { } ticket; handled++)
        {
            if (!ticket.IsHeld)
            {
                Expire(step, ticket);
            }
            else if (ticket.Message.ExpiresAt <= step.AgreedNow)
            {
                ReviewExpired(step, ticket);
            }
            else if (ticket.AwaitsNotification)
            {
                string why = ticket.Message.SealId is null ? "the ship has not confirmed its part of the bundle" : "no receipt came from the ship";
                messages.Requeue(step, ticket, why);
            }
            else if (!ticket.Carrier!.InContact)
            {
                ReviewOutOfContact(step, ticket);
            }
            else
            {
                Review(step, ticket);
            }
        }
    }

    public void Expire(Step step, Ticket ticket, Instant? time = null)
    {
        Message message = ticket.Message;
        MessageState state = message.CancelledBy is null ? MessageState.Expired : MessageState.Cancelled;
        messages.Finish(step, ticket, state, HowItExpired(message), time);
    }

    private static string HowItExpired(Message message) => message switch
    {
        { State: MessageState.Sent } => "it expired, and is repeated no more",
        { Reason: { } obstacle } => $"it expired while waiting: {obstacle}",
        { Attempts: 0 } => "it expired before its pass",
        { IsMulticast: true } => "it expired before it was transmitted",
        _ => "it expired before the ship acknowledged it",
    };

    /// <summary>The ship may have had it in time, so the satellite's next contact is waited for, once.</summary>
    private void ReviewExpired(Step step, Ticket ticket)
    {
        Carrier carrier = ticket.Carrier!;
        if (!carrier.InContact && !ticket.AwaitsLastWord && carrier.NextContact(step.Now) > step.Now)
        {
            ticket.AwaitsLastWord = true;
            messages.ReviewAt(step, ticket, ReviewTimes.After(carrier, step.Now));
        }
        else
        {
            Expire(step, ticket);
        }
    }

    /// <summary>Only a datagram can be in two satellites at once, because only then can the ship tell a second copy.</summary>
    private void ReviewOutOfContact(Step step, Ticket ticket)
    {
        Carrier carrier = ticket.Carrier!;
        bool mayGoTwice = ticket.Message.Kind == MessageKind.Poll
            || profiles.FormOf(step.Db, ticket.Message) is Codec.SessionForm.Datagram or Codec.SessionForm.DatagramInSegments;
        if (mayGoTwice && ticket.Message.CancelledBy is null && HasStandIn(carrier))
        {
            messages.Recall(step, ticket, "it was moved");
            ticket.RetryAt = step.Now + ReviewTimes.BlindPeriod;
            messages.Requeue(step, ticket, $"satellite {carrier.Id} has not reported on it; trying another");
        }
        else
        {
            messages.ReviewAt(step, ticket, ReviewTimes.After(carrier, step.Now + Planner.Lead));
        }
    }

    private void Review(Step step, Ticket ticket)
    {
        (Message message, Carrier carrier) = (ticket.Message, ticket.Carrier!);
        KnownShip? ship = message.IsMulticast ? null : fleet.Find(message.Destination, step.Now);
        FrameSpan? pass = ship is null ? null : carrier.Track?.NextPass(ship, Frames.Of(step.Now), Planner.Until(message, step.Now));
        string? why = WhyRecall(step, ticket, ship, pass);
        ticket.MadeProgress = false;
        if (why is not null)
        {
            messages.Recall(step, ticket, why);
        }
        else if (pass is { } next && message.ExpectedAt <= step.Now)
        {
            step.Edit(ticket).ExpectedAt = Frames.Start(Math.Min(next.End, next.First + 1 + (ticket.Shares / (Carrier.SharesPerTurn * carrier.TurnsPerFrame))));
            step.Record(ticket, $"not delivered on that pass; it stays on satellite {carrier.Id} for the next");
        }

        bool awaitsPass = why is null && pass is not null && message.ExpectedAt is not null;
        messages.ReviewAt(step, ticket, ReviewTimes.After(carrier, awaitsPass ? Frames.Start(pass!.Value.End) : step.Now + ReviewTimes.BlindPeriod));
    }

    /// <summary>The reason to take a message back from its satellite, or null to leave it there.</summary>
    private string? WhyRecall(Step step, Ticket ticket, KnownShip? ship, FrameSpan? pass)
    {
        (Message message, Carrier carrier) = (ticket.Message, ticket.Carrier!);
        if (message.CancelledBy is not null)
        {
            return "it was cancelled";
        }

        if (step.Now >= message.HeldUntil)
        {
            return $"its time on satellite {carrier.Id} has run out";
        }

        if (!carrier.IsDependable && HasStandIn(carrier))
        {
            return $"satellite {carrier.Id} is not transmitting";
        }

        if (message.IsMulticast || (ticket.MadeProgress && carrier.Loads[message.FeederId].Tickets.Sum(t => t.Shares) >= WorthResumingShares))
        {
            return null;
        }

        return message.ExpectedAt is null ? WhyRecallBlind(step, ticket, ship, pass) : WhyRecallPlanned(step, ticket, ship, pass);
    }

    private string? WhyRecallPlanned(Step step, Ticket ticket, KnownShip? ship, FrameSpan? pass)
    {
        if (ship is null || pass is not { } next || Frames.Start(next.First) >= ticket.Message.HeldUntil)
        {
            return $"satellite {ticket.Carrier!.Id} has no more windows for it";
        }

        if (planner.Alternative(ticket, ship, step.Now) is { } other && other.Start + WorthMovingFrames < next.First)
        {
            return $"not delivered yet, and satellite {other.Carrier.Id} passes sooner";
        }

        bool isInTheWay = IsCrowded(ticket.Carrier!) && next.First > Frames.Of(step.Now + Planner.Lead);
        return isInTheWay ? "not delivered yet, and others need its room on board" : null;
    }

    private string? WhyRecallBlind(Step step, Ticket ticket, KnownShip? ship, FrameSpan? pass)
    {
        Carrier carrier = ticket.Carrier!;
        if (ticket.MadeProgress || pass?.First <= Frames.Of(step.Now))
        {
            return null;
        }

        Duration held = step.Now - (ticket.Message.HeldUntil!.Value - ReviewTimes.BlindLimit);
        bool hasPasses = ship is not null && (pass is not null || planner.Alternative(ticket, ship, step.Now) is not null);
        if (hasPasses)
        {
            return "the ship's passes are known";
        }

        if (held >= ReviewTimes.BlindPeriod && IsCrowded(carrier))
        {
            return "the ship has not answered, and others need its room on board";
        }

        return held >= BlindTurn && HasStandIn(carrier) ? $"the ship has not answered satellite {carrier.Id}" : null;
    }

    private bool HasStandIn(Carrier carrier) => planner.Carriers.Exists(other => other != carrier && other.IsDependable);

    private static bool IsCrowded(Carrier carrier) =>
        carrier.TurnedAway || (carrier.Ready.TryPeek(out var next, out _) && !carrier.HasRoomFor(next.Ticket));
}
