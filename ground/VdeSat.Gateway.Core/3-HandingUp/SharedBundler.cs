using NodaTime;
using VdeSat.Codec;
using VdeSat.Containers;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Ships;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.HandingUp;

/// <summary>Small messages for several ships, which go in one fragment to station 0, and the frames in which all should hear it.</summary>
internal sealed record SharedBundle(List<Ticket> Tickets, List<Part> Parts, FrameSpan Window);

/// <summary>Makes shared bundles of the small messages that are due to go up to a satellite.</summary>
internal sealed class SharedBundler(ShipProfiles profiles, Fleet fleet)
{
    private const int MaxBytesPerShip = 1200;
    private const int FewestShips = 4;
    private const int MostLookedAt = 200;

    // After so many, a ship that has not answered is paged and served alone, on a link that suits it.
    private const int MaxAttempts = 3;
    private const int LongestPassFrames = 20;

    // Nobody asks for a lost fragment again, so only the better part of a pass is used.
    private const double GoodShareOfPass = 0.6;
    private const double StrongDeg = 25;
    private const int FewestFrames = 2;

    // The frames that a mask has bits for, from the present one on.
    private const int MaskFrames = 128;

    private static readonly int RoomBytes =
        LinkRules.FragmentBytes(Waveform.For(new LinkId(LinkRules.SharedLink))) - Segments.HeaderLength - Container.Overhead;

    /// <summary>Whether a message may go where it is heard only by chance, and is confirmed by a notification alone.</summary>
    public static bool MayShare(Ticket ticket) =>
        ticket is { PackedBytes: <= MaxBytesPerShip, Message: { Priority: 0, Attempts: < MaxAttempts } };

    /// <summary>A bundle with a message that is due, or null if it is better sent to its ship alone.</summary>
    public SharedBundle? Gather(GatewayDb db, Carrier carrier, Ticket first, Instant now)
    {
        if (!first.MayShare || !carrier.ForwardsNotifications || carrier.Track is not { } track || !profiles.AllReadContainers(db))
        {
            return null;
        }

        (List<Ticket> tickets, List<Part> parts, HashSet<uint> ships) = ([], [], []);
        (UInt128 frames, int room) = (UInt128.MaxValue, RoomBytes);
        IEnumerable<Ticket> due = carrier.Ready.UnorderedItems
            .Where(item => item.Element.Placement == item.Element.Ticket.Placement).Select(item => item.Element.Ticket);
        foreach (Ticket ticket in due.Take(MostLookedAt).Prepend(first))
        {
            if (ticket.MayShare && ticket.PackedBytes < room && ships.Add(ticket.Message.Destination)
                && Waiting(ticket, first, now) is { } own && (frames & GoodFrames(track, ticket, now)) is var common
                && UInt128.PopCount(common) >= FewestFrames)
            {
                List<Part> packed = MessageParts.Pack(
                    new StationId(ticket.Message.Destination), own.Select(each => Bundler.FileOf(db, each.Message)), Effort.Quick);
                int bytes = packed.Sum(part => part.Body.Length + Part.MaxOverhead);
                if (bytes <= room && tickets.Count + own.Count <= Container.MaxMessages)
                {
                    tickets.AddRange(own);
                    parts.AddRange(packed);
                    (frames, room) = (common, room - bytes);
                }
            }

            if (tickets.Count == 0)
            {
                return null;
            }
        }

        int frame = Frames.Of(now);
        var window = new FrameSpan(frame + (int)UInt128.TrailingZeroCount(frames), frame + 1 + (int)UInt128.Log2(frames));
        return parts.DistinctBy(part => part.Station).Count() >= FewestShips ? new(tickets, parts, window) : null;
    }

    // All that waits for a message's ship, if that is little enough to share a bundle.
    private static List<Ticket>? Waiting(Ticket ticket, Ticket first, Instant now)
    {
        List<Ticket> own = [.. ticket.Companions.Where(other => !other.IsHeld).Take(Container.MaxMessages)];
        Instant end = Frames.Start(ticket.StartFrame.GetValueOrDefault() + LongestPassFrames);
        bool suits = own.Sum(each => (long)each.BundledBytes) <= MaxBytesPerShip
            && own.TrueForAll(each => each.MayShare && each.Message.ExpiresAt > now && !Bundler.ExpiriesClash(first.Message, each.Message, end));
        return suits ? own : null;
    }

    // A bit for each frame of the planned pass, from the present one on, in which the ship should hear a fast link.
    private UInt128 GoodFrames(GroundTrack track, Ticket ticket, Instant now)
    {
        int frame = Frames.Of(now);
        if (ticket.StartFrame is not { } start || fleet.Find(ticket.Message.Destination, now) is not { } ship)
        {
            return 0;
        }

        FrameSpan? found = track.NextPass(ship, Math.Max(frame, start - LongestPassFrames), Math.Max(frame, start) + 1);
        if (found is not { } pass || pass.End <= start)
        {
            return 0;
        }

        int count = (int)(GoodShareOfPass * (pass.End - pass.First));
        return track.BestFrames(ship.PlaceAt(pass.First), pass, count, StrongDeg)
            .Where(good => good >= frame && good < frame + MaskFrames && Frames.Start(good) < ticket.Message.ExpiresAt)
            .Aggregate(UInt128.Zero, (mask, good) => mask | (UInt128.One << (good - frame)));
    }
}
