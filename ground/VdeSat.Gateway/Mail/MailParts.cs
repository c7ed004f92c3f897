using System.Text;
using System.Text.RegularExpressions;
using MimeKit;
using VdeSat.Files;
using VdeSat.Gateway.Messages;

namespace VdeSat.Gateway.Mail;

/// <summary>What the operator has set for taking mail apart.</summary>
internal sealed record MailRules(int MaxFileBytes, bool CutsQuotes = false, bool CutsSignatures = true);

/// <summary>Something in a mail that does not go to the ship.</summary>
/// <param name="Text">What it is and why, for the sender.</param>
/// <param name="MayMatter">Whether the sender may have meant it to go, and so should hear at once.</param>
internal sealed record Omission(string Text, bool MayMatter);

/// <summary>
/// A mail taken apart into the files that go to a ship: its text, named after the subject, each attachment, and the same again for each
/// mail that it forwards.
/// </summary>
internal sealed partial class MailParts
{
    public const int MaxFiles = 20;

    private const string KindHeader = "X-VdeSat-Kind";

    private static readonly ParserOptions Parsing = new() { MaxMimeDepth = MailContents.MaxDepth + 1, MaxAddressGroupDepth = 2 };

    private readonly MailRules _rules;

    static MailParts() => TextEncodings.Register();

    public MailParts(MimeMessage mail, MailRules rules)
    {
        _rules = rules;
        Add(mail, depth: 0);
        RefusedException.Unless(Files.Count > 0, "the mail is empty");
    }

    public List<(string Name, byte[] Content)> Files { get; } = [];

    public List<Omission> LeftOut { get; } = [];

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
    public static MessageKind Kind(MimeMessage mail) =>
        Http.Requests.Choice<MessageKind>(KindHeader, mail.Headers[KindHeader]) ?? MessageKind.Datagram;

    /// <summary>Mail knows three levels, and the link layer sixteen.</summary>
    public static int Priority(MimeMessage mail) =>
        mail.Importance == MessageImportance.High || mail.Priority == MessagePriority.Urgent || mail.XPriority < XMessagePriority.Normal
            ? 8
            : 0;

    public static byte[] Bytes(MimeEntity part)
    {
        using var bytes = new MemoryStream();
        (part as MimePart)?.Content?.DecodeTo(bytes);
        return bytes.ToArray();
    }

    // What office scanners write as the subject of every scan.
    [GeneratedRegex(
        @"^(attached image|scan(ned)?( (image|document|data|file)s?)?( from .*)?|message from ""?(KM|RNP)\w+""?)$", RegexOptions.IgnoreCase)]
    private static partial Regex ScannerSubject();

    [GeneratedRegex(@"^(fwd?|vs|vb|wg|tr|rv)\b", RegexOptions.IgnoreCase)]
    private static partial Regex ForwardSubject();

    private void Add(MimeMessage mail, int depth)
    {
        var contents = new MailContents(mail.Body, depth);
        LeftOut.AddRange(contents.LeftOut);
        string subject = MailCharsets.Subject(mail, contents.Charset);
        string text = Trimmed(string.Join('\n', contents.Texts.Where(piece => !string.IsNullOrWhiteSpace(piece))), subject);
        List<(string Name, byte[] Content)> attachments = Attachments(contents, isAllThereIs: text.Length == 0);
        string stem = SafeFileName.From(subject.Replace('/', '_').Replace('\\', '_'), "message");
        if (text.Length == 0)
        {
            text = SubjectAlone(subject, attachments);
        }
        else if (subject.Length > 0 && stem != subject.Replace(':', '_').TrimEnd('.') && Kind(mail) == MessageKind.Datagram)
        {
            // The file name had to be cut or changed, so it does not carry the whole subject.
            text = $"{subject}\n\n{text}";
        }

        if (depth > 0 && text.Length > 0 && mail.From.Mailboxes.FirstOrDefault() is { } author)
        {
            string date = mail.Headers.Contains(HeaderId.Date) ? $", {mail.Date.UtcDateTime:yyyy-MM-dd HH:mm} UTC" : "";
            text = $"From {author.Address}{date}:\n{text}";
        }

        if (text.Length > 0)
        {
            Files.Add((stem + ".txt", Encoding.UTF8.GetBytes(text)));
        }

        Files.AddRange(attachments);
        RefusedException.Unless(Files.Count <= MaxFiles, $"the mail has more than {MaxFiles} parts");
        foreach ((MimeMessage forwarded, int its) in contents.Forwarded)
        {
            Add(forwarded, its);
        }
    }

    private string Trimmed(string text, string subject)
    {
        // In a mail that is forwarded as text, the quotation is the message.
        if (_rules.CutsQuotes && !ForwardSubject().IsMatch(subject) && PlainText.AboveQuote(text) is { } reply)
        {
            LeftOut.Add(new Omission("the quoted thread below the reply", MayMatter: false));
            text = reply;
        }

        if (_rules.CutsSignatures && PlainText.AboveSignature(text) is { } unsigned)
        {
            LeftOut.Add(new Omission("the signature, from the line '-- ' on", MayMatter: false));
            text = unsigned;
        }

        return text;
    }

    /// <summary>A mail with no text has still said something in its subject, unless that only names what is attached.</summary>
    private string SubjectAlone(string subject, List<(string Name, byte[] Content)> attachments)
    {
        if (attachments.Count > 0 && ScannerSubject().IsMatch(subject))
        {
            LeftOut.Add(new Omission($"the subject {InputException.Quote(subject)}, which is a scanner's", MayMatter: false));
            return "";
        }

        return attachments.Exists(file => file.Name == subject) ? "" : subject;
    }

    private List<(string Name, byte[] Content)> Attachments(MailContents contents, bool isAllThereIs)
    {
        List<(string Name, byte[] Content)> files = [];
        List<string> decoration = [];
        foreach ((MimeEntity part, bool isRelated) in contents.Others)
        {
            byte[] bytes = Bytes(part);
            string extension = MimeTypes.TryGetExtension(part.ContentType.MimeType, out string? known) ? known : "";
            string? given = MailCharsets.FileName(part, contents.Charset);
            string name = SafeFileName.From(given ?? "", $"attachment-{Files.Count + files.Count + decoration.Count + 1}{extension}");
            ShownPicture? shown = contents.Shown(part);
            bool isInText = part.ContentType.IsMimeType("image", "*") && (shown is not null || (isRelated && !part.IsAttachment));
            bool isWanted = Pictures.LooksLikeChart(bytes, shown) || (isAllThereIs && contents.Others.Count == 1);
            if (isInText && (!isWanted || bytes.Length > _rules.MaxFileBytes))
            {
                decoration.Add(name);
            }
            else if (!files.Exists(file => IsSameInvitation(file, (name, bytes))))
            {
                files.Add((name, bytes));
            }

            RefusedException.Unless(files.Count <= MaxFiles, $"the mail has more than {MaxFiles} parts");
        }

        if (decoration.Count > 0)
        {
            string names = string.Join(", ", decoration.Take(MaxFiles)) + (decoration.Count > MaxFiles ? " and more" : "");
            LeftOut.Add(new Omission($"pictures in the text, such as logos (attach a picture to send it): {names}", MayMatter: true));
        }

        return files;

        // Calendars send an invitation both as a form of the text and as an attachment.
        static bool IsSameInvitation((string Name, byte[] Content) one, (string Name, byte[] Content) other) =>
            Path.GetExtension(one.Name) == ".ics" && Path.GetExtension(other.Name) == ".ics" && one.Content.SequenceEqual(other.Content);
    }
}
