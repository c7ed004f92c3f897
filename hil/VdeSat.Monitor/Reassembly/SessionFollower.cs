using System.Text.Json.Nodes;
using VdeSat.Codec;
using VdeSat.Containers;
using VdeSat.Envelopes;

namespace VdeSat.Monitor;

/// <summary>Follows sessions across bursts, and describes and extracts each message in those that become whole.</summary>
internal sealed class SessionFollower
{
    private readonly SessionAssembler _sessions;
    private readonly LoneStarts _starts;
    private readonly ShardCollector<SessionKey> _shards = new();
    private readonly SessionExtractor? _extractor;
    private readonly Action<string> _warn;

    public SessionFollower(SessionExtractor? extractor, Action<string> warn)
    {
        (_extractor, _warn) = (extractor, warn);
        _sessions = new SessionAssembler(warn);
        _starts = new LoneStarts(session =>
        {
            warn($"{session.Key} is a start fragment with nothing after it: either raw bytes, as which it is kept, or part of a segment");
            Describe(session);
        });
    }

    /// <summary>The messages found so far.</summary>
    public long Count { get; private set; }

    /// <summary>The highest fragment number held of an unfinished session, or 0.</summary>
    public int Highest(SessionKey key) => _sessions.Highest(key);

    /// <summary>Takes a fragment whose session marks its own end, and describes the messages that it completes.</summary>
    public List<JsonObject> Add(SessionKey key, SessionPart part) => Describe(_sessions.Add(key, part));

    /// <summary>Takes a fragment of the satellite link, where a start fragment may be the whole session without saying so.</summary>
    public List<JsonObject> AddSatellite(SessionKey key, SessionPart part, bool hasCompany, double timeS)
    {
        _starts.Advance(timeS);
        if (key.Destination == 0 && _shards.Add(key, part.Number, part.Data) is { } decoded)
        {
            _sessions.Drop(key);
            return [.. decoded.SelectMany(file => Open(key, new SessionItem(file.Content, file, null)))];
        }

        if (part.Number > 0 || part.IsLast)
        {
            return [.. _starts.Take(key) is { } start ? Add(key, start) : [], .. Add(key, part)];
        }

        StartReading reading = hasCompany ? StartReading.Unfinished : StartFragment.Read(part.Data, 0, part.Data.Length, Waveform.For(part.Link));
        if (reading is StartReading.Segments or StartReading.Bare or StartReading.BareOrPart && Highest(key) == 0)
        {
            return Describe(_starts.Add(key, part, reading, timeS));
        }

        _starts.End(key);
        return Add(key, part with { IsLast = reading == StartReading.Whole });
    }

    /// <summary>Reports what was begun and never finished.</summary>
    public void Finish()
    {
        _starts.Advance(double.PositiveInfinity);
        _sessions.Finish();
        if (_shards.Unfinished > 0)
        {
            _warn($"coded broadcasts that lack shards, and cannot be opened: {_shards.Unfinished}");
        }
    }

    private static string FormatOf(SessionItem item) => item switch
    {
        { Datagram: not null } => "datagram",
        { IsDamaged: true } => "damaged_datagram",
        { SequenceId: not null } => "segment",
        _ => "raw",
    };

    private List<JsonObject> Describe(Session? session) =>
        session is null ? [] : [.. session.Content.Items.SelectMany(item => Open(session.Key, item))];

    // A container stands for the messages in it, each under its own ship's address.
    private List<JsonObject> Open(SessionKey key, SessionItem item)
    {
        if (item.Datagram is { } datagram && OpenedEnvelope.Of(datagram) is { } opened)
        {
            return [opened.Annotate(Describe(key, item with { Datagram = opened.File }))];
        }

        if (item.Datagram is not { } container || !Container.Is(container))
        {
            return [Describe(key, item)];
        }

        List<Datagram> files;
        try
        {
            List<Part> parts = Container.Parts(container);
            files = container.Destination.IsBroadcast
                ? MessageParts.UnpackAll(parts, container.Source)
                : MessageParts.Unpack(parts, container.Source, container.Destination);
        }
        catch (InvalidDataException error)
        {
            _warn($"{key} is a container that cannot be opened, and is kept raw: {error.Message}");
            return [Describe(key, item with { Datagram = null, Bytes = container.Content })];
        }

        return files.ConvertAll(file =>
        {
            JsonObject json = Describe(key with { Destination = file.Destination.Value }, new SessionItem(file.Content, file, item.SequenceId));
            json["format"] = "bundled";
            return json;
        });
    }

    private JsonObject Describe(SessionKey key, SessionItem item)
    {
        Count++;
        var json = new JsonObject
        {
            ["source"] = key.Source,
            ["destination"] = key.Destination,
            ["session"] = key.Number,
            ["bytes"] = item.Content.Length,
            ["format"] = FormatOf(item),
        };
        if (item.SequenceId is { } sequenceId)
        {
            json["sequence_id"] = sequenceId;
        }

        if (item.Datagram is { } datagram)
        {
            json["file_name"] = datagram.Name;
            json["sub_address"] = datagram.SubAddress;
            json["transaction_id"] = datagram.TransactionId;
        }
        else if (item.IsDamaged)
        {
            _warn($"{key} looks like a datagram but fails its CRC; it is kept raw");
        }

        if (_extractor is not null)
        {
            json["path"] = _extractor.Write(key, item);
        }

        return json;
    }
}
