using System.Security.Cryptography;
using System.Text.Json.Nodes;
using VdeSat.Codec;
using VdeSat.Modem;

namespace VdeSat.Monitor;

/// <summary>Reads the messages of bursts that come in time order, and follows boards and sessions across them.</summary>
/// <param name="keys">A board's signature is valid if any of these verifies it.</param>
/// <param name="extractor">Where whole sessions go, if anywhere.</param>
/// <param name="warn">Told of bad signatures and of sessions that are damaged or incomplete.</param>
internal sealed class BurstInterpreter(IReadOnlyList<ECDsa> keys, SessionExtractor? extractor, Action<string> warn)
{
    private readonly BoardAssembler _boards = new();
    private readonly TerrestrialBoards _shoreBoards = new();
    private readonly SessionFollower _sessions = new(extractor, warn);

    public Readings Readings { get; init; }

    public long Bursts { get; private set; }

    public long Boards { get; private set; }

    public long Sessions => _sessions.Count;

    public DecodedBurst Interpret(ReceivedBurst burst)
    {
        var decoded = new DecodedBurst(burst);
        switch (Waveform.For(burst.Link).Use)
        {
            case LinkUse.Asm or LinkUse.AsmSatellite:
                decoded.Messages.Add(AsmMessages.Parse(burst.Payload));
                break;
            case LinkUse.Terrestrial:
                ReadTerrestrial(decoded);
                break;
            default:
                ReadSatellite(decoded);
                break;
        }

        Bursts++;
        Boards += decoded.Boards.Count;
        return decoded;
    }

    /// <summary>Reports what was begun and never finished.</summary>
    public void Finish()
    {
        _sessions.Finish();
        if (_boards.Unfinished > 0)
        {
            warn($"{_boards.Unfinished} bulletin board(s) were heard only in part{(keys.Count > 0 ? ", and could not be checked" : "")}");
        }
    }

    private void ReadSatellite(DecodedBurst decoded)
    {
        ReceivedBurst burst = decoded.Burst;
        byte[] payload = Readings.WithMasksConverted(burst.Payload);
        var fragments = new List<(SessionKey Key, SessionPart Part)>();
        var reader = new MessageReader(payload);
        while (reader.Next())
        {
            decoded.Messages.Add(SatelliteMessages.Describe(payload, reader, Readings.Notification));
            if (reader.Type <= MessageType.BoardSignatureS && _boards.Add(burst, reader.Offset) is { } board)
            {
                decoded.Boards.Add(Describe(board));
            }
            else if (reader.Type is >= MessageType.StartFragment and <= MessageType.EndFragment)
            {
                var fragment = Fragment.Read(payload, reader.Offset);
                int end = reader.Offset + reader.Length;
                LinkUse use = Waveform.For(burst.Link).Use;
                fragments.Add((
                    new SessionKey(use, fragment.Satellite, fragment.Source.Value, fragment.Destination.Value, fragment.Session),
                    new SessionPart(
                        fragment.Number, reader.Type == MessageType.EndFragment, burst.Link, payload[(end - fragment.DataLength)..end])));
            }
        }

        if (reader.IsMalformed)
        {
            decoded.Messages.Add(new JsonObject { ["type"] = (int)payload[reader.Offset], ["name"] = "malformed", ["offset"] = reader.Offset });
        }

        foreach ((SessionKey key, SessionPart part) in fragments)
        {
            bool hasCompany = fragments.Count(other => other.Key == key) > 1;
            decoded.Sessions.AddRange(_sessions.AddSatellite(key, part, hasCompany, burst.TimeS));
        }
    }

    private void ReadTerrestrial(DecodedBurst decoded)
    {
        foreach ((JsonObject message, byte[] data) in TerrestrialMessages.Parse(decoded.Burst.Payload))
        {
            decoded.Messages.Add(message);
            int type = message.ContainsKey("source") ? (int)message["type"]! : -1;
            if (type is >= 20 and <= 22 && _shoreBoards.Add(message, data) is { } board)
            {
                decoded.Boards.Add(board);
            }
            else if (type is >= 74 and <= 76)
            {
                long Field(string name) => (long)message[name]!;

                // A long message runs on through further sessions (Table 49), so the session's number is no part of the key.
                var key = new SessionKey(LinkUse.Terrestrial, null, Field("source"), Field("destination"), 0);
                bool last = (type == 76 || (type == 74 && Field("fragments") == 1)) && Field("continues") == 0;

                // Fragment numbers wrap at 256.
                int highest = _sessions.Highest(key);
                int near = highest + unchecked((sbyte)(Field("fragment") - highest));
                decoded.Sessions.AddRange(_sessions.Add(key, new SessionPart(near < 0 ? near + 256 : near, last, decoded.Burst.Link, data)));
            }
        }
    }

    private JsonObject Describe(BulletinBoard board)
    {
        bool signed = BoardSignature.IsPresent(board);
        bool valid = keys.Any(key => BoardSignature.Verify(board, key, Readings.BoardSignature));
        JsonObject json = SatelliteMessages.Network(board);
        json.Insert(1, "signature", signed switch
        {
            false => "absent",
            true when keys.Count == 0 => "unchecked",
            true => valid ? "valid" : "invalid",
        });
        json["pairs"] = SatelliteMessages.Pairs(board, 0, BulletinBoard.Pairs);
        if (keys.Count > 0 && !valid)
        {
            warn($"satellite {board.Satellite}'s bulletin board, version {board.Version}, has {(signed ? "an invalid" : "no")} signature");
        }

        return json;
    }
}
