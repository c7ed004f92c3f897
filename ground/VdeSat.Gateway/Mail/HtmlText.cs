using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using MimeKit.Text;

namespace VdeSat.Gateway.Mail;

/// <summary>A picture that an HTML text shows.</summary>
/// <param name="Source">Its address: <c>cid:</c> for a part of the mail, <c>data:</c>, or one on the web.</param>
/// <param name="WidthPixels">How wide it is shown, if the HTML says.</param>
/// <param name="IsLink">Whether a click on it leads somewhere, as on a logo or a banner.</param>
internal sealed record ShownPicture(string Source, int? WidthPixels, bool IsLink);

/// <summary>
/// What a reader sees of an HTML text, as plain text. It goes through the tags once and builds no tree, so no nesting can make it slow.
/// </summary>
internal sealed partial class HtmlText
{
    private const int MaxQuoteMarks = 8;
    private const int MaxEmptyCells = 32;

    // A longer address is a tracking link, which nobody at sea could type.
    private const int MaxLinkLength = 200;

    private static readonly HashSet<string> Unseen = ["style", "script", "title", "template", "xml"];
    private static readonly HashSet<string> Blocks =
    [
        "p", "h1", "h2", "h3", "h4", "h5", "h6", "table", "blockquote", "pre", "hr", "div", "tr", "li", "ul", "ol", "dt", "dd", "caption",
        "section", "article", "header", "footer", "address", "center",
    ];

    private readonly StringBuilder _text = new();
    private readonly Stack<int?> _listNumbers = new();
    private (string Address, int Start)? _link;
    private string? _unseenUntil;
    private string _gap = "";
    private int _breaks;
    private int _rowStart;
    private int _quoteDepth;
    private bool _keepsSpaces;

    public HtmlText(string html)
    {
        var tokens = new HtmlTokenizer(new StringReader(html));
        while (tokens.ReadNextToken(out HtmlToken? token))
        {
            if (token is HtmlTagToken tag)
            {
                Read(tag, tag.Name.ToLowerInvariant());
            }
            else if (token is HtmlDataToken data && _unseenUntil is null)
            {
                Read(data.Data);
            }
        }

        Text = _text.ToString().Replace('\u00A0', ' ').TrimEnd();
    }

    public string Text { get; }

    public List<ShownPicture> Pictures { get; } = [];

    public int LongLinks { get; private set; }

    private static string? Attribute(HtmlTagToken tag, HtmlAttributeId id) => tag.Attributes.FirstOrDefault(found => found.Id == id)?.Value;

    private static int? Number(string? text) => int.TryParse(text, CultureInfo.InvariantCulture, out int number) ? number : null;

    [GeneratedRegex(@"[ \t\r\n\f]+|[^ \t\r\n\f]+")]
    private static partial Regex WordOrSpace();

    private void Read(string data)
    {
        if (_keepsSpaces)
        {
            foreach ((int index, string line) in data.ReplaceLineEndings("\n").Split('\n').Index())
            {
                _breaks += Math.Min(index, 1);
                Write(line);
            }

            return;
        }

        foreach (string piece in WordOrSpace().Matches(data).Select(match => match.Value))
        {
            if (!string.IsNullOrWhiteSpace(piece))
            {
                Write(piece);
            }
            else if (_gap.Length == 0)
            {
                _gap = " ";
            }
        }
    }

    private void Read(HtmlTagToken tag, string name)
    {
        if (_unseenUntil is not null)
        {
            if (tag.IsEndTag && name == _unseenUntil)
            {
                _unseenUntil = null;
            }

            return;
        }

        // Word makes a paragraph of every table cell, and a row must still be one line.
        bool startsCell = _gap.StartsWith('\t') && name is "p" or "div";
        if (Blocks.Contains(name) && !startsCell)
        {
            _breaks = Math.Max(_breaks, 1);
        }

        if (tag.IsEndTag)
        {
            Close(name);
        }
        else
        {
            Open(tag, name);
        }
    }

    private void Open(HtmlTagToken tag, string name)
    {
        switch (name)
        {
            case "br":
                _breaks++;
                break;
            case "tr":
                (_gap, _rowStart) = ("", _text.Length);
                break;
            case "td" or "th" when _gap.StartsWith('\t') && _text.Length > _rowStart:
                _breaks = 0;
                break;
            case "ul":
                _listNumbers.Push(null);
                break;
            case "ol":
                _listNumbers.Push(Number(Attribute(tag, HtmlAttributeId.Start)) ?? 1);
                break;
            case "li":
                _listNumbers.TryPop(out int? number);
                _listNumbers.Push(number + 1);
                Write(number is null ? "-" : $"{number}.");
                _gap = " ";
                break;
            case "blockquote" when Attribute(tag, HtmlAttributeId.Type) == "cite" || Attribute(tag, HtmlAttributeId.Class) == "gmail_quote":
                _quoteDepth++;
                break;
            case "pre":
                _keepsSpaces = true;
                break;
            case "s" or "del" or "strike":
                // Without a mark, a time that was struck out would read as one that holds.
                Write("[struck out: ");
                break;
            case "a" when Attribute(tag, HtmlAttributeId.Href) is { } address:
                _link = (address, _text.Length);
                break;
            case "img" when Attribute(tag, HtmlAttributeId.Src) is { } source:
                Pictures.Add(new ShownPicture(source.Trim(), Number(Attribute(tag, HtmlAttributeId.Width)), _link is not null));
                break;
            case var _ when Unseen.Contains(name) && !tag.IsEmptyElement:
                _unseenUntil = name;
                break;
        }
    }

    private void Close(string name)
    {
        switch (name)
        {
            case "td" or "th":
                // An empty cell keeps its place, or the columns after it would shift.
                _gap = new string('\t', Math.Min(_gap.Count('\t') + 1, MaxEmptyCells));
                break;
            case "table":
                _gap = "";
                break;
            case "ul" or "ol":
                _listNumbers.TryPop(out _);
                break;
            case "blockquote":
                _quoteDepth = Math.Max(0, _quoteDepth - 1);
                break;
            case "pre":
                _keepsSpaces = false;
                break;
            case "s" or "del" or "strike":
                Write("]");
                break;
            case "a":
                CloseLink();
                break;
        }
    }

    private void CloseLink()
    {
        if (_link is var (address, start) && address.StartsWith("http", StringComparison.OrdinalIgnoreCase)
            && _text.ToString(start, _text.Length - start).Trim() is { Length: > 0 } shown
            && !address.TrimEnd('/').EndsWith(shown.TrimEnd('/'), StringComparison.OrdinalIgnoreCase))
        {
            if (address.Length <= MaxLinkLength)
            {
                _text.Append(" <").Append(address).Append('>');
            }
            else
            {
                LongLinks++;
            }
        }

        _link = null;
    }

    private void Write(string words)
    {
        if (words.Length == 0)
        {
            return;
        }

        if (_text.Length == 0 || _breaks > 0)
        {
            _text.Append('\n', _text.Length == 0 ? 0 : Math.Min(_breaks, 2));
            _text.Append('>', Math.Min(_quoteDepth, MaxQuoteMarks)).Append(' ', Math.Min(_quoteDepth, 1));
            _text.Append(_text.Length > 0 && _gap.StartsWith('\t') ? _gap : "");
        }
        else
        {
            _text.Append(_gap);
        }

        (_breaks, _gap) = (0, "");
        _text.Append(words);
    }
}
