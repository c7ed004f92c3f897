using System.Runtime.CompilerServices;
using NodaTime;

namespace VdeSat.Gateway.Planning;

/// <summary>Where a message fits: the frames in which it starts and ends, and the contact in which it goes up.</summary>
internal readonly record struct Fit(Carrier Carrier, int Start, int Finish, Contact? Contact);

/// <summary>Finds the satellite and the frames that deliver a message to one ship soonest.</summary>
internal sealed class PassSearch
{
    // A satellite that has just failed a message gets it again only if no other delivers within this many frames of it.
    private const int FailurePenalty = 30;

    // How long a full store is taken to stay full.
    private const int FullStoreFrames = 15;

    /// <summary>Set whenever a search passes over air time or storage that is taken.</summary>
    public bool MetContention { get; set; }

    public Fit? Soonest(Ticket ticket, KnownShip ship, List<Carrier> carriers, Instant now, int from, int until)
    {
        Fit? best = null;
        int bestScore = int.MaxValue;
        foreach (Carrier carrier in carriers)
        {
            bool failed = ticket.RetryAt != Instant.MinValue && ticket.Message.SatelliteId == carrier.Id;
            int start = failed ? Math.Max(from, Frames.Of(ticket.RetryAt)) : from;
            if (carrier.Contacts is null && !ticket.IsHeld && !carrier.HasRoomFor(ticket))
            {
                start = Math.Max(start, Frames.Of(now) + FullStoreFrames);
                MetContention = true;
                carrier.TurnedAway |= ticket.StoredBytes <= carrier.CapacityBytes;
            }

            if (carrier is { Contacts: null, FeederBytesPerSecond: not null })
            {
                start = Math.Max(start, Frames.Of(now + carrier.UploadTime(carrier.Backlog.Through(ticket))));
            }

            Fit? fit = ticket.StoredBytes > carrier.CapacityBytes
                ? null
                : Walk(ticket, ship, carrier, start, Math.Min(until, bestScore), now, book: false);
            int? score = fit?.Finish + (failed ? FailurePenalty : 0);
            if (score < bestScore)
            {
                (best, bestScore) = (fit, score.Value);
            }
        }

        return best;
    }

    /// <summary>Takes the air time and the storage of a fit.</summary>
    public void Book(Ticket ticket, KnownShip ship, Fit fit, int until)
    {
        Walk(ticket, ship, fit.Carrier, fit.Start, until, null, book: true);
        if (fit.Contact is { } contact)
        {
            contact.Bytes += ticket.StoredBytes;
            contact.Messages++;
            fit.Carrier.BookUpload(ticket, contact);
        }
    }

    /// <summary>
    /// Goes through the frames in view, using their free turns, until the message is done. One that cannot end in time is started
    /// all the same, since the estimate is cautious. With no <paramref name="loadFrom"/> it is on board already.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Fit? Walk(Ticket ticket, KnownShip ship, Carrier carrier, int from, int until, Instant? loadFrom, bool book)
    {
        (int needed, int priority) = (ticket.Shares, ticket.Message.Priority);
        Fit? fit = null;
        while (carrier.Track?.NextPass(ship, from, until) is { } pass)
        {
            from = pass.End;
            for (int frame = pass.First; frame < Math.Min(pass.End - 1, until); frame++)
            {
                int shares = Math.Min(needed, carrier.FreeShares(frame, priority));
                if (shares == 0)
                {
                    MetContention = true;
                    continue;
                }

                Contact? contact = null;
                if (fit is null && loadFrom is { } now && carrier.Contacts is not null
                    && !TryLoad(ticket, carrier, frame, now, out contact, out int later))
                {
                    from = later;
                    break;
                }

                fit ??= new Fit(carrier, frame, until, contact);
                if (book)
                {
                    carrier.Book(frame, priority, shares);
                }

                if ((needed -= shares) == 0)
                {
                    return fit.Value with { Finish = frame };
                }
            }
        }

        return fit;
    }

    /// <summary>
    /// Whether the last contact before a frame has room and time for a message, and if not, the next frame that is worth trying.
    /// </summary>
    private bool TryLoad(Ticket ticket, Carrier carrier, int frame, Instant now, out Contact? contact, out int later)
    {
        List<Contact> contacts = carrier.Contacts!;
        int index = carrier.ContactBefore(frame);
        contact = index >= 0 && (contacts[index].End > now || carrier.InContact) ? contacts[index] : null;
        later = index + 1 < contacts.Count ? contacts[index + 1].Frame : int.MaxValue;
        bool fits = contact is not null && carrier.Fits(ticket, contact.Bytes, contact.Messages);
        if (fits && carrier.FeederBytesPerSecond is not null)
        {
            // A message that is too large for any contact is started all the same where it is first in line, since it resumes.
            Instant onBoardAt = Instant.Max(contact!.Start, now) + carrier.UploadTime(contact.Upload.Through(ticket));
            fits = onBoardAt <= contact.End || contact.Upload.AheadOf(ticket) == 0;
            if (fits && Frames.Of(onBoardAt) > frame)
            {
                (fits, later) = (false, Math.Min(later, Frames.Of(onBoardAt)));
            }
        }

        MetContention |= contact is not null && !fits;
        return fits;
    }
}
