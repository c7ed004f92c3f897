using System.Security.Cryptography;
using System.Security.Cryptography.Pkcs;
using MimeKit;
using MimeKit.Tnef;

namespace VdeSat.Gateway.Mail;

/// <summary>Sorts the parts of one mail into text, forwarded mail and others, opening whatever only wraps them.</summary>
internal sealed class MailContents
{
    public const int MaxDepth = 16;

    private const int MaxParts = 500;

    private static readonly string[] RareTextForms = ["text/enriched", "text/x-amp-html", "text/watch-html"];
    private static readonly string[] SignatureNames = ["smime.p7s", "signature.asc", "OpenPGP_signature.asc", "OpenPGP_signature"];

    private readonly Dictionary<string, ShownPicture> _shown = [];
    private int _parts;

    /// <param name="body">The mail's body.</param>
    /// <param name="depth">How many wrappings lie round it already.</param>
    public MailContents(MimeEntity? body, int depth) => Walk(body, new Context(depth, IsRelated: false, TakesText: true));

    public List<string> Texts { get; } = [];

    /// <summary>Attachments and pictures, and whether each belongs to an HTML text (RFC 2387).</summary>
    public List<(MimeEntity Part, bool IsRelated)> Others { get; } = [];

    public List<(MimeMessage Mail, int Depth)> Forwarded { get; } = [];

    public List<Omission> LeftOut { get; } = [];

    /// <summary>The charset of the first text.</summary>
    public string? Charset { get; private set; }

    /// <summary>How the HTML shows a part, or null if it does not.</summary>
    public ShownPicture? Shown(MimeEntity part) =>
        _shown.GetValueOrDefault($"cid:{part.ContentId}") ?? _shown.GetValueOrDefault(part.ContentLocation?.OriginalString ?? "");

    private static bool IsBodyText(TextPart part) => !part.IsAttachment && part.FileName is null && (part.IsPlain || part.IsHtml);

    private static bool Is(MimeEntity part, params string[] types) =>
        types.Contains(part.ContentType.MimeType, StringComparer.OrdinalIgnoreCase);

    private static bool IsNamed(MimePart part, string name) => name.Equals(part.FileName, StringComparison.OrdinalIgnoreCase);

    private static IEnumerable<TextPart> BodyTexts(MimeEntity entity) => entity switch
    {
        Multipart parts => parts.SelectMany(BodyTexts),
        TextPart text when IsBodyText(text) => [text],
        _ => [],
    };

    private static string Plain(TextPart part)
    {
        string text = MailCharsets.Body(part);
        bool deletesSpace = "yes".Equals(part.ContentType.Parameters["delsp"], StringComparison.OrdinalIgnoreCase);
        return PlainText.WithoutPictureMarks(part.IsFlowed ? PlainText.Unwrap(text, deletesSpace) : text);
    }

    private void Walk(MimeEntity? entity, Context outer)
    {
        RefusedException.Unless(outer.Depth < MaxDepth, $"the mail's parts are nested more than {MaxDepth} deep");
        RefusedException.Unless(++_parts <= MaxParts, $"the mail has more than {MaxParts} parts");
        Context context = outer with { Depth = outer.Depth + 1 };
        switch (entity)
        {
            case null:
                break;
            case MultipartAlternative forms:
                if (context.TakesText)
                {
                    ChooseForm(forms);
                }

                // Some mail programs file attachments under the HTML form alone.
                WalkAll(forms.Where(form => !Is(form, RareTextForms)), context with { TakesText = false });
                break;
            case Multipart parts:
                WalkAll(parts, context with { IsRelated = parts is MultipartRelated });
                break;
            case MessagePart { Message: { } mail }:
                Forwarded.Add((mail, context.Depth));
                break;
            case TextPart text when IsBodyText(text):
                if (context.TakesText)
                {
                    Texts.Add(Read(text));
                }

                break;
            case MimePart part:
                Open(part, context);
                break;
        }
    }

    private void WalkAll(IEnumerable<MimeEntity> parts, Context context)
    {
        foreach (MimeEntity part in parts)
        {
            Walk(part, context);
        }
    }

    private void Open(MimePart part, Context context)
    {
        if (Is(part, "application/pkcs7-signature", "application/x-pkcs7-signature", "application/pgp-signature")
            && (part.FileName is null || SignatureNames.Any(name => IsNamed(part, name))))
        {
            LeftOutSignature();
        }
        else if (Is(part, "message/rfc822", "message/global"))
        {
            // A forwarded mail in base64, which the parser leaves closed.
            Forwarded.Add((MailParts.Parse(MailParts.Bytes(part)), context.Depth));
        }
        else if (Is(part, "application/pkcs7-mime", "application/x-pkcs7-mime") && Signed(part) is { } signed)
        {
            LeftOutSignature();
            Walk(signed, context);
        }
        else if (!(part is TnefPart || IsNamed(part, "winmail.dat")) || !OpenTnef(part, context))
        {
            Others.Add((part, context.IsRelated));
        }
    }

    private void LeftOutSignature() => LeftOut.Add(new Omission("the digital signature, which was not checked", MayMatter: false));

    /// <summary>What an opaque signature wraps. Null for anything else, such as encrypted mail, which the ship may have the key to.</summary>
    private static MimeEntity? Signed(MimePart part)
    {
        try
        {
            var signed = new SignedCms();
            signed.Decode(MailParts.Bytes(part));
            using var content = new MemoryStream(signed.ContentInfo.Content);
            return MimeEntity.Load(content);
        }
        catch (Exception e) when (e is CryptographicException or FormatException)
        {
            return null;
        }
    }

    /// <summary>Opens Outlook's winmail.dat. False if it is damaged, and so must go as it is.</summary>
    private bool OpenTnef(MimePart part, Context context)
    {
        List<MimeEntity> inside;
        try
        {
            inside = [.. new TnefPart { Content = part.Content }.ConvertToMessage().BodyParts];
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            // The reader has no one exception for a damaged file.
            return false;
        }

        // Its forms of the text repeat the mail's own, where that has one.
        List<TextPart> forms = [.. inside.OfType<TextPart>().Where(text => text.FileName is null)];
        if (Texts.TrueForAll(string.IsNullOrWhiteSpace) && forms.Count > 0)
        {
            if (forms.Find(IsBodyText) is { } readable)
            {
                Texts.Add(Read(readable));
            }
            else
            {
                Others.Add((forms[0], false));
            }
        }

        WalkAll(inside.Except(forms), context);
        return inside.Count > 0;
    }

    /// <summary>The plain form is the sender's own layout, so it goes unless it is blank or only stands in for the HTML.</summary>
    private void ChooseForm(MultipartAlternative forms)
    {
        List<TextPart>[] texts = [.. forms.Select(form => BodyTexts(form).ToList()).Where(form => form.Count > 0)];
        string plain = string.Join('\n', texts.FirstOrDefault(form => form.TrueForAll(text => text.IsPlain))?.Select(Read) ?? []);
        string shown = string.Join('\n', texts.LastOrDefault(form => form.Exists(text => text.IsHtml))?.Select(Read) ?? []);
        bool differ = PlainText.LacksWordsOf(plain, shown);
        if (string.IsNullOrWhiteSpace(plain) || (differ && (PlainText.SoundsLikeStub(plain) || shown.Length > plain.Length)))
        {
            Texts.Add(shown);
            if (!string.IsNullOrWhiteSpace(plain))
            {
                LeftOut.Add(new Omission("the plain form of the text, since the HTML form says more", MayMatter: false));
            }

            return;
        }

        Texts.Add(plain);
        if (differ)
        {
            LeftOut.Add(new Omission("the HTML form of the text, which differs from the plain form that was sent", MayMatter: true));
        }
    }

    private string Read(TextPart part)
    {
        Charset ??= part.ContentType.Charset;
        if (part.IsPlain)
        {
            return Plain(part);
        }

        var html = new HtmlText(MailCharsets.Body(part));
        html.Pictures.ForEach(picture => _shown.TryAdd(Uri.UnescapeDataString(picture.Source), picture));
        if (html.Pictures.Exists(picture => picture.Source.StartsWith("data:", StringComparison.OrdinalIgnoreCase)))
        {
            LeftOut.Add(new Omission("pictures that are written into the HTML (attach a picture to send it)", MayMatter: true));
        }

        if (html.LongLinks > 0 || html.Pictures.Exists(picture => picture.Source.StartsWith("http", StringComparison.OrdinalIgnoreCase)))
        {
            LeftOut.Add(new Omission("pictures on the web and long link addresses", MayMatter: false));
        }

        return html.Text;
    }

    private readonly record struct Context(int Depth, bool IsRelated, bool TakesText);
}
