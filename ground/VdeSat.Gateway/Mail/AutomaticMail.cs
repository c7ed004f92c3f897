using System.Text.RegularExpressions;
using MimeKit;

namespace VdeSat.Gateway.Mail;

/// <summary>Knows the mail that a machine sent in answer to other mail (RFC 3834). Transmitting it is how a loop would form.</summary>
internal static partial class AutomaticMail
{
    /// <summary>Every mail that a gateway sends has this header, with <see cref="LoopMark"/> as its value.</summary>
    public const string LoopHeader = "X-Loop";
    public const string LoopMark = "vdesat-gateway";

    private const int MaxHops = 50;

    private static readonly string[] ReplyHeaders = ["X-Autoreply", "X-Autorespond", "X-Autoresponder"];

    /// <summary>What kind of automatic answer a mail is, or null if it is to be transmitted.</summary>
    public static string? KindOf(MimeMessage mail, bool hasReturnPath)
    {
        HeaderList headers = mail.Headers;
        string submitted = (headers["Auto-Submitted"] ?? "").Split(';', '(')[0].Trim().ToLowerInvariant();
        bool fromMailServer = mail.From.Mailboxes.Any(from => from.LocalPart.Equals("mailer-daemon", StringComparison.OrdinalIgnoreCase));
        if (mail.Body is MultipartReport || fromMailServer || headers.Contains("X-Failed-Recipients") || (!hasReturnPath && submitted == ""))
        {
            return "a bounce or a receipt";
        }

        if (headers.Any(header => header.Field.Equals(LoopHeader, StringComparison.OrdinalIgnoreCase) && header.Value.Trim() == LoopMark)
            || OwnId().IsMatch(mail.MessageId ?? "") || headers.Count(header => header.Id == HeaderId.Received) > MaxHops)
        {
            return "a mail that has come round in a loop";
        }

        // A forecast is auto-generated too, but so are the answers of Exchange and of ticket systems.
        bool answers = OwnId().IsMatch(mail.InReplyTo ?? "") || AwaySubject().IsMatch(mail.Subject ?? "");
        bool isReply = submitted switch
        {
            "" or "no" => ReplyHeaders.Any(headers.Contains)
                || string.Equals(headers["Precedence"], "auto_reply", StringComparison.OrdinalIgnoreCase),
            "auto-generated" => answers,
            _ => true,
        };
        return isReply ? "an automatic reply" : null;
    }

    [GeneratedRegex(@"^(inbox-\d+-\d+|message-\d{10,}-[a-z_]+)@")]
    private static partial Regex OwnId();

    [GeneratedRegex(@"^\s*(automatic reply|auto.?reply|out of (the )?office|automatis\w+ (svar|antwort))", RegexOptions.IgnoreCase)]
    private static partial Regex AwaySubject();
}
