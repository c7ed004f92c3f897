using System.Text;
using MimeKit;
using VdeSat.Files;
using VdeSat.Gateway.Messages;

namespace VdeSat.Gateway.Mail;

/// <summary>Takes a mail apart into the files that go to a ship: its text, named after the subject, and each attachment.</summary>
internal static class MailParts
{
    public const int MaxFiles = 20;

    private const string KindHeader = "X-VdeSat-Kind";

    private static readonly ParserOptions Parsing = new() { MaxMimeDepth = 16, MaxAddressGroupDepth = 2 };

    public static MimeMessage Parse(byte[] mail)
    {
        using var stream = new MemoryStream(mail);
        try
        {
            return MimeMessage.Load(Parsing, stream);
        }
        catch (FormatException)
        {
            throw new RefusedException(Refusal.Invalid, "the mail does not start with headers");
        }
    }

    /// <summary>The kind of message that each of the mail's files goes as.</summary>
    public static MessageKind Kind(MimeMessage mail) => Http.Requests.Choice<MessageKind>(KindHeader, mail.Headers[KindHeader]) ?? MessageKind.Datagram;

    public static List<(string Name, byte[] Content)> Files(MimeMessage mail)
    {
        List<MimeEntity> leaves = [.. Leaves(mail.Body)];
        RefusedException.Unless(leaves.Count <= MaxFiles, $"the mail has more than {MaxFiles} parts");
        List<TextPart> texts =
            [.. leaves.OfType<TextPart>().Where(part => !part.IsAttachment && part.FileName is null && (part.IsPlain || part.IsHtml))];
        List<(string, byte[])> files = [];
        string subject = mail.Subject?.Trim() ?? "";
        string body = string.Join('\n', texts.Select(part => part.Text));

        // A mail that has only a subject has still said something.
        if (string.IsNullOrWhiteSpace(body) && leaves.Count == texts.Count)
        {
            body = subject;
        }

        if (!string.IsNullOrWhiteSpace(body))
        {
            string extension = texts.Any(part => part.IsHtml) ? ".html" : ".txt";
            string stem = SafeFileName.From(subject.Replace('/', '_').Replace('\\', '_'), "message");
            files.Add((stem + extension, Encoding.UTF8.GetBytes(body)));
        }

        foreach (MimeEntity part in leaves.Except(texts))
        {
            string extension = part switch
            {
                MessagePart => ".eml",
                _ => MimeTypes.TryGetExtension(part.ContentType.MimeType, out string? known) ? known : "",
            };
            string name = part.ContentDisposition?.FileName ?? part.ContentType.Name ?? "";
            files.Add((SafeFileName.From(name, $"attachment-{files.Count + 1}{extension}"), Bytes(part)));
        }

        RefusedException.Unless(files.Count > 0, "the mail is empty");
        return files;
    }

    /// <summary>Mail knows three levels, and the link layer sixteen.</summary>
    public static int Priority(MimeMessage mail) =>
        mail.Importance == MessageImportance.High || mail.Priority == MessagePriority.Urgent || mail.XPriority < XMessagePriority.Normal
            ? 8
            : 0;

    // Of the forms of one text, the plain one costs the least air time. Some mail programs leave it blank.
    private static MimeEntity? BestForm(MultipartAlternative forms)
    {
        List<MimeEntity> filled = [.. forms.Where(form => form is not TextPart text || !string.IsNullOrWhiteSpace(text.Text))];
        return filled.Find(form => form is TextPart { IsPlain: true }) ?? filled.LastOrDefault();
    }

    private static IEnumerable<MimeEntity> Leaves(MimeEntity? entity) => entity switch
    {
        null => [],
        MultipartAlternative forms => Leaves(BestForm(forms)).Union(forms.SelectMany(Attachments)),
        Multipart parts => parts.SelectMany(Leaves),
        _ => [entity],
    };

    // Some mail programs file attachments under the HTML form alone.
    private static IEnumerable<MimeEntity> Attachments(MimeEntity entity) => entity switch
    {
        Multipart parts => parts.SelectMany(Attachments),
        MimePart { FileName: not null } => [entity],
        _ => [],
    };

    private static byte[] Bytes(MimeEntity part)
    {
        using var bytes = new MemoryStream();
        (part as MimePart)?.Content?.DecodeTo(bytes);
        (part as MessagePart)?.Message?.WriteTo(bytes);
        return bytes.ToArray();
    }
}
