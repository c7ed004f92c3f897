using System.Globalization;
using NodaTime;
using NodaTime.Text;

namespace VdeSat.Nmea;

/// <summary>Reads one feed's VDM and VDO sentences a line at a time, and joins the messages that come in several parts.</summary>
public sealed class AisReader
{
    private const int MaxUnfinished = 1000;

    // A message's parts come together. After this many lines its number may belong to another message.
    private const int MaxLinesBetweenParts = 200;

    private static readonly InstantPattern GatehouseTime = InstantPattern.CreateWithInvariantCulture("uuuu,M,d,H,m,s");

    private readonly Dictionary<PartKey, Unfinished> _unfinished = [];
    private string? _lastSource;
    private Instant? _announcedTime;

    /// <summary>The lines that were not blank.</summary>
    public long Lines { get; private set; }

    /// <summary>The lines with a wrong checksum or form, parts whose beginning was lost, and messages that were cut short.</summary>
    public long BadLines { get; private set; }

    /// <summary>Gives the message that this line completes, if it completes one.</summary>
    public AisReport? Read(ReadOnlySpan<char> line)
    {
        if (line.IsWhiteSpace())
        {
            return null;
        }

        Lines++;
        Instant? announced = _announcedTime;
        _announcedTime = null;
        switch (Sentence.Parse(line))
        {
            case null:
                return Bad();
            case { Formatter: "VDM" or "VDO" } sentence:
                return Join(sentence, sentence.Tag.Time ?? announced);
            case { Address: "PGHP", Fields: ["1", _, _, _, _, _, _, ..] fields }:
                // Gatehouse's networks give the time in a sentence of its own, before the message.
                _announcedTime = GatehouseTime.Parse(string.Join(',', fields[1..7])) is { Success: true } time ? time.Value : null;
                return null;
            default:
                return null;
        }
    }

    private static int Digit(string field) => int.TryParse(field, NumberStyles.None, CultureInfo.InvariantCulture, out int n) ? n : -1;

    private AisReport? Join(Sentence sentence, Instant? time)
    {
        if (sentence.Fields is not [string count, string number, string sequence, string channel, string payload, string fill, ..])
        {
            return Bad();
        }

        (int parts, int part) = (Digit(count), Digit(number));
        if (part < 1 || part > parts || parts > 9)
        {
            return Bad();
        }

        if (parts == 1)
        {
            return Decode(payload, fill, time);
        }

        // Many feeds name the source on the first part alone.
        _lastSource = part == 1 ? sentence.Tag.Source : sentence.Tag.Source ?? _lastSource;
        var key = new PartKey(sentence.Tag.Group ?? _lastSource, sentence.Address, sequence, channel, parts);
        if (part > 1)
        {
            if (!_unfinished.Remove(key, out Unfinished earlier) || earlier.Part != part - 1 || Lines - earlier.Line > MaxLinesBetweenParts)
            {
                return Bad();
            }

            (payload, time) = (earlier.Payload + payload, earlier.Time ?? time);
        }

        if (part == parts)
        {
            return Decode(payload, fill, time);
        }

        if (_unfinished.Count == MaxUnfinished)
        {
            _unfinished.Clear();
        }

        _unfinished[key] = new Unfinished(payload, part, time, Lines);
        return null;
    }

    private AisReport? Decode(string payload, string fill, Instant? time) =>
        SixBit.TryParse(payload, fill.Length == 0 ? 0 : Digit(fill), out SixBit bits) && AisReport.Decode(bits) is { } report
            ? report with { Time = time }
            : Bad();

    private AisReport? Bad()
    {
        BadLines++;
        return null;
    }

    private readonly record struct PartKey(string? Origin, string Address, string Sequence, string Channel, int Parts);

    private readonly record struct Unfinished(string Payload, int Part, Instant? Time, long Line);
}
