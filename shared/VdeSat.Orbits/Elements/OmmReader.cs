using System.Text;
using System.Text.Json;
using System.Xml;
using Microsoft.VisualBasic.FileIO;

namespace VdeSat.Orbits;

/// <summary>Splits the four notations of an OMM file into records.</summary>
internal static class OmmReader
{
    private const int MaxDepth = 32;
    private const int HeadLines = 200;

    /// <summary>The entries, or null if the text is no OMM.</summary>
    public static List<ElementEntry>? TryRead(string text, string source)
    {
        string[] head = [.. text.Split('\n', HeadLines + 1).Take(HeadLines)];
        int header = Array.FindIndex(head, line => OmmRecord.Key(line).Contains("MEANMOTION", StringComparison.Ordinal));
        IEnumerable<OmmRecord>? records = text.AsSpan().TrimStart() switch
        {
            ['[' or '{', ..] => Json(text, source),
            ['<', ..] => Xml(text, source),
            _ when header < 0 => null,
            _ when head[header].Contains('=', StringComparison.Ordinal) => KeyValue(text),
            _ => Csv(text, header, head[header], source),
        };
        return records?.Where(record => !record.IsEmpty).Select(record => record.ToEntry()).ToList();
    }

    private static List<OmmRecord> Json(string text, string source)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(text);
        var options = new JsonReaderOptions
        {
            AllowMultipleValues = true,
            AllowTrailingCommas = true,
            CommentHandling = JsonCommentHandling.Skip,
            MaxDepth = MaxDepth,
        };
        var reader = new Utf8JsonReader(bytes, options);
        var records = new List<OmmRecord>();
        var open = new Stack<OmmRecord>();
        (int line, int counted, string key) = (1, 0, "");
        try
        {
            while (reader.Read())
            {
                switch (reader.TokenType)
                {
                    case JsonTokenType.StartObject:
                        line += bytes.AsSpan(counted..(int)reader.TokenStartIndex).Count((byte)'\n');
                        counted = (int)reader.TokenStartIndex;
                        open.Push(new OmmRecord(line));
                        break;
                    case JsonTokenType.EndObject:
                        OmmRecord record = open.Pop();
                        if (record.Has("EPOCH") || record.Has("MEAN_MOTION"))
                        {
                            records.Add(record);
                        }

                        break;
                    case JsonTokenType.PropertyName:
                        key = reader.GetString()!;
                        break;
                    case JsonTokenType.String when open.Count > 0:
                        open.Peek().Set(key, reader.GetString()!);
                        break;
                    case JsonTokenType.Number when open.Count > 0:
                        open.Peek().Set(key, Encoding.UTF8.GetString(reader.ValueSpan));
                        break;
                }
            }
        }
        catch (Exception e) when (e is JsonException or InvalidOperationException)
        {
            throw new OrbitException(
                $"{source}:{(e as JsonException)?.LineNumber + 1 ?? line}: not valid JSON: {e.Message.Split(" LineNumber")[0]}");
        }

        return records;
    }

    private static List<OmmRecord> Xml(string text, string source)
    {
        string trimmed = text.TrimStart();
        int skipped = text.AsSpan(0, text.Length - trimmed.Length).Count('\n');
        var records = new List<OmmRecord>();
        using var reader = XmlReader.Create(new StringReader(trimmed), new XmlReaderSettings { DtdProcessing = DtdProcessing.Ignore });
        var position = (IXmlLineInfo)reader;
        string element = "";
        try
        {
            while (reader.Read())
            {
                if (reader.Depth > MaxDepth)
                {
                    throw new OrbitException($"{source}:{position.LineNumber + skipped}: the XML is nested deeper than {MaxDepth} levels");
                }

                if (reader.NodeType == XmlNodeType.Element)
                {
                    element = reader.LocalName;
                    if (element.Equals("segment", StringComparison.OrdinalIgnoreCase))
                    {
                        records.Add(new OmmRecord(position.LineNumber + skipped));
                    }
                }
                else if (reader.NodeType is XmlNodeType.Text or XmlNodeType.CDATA && records.Count > 0)
                {
                    records[^1].Set(element, reader.Value);
                }
            }
        }
        catch (XmlException e)
        {
            throw new OrbitException($"{source}:{e.LineNumber + skipped}: not valid XML: {e.Message}");
        }

        return records;
    }

    private static List<OmmRecord> KeyValue(string text)
    {
        var records = new List<OmmRecord>();
        foreach ((int index, string line) in text.Split('\n').Index())
        {
            if (line.Split('=', 2) is [string keyword, string value] && !line.TrimStart()
                .StartsWith("COMMENT", StringComparison.OrdinalIgnoreCase))
            {
                if (records.Count == 0 || records[^1].Has(keyword))
                {
                    records.Add(new OmmRecord(index + 1));
                }

                records[^1].Set(keyword, value);
            }
        }

        return records;
    }

    private static List<OmmRecord> Csv(string text, int headerIndex, string header, string source)
    {
        char delimiter = ",;\t|".MaxBy(candidate => header.AsSpan().Count(candidate));
        using var parser = new TextFieldParser(new StringReader(text.Split('\n', headerIndex + 1)[^1] + "\n\u0001\n"));
        parser.SetDelimiters(delimiter.ToString());
        var records = new List<OmmRecord>();
        try
        {
            string[] keywords = parser.ReadFields() ?? [];

            // The sentinel row keeps the parser's line number valid on the last real row.
            while (parser.ReadFields() is { } cells and not ["\u0001"])
            {
                if (cells.Any(cell => cell != "") && !cells.SequenceEqual(keywords))
                {
                    records.Add(new OmmRecord(headerIndex + (int)parser.LineNumber - 1));
                    foreach ((string keyword, string cell) in keywords.Zip(cells))
                    {
                        records[^1].Set(keyword, cell);
                    }
                }
            }
        }
        catch (MalformedLineException e)
        {
            throw new OrbitException($"{source}:{headerIndex + e.LineNumber}: not valid CSV: a quotation mark is not closed");
        }

        return records;
    }
}
