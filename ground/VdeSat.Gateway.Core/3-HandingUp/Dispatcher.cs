using Google.Protobuf;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Containers;
using VdeSat.Envelopes;
using VdeSat.Feeder;
using VdeSat.Files;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Satellites;
using VdeSat.Gateway.Ships;
using VdeSat.Gateway.Storage;
using VdeSat.Orbits;
using MessageKind = VdeSat.Gateway.Messages.MessageKind;

namespace VdeSat.Gateway.HandingUp;

/// <summary>Hands messages to satellites when the plan says so, each with its windows and its Doppler table.</summary>
internal sealed class Dispatcher(
    GatewayOptions options, Planner planner, Fleet fleet, ShipProfiles profiles, Bundler bundler, Multicasts multicasts,
    OpenMessages messages, Outbox outbox)
{
    // The passes after the planned one let a transfer that the horizon cuts resume without a feeder contact.
    private const int PassesPerAttempt = 3;
    private const int MaxPerStep = 128;

    // Compressing this many bytes takes about as long as a hand-over.
    private const int PackedBytesPerWork = 4096;

    // No pass from a low orbit lasts longer, so a search from this far before the planned frame finds where that pass opens.
    private const int LongestPassFrames = 20;

    // Multicasts that are already sent take no more than this many of a satellite's turns at a time from those that are not.
    private const int MaxFollowUps = 3;

    // Toward a wider area, or an older position, a shift could add to some ship's Doppler instead of removing it (D14).
    private const double MaxShiftedRadiusKm = 300;
    private static readonly Duration MaxShiftedAge = Duration.FromHours(12);

    private static readonly Duration BusyLinkPause = Duration.FromSeconds(2);

    // With no pass to aim at, about an orbit is taken to be a bundle's first chance.
    private static readonly Duration BlindChance = Duration.FromHours(2);

    private readonly Sealer _sealer = new(messages.Keys);
    private readonly SharedBundler _sharing = new(profiles, fleet);

    // What the present step has cost so far, in plain hand-overs.
    private int _work;

    /// <summary>Hands over what is due, and says when there may be more.</summary>
    public Instant Run(Step step, Spacecraft satellite)
    {
        Carrier carrier = satellite.Carrier;
        for (_work = 0; carrier.Ready.TryPeek(out var next, out _);)
        {
            if (next.Placement != next.Ticket.Placement)
            {
                carrier.Ready.Dequeue();
            }
            else if (!carrier.InContact || carrier.IsSilenced || carrier.FullUntil > step.Now || !carrier.HasRoomFor(next.Ticket))
            {
                planner.InvalidateLater();
                return carrier.FullUntil > step.Now ? carrier.FullUntil : Instant.MaxValue;
            }
            else if (carrier.IsLinkBusyFor(next.Ticket))
            {
                planner.InvalidateLater();
                return step.Now + BusyLinkPause;
            }
            else if (bundler.LingerUntil(next.Ticket, carrier, step.Now) is { } until)
            {
                carrier.Ready.Dequeue();
                planner.Schedule(next.Ticket, until);
            }
            else if (_work++ >= MaxPerStep)
            {
                return step.Now;
            }
            else
            {
                carrier.Ready.Dequeue();
                Dispatch(step, satellite, next.Ticket);
            }
        }

        return Instant.MaxValue;
    }

    /// <summary>A satellite's next passes over a ship.</summary>
    public static List<FrameSpan> Passes(GroundTrack track, KnownShip ship, int from, int until)
    {
        List<FrameSpan> passes = [];
        while (passes.Count < PassesPerAttempt && track.NextPass(ship, passes.Count == 0 ? from : passes[^1].End, until) is { } pass)
        {
            passes.Add(pass);
        }

        return passes;
    }

    private void Dispatch(Step step, Spacecraft satellite, Ticket ticket)
    {
        Message message = ticket.Message;
        if (message.IsMulticast)
        {
            DispatchRound(step, satellite, ticket);
            return;
        }

        if (message.IsLarge && !profiles.ReadsContainers(step.Db, message.Destination))
        {
            messages.Finish(step, ticket, MessageState.Failed, "a file of this size goes in parts, and the ship's terminal profile is not 'current'");
            return;
        }

        if (ticket.StartFrame is not { } start)
        {
            HandOver(step, satellite, ticket, [], step.Now + ReviewTimes.BlindPeriod);
            return;
        }

        if (bundler.IsCrowded && _sharing.Gather(step.Db, satellite.Carrier, ticket, step.Now) is { } shared)
        {
            HandOverShared(step, satellite, shared);
            return;
        }

        // The window opens with the pass, whatever the plan's estimate: the payload may get to the message sooner.
        int frame = Frames.Of(step.Now);
        KnownShip? ship = fleet.Find(message.Destination, step.Now);
        GroundTrack? track = satellite.Carrier.Track;
        List<FrameSpan> passes = ship is null || track is null
            ? []
            : Passes(track, ship, Math.Max(frame, start - LongestPassFrames), Planner.Until(message, step.Now));
        if (passes.Count == 0 || passes[0].First > Math.Max(start, frame + Planner.Lead.TotalMinutes))
        {
            // Its pass went by while the satellite was full or away.
            messages.Unplanned.Add(ticket);
            return;
        }

        if (message.Kind == MessageKind.ShortUnacknowledged)
        {
            passes = [passes[0] with { First = track!.BestFrames(ship!.PlaceAt(passes[0].First), passes[0], 1)[0] }];
        }
        else if (message.Kind is MessageKind.Datagram or MessageKind.Segment or MessageKind.Raw)
        {
            SendDoppler(step, satellite, ship!, passes[^1].End);
        }

        Instant reviewAt = ReviewTimes.After(satellite.Carrier, Frames.Start(passes[0].End));
        HandOver(step, satellite, ticket, passes.ConvertAll(pass => pass.ToWindow()), reviewAt);
    }

    private void DispatchRound(Step step, Spacecraft satellite, Ticket ticket)
    {
        Carrier carrier = satellite.Carrier;
        if (ticket.Message.State == MessageState.Sent
            && carrier.Held.Values.Count(t => t.Message.State == MessageState.Sent) >= MaxFollowUps)
        {
            planner.Schedule(ticket, step.Now + Planner.Lead);
            return;
        }

        (Datagram file, CodedBroadcast? code) = multicasts.Prepare(step, ticket);

        // The ships may have moved since it was planned.
        Round? round = new RoundSearch(ticket, fleet, planner, step.Now).Next();
        if (round is null || round.Carrier != carrier || round.LoadAt > step.Now)
        {
            messages.Unplanned.Add(ticket);
            return;
        }

        Message message = step.Edit(ticket);
        message.Coverage = Coverage.Begin(message.Coverage, round.Credits);
        ticket.ExpectedAt = round.EndsAt;
        Hold(step, satellite, [ticket], round.Windows, ReviewTimes.After(carrier, round.EndsAt + ReviewTimes.BlindPeriod), isShared: false);
        Command command = ToCommand(step.Db, message, file, round.Windows);
        if (code is not null)
        {
            command.Submit.Data = UnsafeByteOperations.UnsafeWrap(code.Session(round: message.Attempts - 1));
            (command.Submit.InSegments, command.Submit.Link) = (false, (uint)code.Link);
        }

        outbox.Send(step, satellite.Id, command, CommandPurpose.HandOver, message.FeederId);
        if (options.DopplerTables && carrier.Track is { } track && message.Area is { RadiusKm: <= MaxShiftedRadiusKm } area)
        {
            var table = new DopplerTable { MessageId = (ulong)message.FeederId };
            table.Points.AddRange(
                DopplerTables.Points(track.Orbit, new GroundPosition(area.LatitudeDeg, area.LongitudeDeg), round.Windows));
            outbox.Send(step, satellite.Id, new Command { DopplerTable = table });
        }
    }

    private void SendDoppler(Step step, Spacecraft satellite, KnownShip ship, int end)
    {
        const double SamePlaceKm = 2;
        bool known = satellite.DopplerSent.TryGetValue(ship.Mmsi, out var sent) && sent.End > Frames.Of(step.Now);
        bool usable = options.DopplerTables && step.Now - ship.Time <= MaxShiftedAge;
        if (!usable || (known && sent.End >= end && sent.Place.DistanceKm(ship.PlaceAt(sent.End)) < SamePlaceKm))
        {
            return;
        }

        // A table replaces the ship's last, so it starts now: an earlier message may be using a pass before this one's.
        GroundTrack track = satellite.Carrier.Track!;
        var table = new DopplerTable { Station = ship.Mmsi };
        end = Math.Max(end, sent.End);
        for (int from = Frames.Of(step.Now) - 1; track.NextPass(ship, from, end) is { } pass; from = pass.End)
        {
            List<DopplerPoint> points = DopplerTables.Points(track.Orbit, ship.PlaceAt((pass.First + pass.End) / 2), [pass.ToWindow()]);
            table.Points.AddRange(points.Take(FeederLimits.DopplerPoints - table.Points.Count));
        }

        outbox.Send(step, satellite.Id, new Command { DopplerTable = table });
        satellite.DopplerSent[ship.Mmsi] = (ship.PlaceAt(end), end);
    }

    private void HandOver(Step step, Spacecraft satellite, Ticket ticket, List<Window> windows, Instant reviewAt)
    {
        Message message = ticket.Message;
        bool mayPack = bundler.MayPack(step.Db, message);
        Instant end = windows.Count == 0 ? step.Now + BlindChance : Frames.Time(new Slot(windows[0].EndSlot));
        List<Ticket> tickets = mayPack ? Bundler.Gather(ticket, satellite.Carrier, step.Now, end) : [ticket];
        tickets.ForEach(each => each.ExpectedAt = ticket.ExpectedAt);
        Hold(step, satellite, tickets, windows, reviewAt, isShared: false);
        Datagram file = message switch
        {
            { IsLarge: true } => Sealer.NextPart(step.Db, message),
            _ when mayPack => Bundler.Pack(step.Db, tickets),
            _ => Bundler.FileOf(step.Db, message),
        };
        Command command = mayPack || message.IsLarge || _sealer.Seals(message)
            ? ToCommand(tickets, _sealer.Seal(tickets, file), windows)
            : ToCommand(step.Db, message, file, windows);
        outbox.Send(step, satellite.Id, command, CommandPurpose.HandOver, message.FeederId);
        _work += mayPack ? tickets.Count + (tickets.Sum(each => each.Message.Bytes) / PackedBytesPerWork) : 0;
    }

    private void HandOverShared(Step step, Spacecraft satellite, SharedBundle bundle)
    {
        List<Window> windows = [bundle.Window.ToWindow()];
        Instant end = Frames.Start(bundle.Window.End);
        bundle.Tickets.ForEach(ticket => ticket.ExpectedAt = Instant.Min(ticket.ExpectedAt ?? end, end));
        Hold(step, satellite, bundle.Tickets, windows, ReviewTimes.After(satellite.Carrier, end + ReviewTimes.NotificationWait), isShared: true);
        long id = bundle.Tickets[0].Message.FeederId;
        Datagram container = Container.Wrap(Load.SharedSource(id), StationId.Broadcast, bundle.Parts);
        outbox.Send(step, satellite.Id, ToCommand(bundle.Tickets, container, windows), CommandPurpose.HandOver, id);
        _work += bundle.Tickets.Count;
    }

    private void Hold(Step step, Spacecraft satellite, List<Ticket> tickets, List<Window> windows, Instant reviewAt, bool isShared)
    {
        tickets.ForEach(ticket => step.Edit(ticket).Attempts++);
        long id = Load.IdOf(tickets[0].Message, isShared);
        string company = (tickets.Count, isShared) switch
        {
            (1, _) => "",
            (int count, false) => $", in a bundle of {count} messages",
            (int count, true) => $", in a bundle of {count} messages for several ships",
        };
        foreach (Ticket ticket in tickets)
        {
            Message message = ticket.Message;
            (message.FeederId, message.SatelliteId, message.SealId) = (id, satellite.Id, null);
            bool isBlind = !message.IsMulticast && fleet.Find(message.Destination, step.Now) is null;
            message.Reason = isBlind ? "no position is known, and the ship has not answered" : null;
            message.ExpectedAt = message.IsFinal ? null : ticket.ExpectedAt;
            message.HeldUntil = windows.Count == 0 ? step.Now + ReviewTimes.BlindLimit : Frames.Time(new Slot(windows[^1].EndSlot));
            messages.Hold(step, ticket, satellite.Carrier, reviewAt);
            step.Record(ticket, $"handed to satellite {satellite.Id} {Describe(message, windows)}{company}");
            if (satellite.Carrier.FeederBytesPerSecond is not null)
            {
                satellite.Carrier.Backlog.Add(ticket);
            }
        }
    }

    private static string Describe(Message message, List<Window> windows)
    {
        string from = windows.Count == 0 ? "" : TimeText.Format(Frames.Time(new Slot(windows[0].StartSlot)));
        return (windows.Count, message.IsMulticast) switch
        {
            (0, _) => "to be tried at once, since no pass is known",
            (_, false) => $"for its pass from {from}",
            (1, true) => $"to go out once from {from}",
            (int copies, true) => $"to go out {copies} times from {from}",
        };
    }

    // No member may be delivered after its expiry, so the first to expire ends the bundle.
    private static Command ToCommand(List<Ticket> tickets, Datagram packed, List<Window> windows) => new()
    {
        Submit = new Submit
        {
            MessageId = (ulong)tickets[0].Message.FeederId,
            Source = (uint)packed.Source.Value,
            Destination = (uint)packed.Destination.Value,
            Priority = (uint)tickets[0].Message.Priority,
            Data = UnsafeByteOperations.UnsafeWrap(packed.ToBytes()),
            InSegments = true,
            ExpirySlot = Frames.SlotAt(tickets.Min(ticket => ticket.Message.ExpiresAt)),
            Windows = { windows },
        },
    };

    private Command ToCommand(GatewayDb db, Message message, Datagram file, List<Window> windows)
    {
        (ulong id, long expiry) = ((ulong)message.FeederId, Frames.SlotAt(message.ExpiresAt));
        if (message.Kind == MessageKind.Poll)
        {
            var poll = new PollShip { MessageId = id, Station = message.Destination, ExpirySlot = expiry, Windows = { windows } };
            return new Command { PollShip = poll };
        }

        SessionForm form = profiles.FormOf(db, message);

        // Content that is itself a datagram must not travel bare, or one of our terminals would believe its source.
        if (form == SessionForm.Segments && SessionContent.HoldsDatagram(SessionContent.Write(file, form)))
        {
            form = SessionForm.DatagramInSegments;
        }

        // The payload adds a datagram's segments, so one of the first release sends the bare datagram, which it can follow.
        bool inSegments = form == SessionForm.DatagramInSegments;
        byte[] data = SessionContent.Write(file, inSegments ? SessionForm.Datagram : form);
        return new Command
        {
            Submit = new Submit
            {
                MessageId = id,
                Kind = message.Kind switch
                {
                    MessageKind.Short => Feeder.MessageKind.Short,
                    MessageKind.ShortUnacknowledged => Feeder.MessageKind.ShortUnacknowledged,
                    _ => Feeder.MessageKind.Data,
                },
                Source = (uint)file.Source.Value,
                Destination = message.Destination,
                Priority = (uint)message.Priority,
                Data = UnsafeByteOperations.UnsafeWrap(data),
                InSegments = inSegments,
                ExpirySlot = expiry,
                Windows = { windows },
            },
        };
    }
}
