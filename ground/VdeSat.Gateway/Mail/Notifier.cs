using MailKit.Net.Smtp;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using MimeKit;
using MimeKit.Utils;
using VdeSat.Files;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Messages;

namespace VdeSat.Gateway.Mail;

/// <summary>
/// Tells those who sent by mail what was left out of it, and how their messages ended, with a delivery status notification (RFC 3464).
/// </summary>
internal sealed class Notifier(GatewayCore core, Relay relay, string domain, Connections connections, ILogger log)
{
    private const int Batch = 100;

    private int _failedRounds;

    public Task RunAsync(CancellationToken stop) => Chore.RepeatAsync("Mail notification", NotifyAllAsync, log, stop);

    private async Task<bool> NotifyAllAsync(CancellationToken stop)
    {
        string? fault = null;
        try
        {
            for (long after = 0; core.IsLeader && OmissionsOwed(after) is [.., Message last] owed; after = last.Id)
            {
                foreach (Message message in owed)
                {
                    fault = await TellOmissionsAsync(message, stop) ?? fault;
                }
            }

            for (long after = 0; core.IsLeader && core.Messages.NotificationsOwed(after) is [.., Message last] owed; after = last.Id)
            {
                foreach (Message message in owed)
                {
                    fault = await NotifyAsync(message, stop) ?? fault;
                }
            }
        }
        catch (Exception e) when (!stop.IsCancellationRequested)
        {
            fault = e.Message;
        }

        _failedRounds = fault is null ? 0 : _failedRounds + 1;
        connections.RelayProblem = fault is null ? null : SafeText.Line(fault);
        if (fault is not null)
        {
            log.LogWarning("The relay did not take a notification, which will be tried again: {Cause}", SafeText.Line(fault));
            await Task.Delay(Chore.Backoff(_failedRounds), stop);
        }

        return false;
    }

    private List<Message> OmissionsOwed(long after) =>
        core.Database.Read(db => db.Messages.Where(m => m.LeftOutNoticeOwed && m.Id > after).OrderBy(m => m.Id).Take(Batch).ToList());

    private async Task<string?> TellOmissionsAsync(Message message, CancellationToken stop)
    {
        string subject = $"Partly left out: {SafeText.Line(message.Name)} to {Recipient(message)}";
        string text = $"Your mail is queued, as message {message.Id}. To save air time, this was left out:\n\n{message.LeftOut}\n";
        string? fault = await SendAsync(message, subject, "left_out", new TextPart("plain") { Text = text }, stop);
        if (fault is null)
        {
            await core.Database.WriteAsync(
                db => db.Messages.Where(m => m.Id == message.Id).ExecuteUpdate(set => set.SetProperty(m => m.LeftOutNoticeOwed, false)),
                CancellationToken.None);
        }

        return fault;
    }

    private async Task<string?> NotifyAsync(Message message, CancellationToken stop)
    {
        string subject = $"{Outcome(message.State).Headline}: {SafeText.Line(message.Name)} to {Recipient(message)}";
        string? fault = await SendAsync(message, subject, message.State.Name(), Report(message), stop);
        if (fault is null)
        {
            await core.Messages.MarkNotifiedAsync(message.Id);
        }

        return fault;
    }

    /// <summary>Gives the relay's reason if it put off this one recipient, who must not hold up the others.</summary>
    private async Task<string?> SendAsync(Message message, string subject, string occasion, MimeEntity body, CancellationToken stop)
    {
        try
        {
            await relay.SendAsync(MailboxAddress.Parse(message.NotifyAddress!), subject, $"message-{message.Id}-{occasion}", body, null, stop);
        }
        catch (SmtpCommandException e) when (e.ErrorCode != SmtpErrorCode.SenderNotAccepted && (int)e.StatusCode < 500)
        {
            return e.Message;
        }
        catch (Exception e) when (e is ParseException
            or SmtpCommandException { ErrorCode: SmtpErrorCode.RecipientNotAccepted or SmtpErrorCode.MessageNotAccepted })
        {
            log.LogWarning("The sender of message {MessageId} cannot be notified: {Cause}", message.Id, SafeText.Line(e.Message));
        }

        return null;
    }

    private static string Recipient(Message message) => message.IsMulticast ? "all" : $"{message.Destination:D9}";

    private static (string Headline, string Action, string Status) Outcome(MessageState state) => state switch
    {
        MessageState.Delivered => ("Delivered", "delivered", "2.0.0"),
        MessageState.Sent => ("Sent", "relayed", "2.0.0"),
        MessageState.Expired => ("Not delivered (expired)", "failed", "5.4.7"),
        _ => ($"Not delivered ({state.Name()})", "failed", "5.0.0"),
    };

    private MultipartReport Report(Message message)
    {
        (string headline, string action, string code) = Outcome(message.State);
        var status = new MessageDeliveryStatus();
        status.StatusGroups.Add(
        [
            new Header("Reporting-MTA", $"dns; {domain}"),
            new Header("Arrival-Date", DateUtils.FormatDate(message.SubmittedAt.ToDateTimeOffset())),
        ]);
        status.StatusGroups.Add(
        [
            new Header("Final-Recipient", $"rfc822; {Recipient(message)}@{domain}"),
            new Header("Action", action),
            new Header("Status", code),
        ]);
        IEnumerable<string> journey = core.Messages.Journey(message).TakeLast(20)
            .Select(step => $"{TimeText.Format(step.Time)}  {SafeText.Line(step.Detail)}");
        string text =
            $"{headline}: {SafeText.Line(message.Name)} ({message.Bytes} bytes), message {message.Id}.\n\n{string.Join('\n', journey)}\n";
        return new MultipartReport("delivery-status") { new TextPart("plain") { Text = text }, status };
    }
}
