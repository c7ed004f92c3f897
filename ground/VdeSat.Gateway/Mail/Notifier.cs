using MailKit.Net.Smtp;
using Microsoft.Extensions.Logging;
using MimeKit;
using MimeKit.Utils;
using VdeSat.Files;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Messages;

namespace VdeSat.Gateway.Mail;

/// <summary>Tells those who sent by mail how their messages ended, with a delivery status notification (RFC 3464).</summary>
internal sealed class Notifier(GatewayCore core, Relay relay, string domain, ILogger log)
{
    private int _failedRounds;

    public Task RunAsync(CancellationToken stop) => Chore.RepeatAsync("Mail notification", NotifyAllAsync, log, stop);

    private async Task<bool> NotifyAllAsync(CancellationToken stop)
    {
        string? fault = null;
        try
        {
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
        if (fault is not null)
        {
            log.LogWarning("The relay did not take a notification, which will be tried again: {Cause}", SafeText.Line(fault));
            await Task.Delay(Chore.Backoff(_failedRounds), stop);
        }

        return false;
    }

    /// <summary>Gives the relay's reason if it put off this one recipient, who must not hold up the others.</summary>
    private async Task<string?> NotifyAsync(Message message, CancellationToken stop)
    {
        try
        {
            string subject = $"{Outcome(message.State).Headline}: {SafeText.Line(message.Name)} to {Recipient(message)}";
            await relay.SendAsync(
                MailboxAddress.Parse(message.NotifyAddress!),
                subject,
                $"message-{message.Id}-{message.State.Name()}",
                Report(message),
                stop);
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

        await core.Messages.MarkNotifiedAsync(message.Id);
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
