using System.Buffers;
using System.Net;
using System.Security.Cryptography;
using System.Text;
using MimeKit;
using SmtpServer;
using SmtpServer.Authentication;
using SmtpServer.Mail;
using SmtpServer.Net;
using SmtpServer.Protocol;
using SmtpServer.Storage;
using VdeSat.Files;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Ships;

namespace VdeSat.Gateway.Mail;

/// <summary>Decides who may send mail and to whom, and turns what they send into messages. It passes no mail on.</summary>
internal sealed class MailIntake(string domain, bool notifies, Logins logins, Intake intake) : IUserAuthenticator, IMailboxFilter, IMessageStore
{
    private const string Via = "smtp";
    private const string CallerKey = "vdesat.caller";
    private const string RecipientsKey = "vdesat.recipients";
    private const int MaxRecipients = 100;

    public Task<bool> AuthenticateAsync(ISessionContext context, string user, string password, CancellationToken cancellationToken) =>
        Decide(() =>
        {
            IPAddress? source = (context.Properties[EndpointListener.RemoteEndPointKey] as IPEndPoint)?.Address;
            Caller? caller = logins.Check(user, password, source);
            context.Properties[CallerKey] = caller;
            return caller is not null;
        });

    public Task<bool> CanAcceptFromAsync(ISessionContext context, IMailbox from, int size, CancellationToken cancellationToken) =>
        Decide(() =>
        {
            RefusedException.Unless(CallerOf(context).Role != Role.Viewer, "a viewer cannot send");
            context.Properties[RecipientsKey] = new List<ShipAddress>();
            return true;
        });

    public Task<bool> CanDeliverToAsync(ISessionContext context, IMailbox to, IMailbox from, CancellationToken cancellationToken) =>
        Decide(() =>
        {
            RefusedException.Unless(
                to.Host.Equals(domain, StringComparison.OrdinalIgnoreCase), $"no relaying: this gateway takes mail for @{domain} only");
            if (Recipients(context).Count == MaxRecipients)
            {
                throw new SmtpResponseException(new SmtpResponse(SmtpReplyCode.InsufficientStorage, "too many recipients"));
            }

            intake.Charge(CallerOf(context));
            Recipients(context).Add(intake.ResolveDestination(to.User));
            return true;
        });

    public async Task<SmtpResponse> SaveAsync(
        ISessionContext context, IMessageTransaction transaction, ReadOnlySequence<byte> buffer, CancellationToken cancellationToken)
    {
        try
        {
            // The line end before the closing dot belongs to the mail (RFC 5321 §4.1.1.4).
            using MimeMessage mail = MailParts.Parse([.. buffer.ToArray(), .. "\r\n"u8]);
            List<(string Name, byte[] Content)> files = MailParts.Files(mail);
            if (files.Find(file => file.Content.Length > intake.MaxMessageBytes) is ({ } name, { } content))
            {
                throw new RefusedException(
                    Refusal.TooLarge, $"{InputException.Quote(name)} has {content.Length} bytes, and the limit is {intake.MaxMessageBytes}");
            }

            // Each recipient has paid for one file.
            intake.Charge(CallerOf(context), Recipients(context).Count * (files.Count - 1));
            Receipt[] receipts = await intake.SubmitAsync([.. Recipients(context).Distinct()
                .SelectMany(to => files.Select((file, index) => new Submission
            {
                Sender = CallerOf(context).Name,
                Via = Via,
                Destination = to.Mmsi,
                SubAddress = to.SubAddress,
                Name = file.Name,
                Content = file.Content,
                Kind = MailParts.Kind(mail),
                Priority = MailParts.Priority(mail),
                IdempotencyKey = mail.MessageId is null ? null : Key($"{mail.MessageId} {to} {index} {file.Name}", file.Content),
                NotifyAddress = notifies && transaction.From is { User.Length: > 0 } from ? from.AsAddress() : null,
            }))]);
            return new SmtpResponse(
                SmtpReplyCode.Ok, $"queued as {string.Join(' ', receipts.Take(MailParts.MaxFiles).Select(receipt => receipt.Id))}");
        }
        catch (Exception e) when (e is IOException or FormatException)
        {
            return Refuse(e);
        }
    }

    private static Caller CallerOf(ISessionContext context) => (Caller)context.Properties[CallerKey];

    private static List<ShipAddress> Recipients(ISessionContext context) => (List<ShipAddress>)context.Properties[RecipientsKey];

    /// <summary>A mail server that missed our answer sends the mail again, under the same Message-ID.</summary>
    private static string Key(string identity, byte[] content) =>
        $"{Via}:{Convert.ToHexStringLower(SHA256.HashData([.. Encoding.UTF8.GetBytes(identity), .. content]))}";

    private Task<bool> Decide(Func<bool> decision)
    {
        try
        {
            return Task.FromResult(decision());
        }
        catch (Exception e) when (e is IOException or FormatException)
        {
            throw new SmtpResponseException(Refuse(e));
        }
    }

    private SmtpResponse Refuse(Exception refusal)
    {
        intake.CountRefusal(Via, refusal);
        SmtpReplyCode code = refusal switch
        {
            RefusedException { Reason: Refusal.TooLarge } => SmtpReplyCode.SizeLimitExceeded,
            RefusedException { Reason: Refusal.StorageFull } => SmtpReplyCode.InsufficientStorage,
            _ => Intake.IsTemporary(refusal) ? SmtpReplyCode.Aborted : SmtpReplyCode.MailboxUnavailable,
        };
        return new SmtpResponse(code, SafeText.Ascii(refusal.Message));
    }
}
