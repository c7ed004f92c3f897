using System.Buffers;
using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.Extensions.Logging;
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
using VdeSat.Gateway.Configuration;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Ships;

namespace VdeSat.Gateway.Mail;

/// <summary>Decides who may send mail and to whom, and turns what they send into messages. It passes no mail on.</summary>
internal sealed class MailIntake(SmtpConfig config, bool notifies, Logins logins, Accounts accounts, Intake intake, ILogger log)
    : IUserAuthenticator, IMailboxFilter, IMessageStore
{
    private const string Via = "smtp";
    private const string CallerKey = "vdesat.caller";
    private const string LoginKey = "vdesat.login";
    private const string RecipientsKey = "vdesat.recipients";
    private const int MaxRecipients = 100;

    // RFC 5321 §4.5.3.1.5 allows 512 characters, with the code and the line end.
    private const int MaxReplyLength = 500;

    /// <summary>Stops watching a session that has ended.</summary>
    public static void EndLogin(ISessionContext context) => LoginOf(context)?.Dispose();

    public Task<bool> AuthenticateAsync(ISessionContext context, string user, string password, CancellationToken cancellationToken) =>
        Decide(() =>
        {
            IPAddress? source = (context.Properties[EndpointListener.RemoteEndPointKey] as IPEndPoint)?.Address;
            Caller? caller = logins.Check(user, password, source);
            context.Properties[CallerKey] = caller;
            EndLogin(context);
            context.Properties[LoginKey] =
                caller is null ? null : accounts.OpenLogins.Watch(accounts.Standing(caller, password), () => SmtpSocket.HangUp(context));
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
            RefusedException.Unless(IsOurs(to), $"no relaying: this gateway takes mail for @{config.Domain} only");
            if (Recipients(context).Count >= MaxRecipients)
            {
                throw new SmtpResponseException(new SmtpResponse(SmtpReplyCode.InsufficientStorage, "too many recipients"));
            }

            intake.Charge(CallerOf(context));

            // What follows '+' is a tag for the sender's own use (RFC 5233).
            Recipients(context).AddRange(intake.ResolveAll(to.User.Split('+')[0]));
            return true;
        });

    public async Task<SmtpResponse> SaveAsync(
        ISessionContext context, IMessageTransaction transaction, ReadOnlySequence<byte> buffer, CancellationToken cancellationToken)
    {
        try
        {
            // The line end before the closing dot belongs to the mail (RFC 5321 §4.1.1.4).
            using MimeMessage mail = MailParts.Parse([.. buffer.ToArray(), .. "\r\n"u8]);
            RefusedException.Unless(LoginOf(context)?.Holds() == true, "the login has ended");
            IMailbox? from = transaction.From is { User.Length: > 0 } returnPath ? returnPath : null;
            if (AutomaticMail.KindOf(mail, hasReturnPath: from is not null) is { } kind)
            {
                // A refusal would make another bounce.
                log.LogInformation("A mail from {User} is {Kind}, and is not transmitted", CallerOf(context).Name, kind);
                return new SmtpResponse(SmtpReplyCode.Ok, $"not transmitted: this is {kind}");
            }

            var parts = new MailParts(mail, new MailRules(intake.MaxMessageBytes, config.CutsQuotes, config.CutsSignatures));
            List<(string Name, byte[] Content)> files = parts.Files;
            if (files.Find(file => file.Content.Length > intake.MaxMessageBytes) is ({ } name, { } content))
            {
                throw new RefusedException(
                    Refusal.TooLarge, $"{InputException.Quote(name)} has {content.Length} bytes, and the limit is {intake.MaxMessageBytes}");
            }

            // Each recipient has paid for one file.
            intake.Charge(CallerOf(context), Recipients(context).Count * (files.Count - 1));
            string[] leftOut = [.. parts.LeftOut.Select(omission => SafeText.Line(omission.Text)).Distinct()];

            // A notice to a ship's address would come back in.
            string? notify = notifies && from is not null && !IsOurs(from) ? from.AsAddress() : null;
            List<Submission> submissions = [.. Recipients(context).Distinct().SelectMany(to => files.Select((file, index) => new Submission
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
                NotifyAddress = notify,
                LeftOut = index == 0 && leftOut.Length > 0 ? string.Join('\n', leftOut) : null,
            }))];
            submissions[0] = submissions[0] with { LeftOutNoticeOwed = notify is not null && parts.LeftOut.Exists(item => item.MayMatter) };
            return Queued(await intake.SubmitAsync(submissions), leftOut);
        }
        catch (Exception e) when (e is IOException or FormatException)
        {
            return Refuse(e);
        }
    }

    private static SmtpResponse Queued(Receipt[] receipts, string[] leftOut)
    {
        string reply = $"queued as {string.Join(' ', receipts.Take(MailParts.MaxFiles).Select(receipt => receipt.Id))}";
        if (leftOut.Length > 0)
        {
            reply += $"; left out: {SafeText.Ascii(string.Join("; ", leftOut))}";
        }

        return new SmtpResponse(SmtpReplyCode.Ok, reply[..Math.Min(reply.Length, MaxReplyLength)]);
    }

    private static OpenLogin? LoginOf(ISessionContext context) =>
        context.Properties.TryGetValue(LoginKey, out object? login) ? login as OpenLogin : null;

    private static Caller CallerOf(ISessionContext context) => (Caller)context.Properties[CallerKey];

    private static List<ShipAddress> Recipients(ISessionContext context) => (List<ShipAddress>)context.Properties[RecipientsKey];

    /// <summary>A mail server that missed our answer sends the mail again, under the same Message-ID.</summary>
    private static string Key(string identity, byte[] content) =>
        $"{Via}:{Convert.ToHexStringLower(SHA256.HashData([.. Encoding.UTF8.GetBytes(identity), .. content]))}";

    private bool IsOurs(IMailbox address) => address.Host.Equals(config.Domain, StringComparison.OrdinalIgnoreCase);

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
