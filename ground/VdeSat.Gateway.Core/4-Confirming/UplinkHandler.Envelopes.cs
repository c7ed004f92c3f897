using Microsoft.EntityFrameworkCore;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Envelopes;
using VdeSat.Feeder;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.HandingUp;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Planning;
using MessageKind = VdeSat.Gateway.Messages.MessageKind;

namespace VdeSat.Gateway.Confirming;

/// <summary>The uplinks that are not simply a message for the inbox: parts of large files, and sealed files for other ships.</summary>
internal sealed partial class UplinkHandler
{
    private readonly SealedUplinks _sealed = new(options, messages, outbox);

    /// <summary>Deals with a session that is one such envelope, and says whether it was.</summary>
    private bool TakeEnvelope(Step step, Spacecraft satellite, UplinkMessage uplink, Datagram envelope, bool isVerified, Instant time)
    {
        if (envelope.Name == Envelope.PartName && FilePart.Read(envelope) is { } part)
        {
            TakePart(step, satellite, uplink, part, isVerified, time);
        }
        else if (envelope.Name == Envelope.ForwardName && isVerified && Envelope.Forwarded(envelope) is { } file && !Envelope.IsReserved(file.Name))
        {
            PassOn(step, satellite, uplink, file, time);
        }
        else if (Envelope.IsReserved(envelope.Name))
        {
            step.Event(satellite.Id, Severity.Warning, $"a malformed envelope from {uplink.Source} is refused");
        }

        return Envelope.IsReserved(envelope.Name);
    }

    private void TakePart(Step step, Spacecraft satellite, UplinkMessage uplink, FilePart part, bool isVerified, Instant time)
    {
        if (part.FileBytes > options.MaxMessageBytes)
        {
            step.Event(
                satellite.Id, Severity.Warning,
                $"a file of {part.FileBytes} bytes from {uplink.Source} is refused: the limit is {options.MaxMessageBytes}");
            return;
        }

        (uint source, uint id) = (uplink.Source, part.Piece.TransactionId);
        IQueryable<InboxPart> parts = step.Db.InboxParts
            .Where(p => p.Source == source && p.TransactionId == id && p.IsVerified == isVerified && p.FileBytes == part.FileBytes);
        if (!parts.Any(p => p.Offset == part.Offset))
        {
            step.Db.InboxParts.Add(new InboxPart
            {
                Source = source,
                TransactionId = id,
                IsVerified = isVerified,
                Offset = part.Offset,
                End = part.End,
                FileBytes = part.FileBytes,
                Name = PayloadText.Clean(part.Piece.Name),
                ReceivedAt = step.Now,
                Bytes = part.Piece.Content,
            });
            step.Db.SaveChanges();
        }

        if (part.End < part.FileBytes)
        {
            Notify(step, satellite, new InboxMessage
            {
                Fingerprint = "",
                Source = source,
                TransactionId = part.EnvelopeId,
                IsVerified = isVerified,
                Session = (int)uplink.Session,
                HeardAt = time,
            });
        }
        else if (parts.OrderBy(p => p.Offset).Select(p => new { p.Offset, p.End }).AsEnumerable()
            .Aggregate(0, (end, p) => p.Offset == end ? p.End : -1) == part.FileBytes)
        {
            // The content stays in its parts.
            Datagram piece = part.Piece;
            var empty = new Datagram { TransactionId = id, SubAddress = piece.SubAddress, Name = piece.Name };
            (InboxMessage file, _) = Store(step, satellite, uplink, new SessionItem(piece.ToBytes(), empty, null), isVerified, time);
            file.Bytes = part.FileBytes;
            parts.ExecuteUpdate(set => set.SetProperty(p => p.InboxId, file.Id));
            step.Db.SaveChanges();
            if (file.TakenAt is not null)
            {
                Notify(step, satellite, file);
            }
        }
    }

    // The gateway opens the file and seals it again, so that ships need no keys for each other.
    private void PassOn(Step step, Spacecraft satellite, UplinkMessage uplink, Datagram file, Instant time)
    {
        (InboxMessage copy, bool isNew) = Store(step, satellite, uplink, new SessionItem(file.ToBytes(), file, null), isVerified: true, time);
        if (!isNew)
        {
            if (step.Db.Messages.Any(m => m.Id == copy.RelayId && m.State == MessageState.Delivered))
            {
                Notify(step, satellite, copy, relayed: true);
            }

            return;
        }

        var message = new Message
        {
            Id = SubmissionWriter.NextId(messages.LastId, step.Now),
            Sender = $"{copy.Source:D9}",
            Via = Sealer.ViaSealedShip,
            Kind = MessageKind.Datagram,
            Source = copy.Source,
            Destination = (uint)file.Destination.Value,
            SubAddress = file.SubAddress,
            TransactionId = file.TransactionId,
            Repeats = 1,
            Name = copy.Name,
            Bytes = file.Content.Length,
            SubmittedAt = time,
            ExpiresAt = step.Now + options.DefaultLifetime,
            Open = true,
        };
        (copy.Destination, copy.IsCopy, copy.RelayId) = (message.Destination, true, message.Id);
        Ticket ticket = step.Insert(message, file.Content);
        messages.Admit(step, ticket);
        step.Db.SaveChanges();
    }
}
