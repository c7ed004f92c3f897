using NodaTime;
using VdeSat.Codec;
using VdeSat.Files;

namespace VdeSat.Gateway.BoardFiles;

/// <summary>Reads board YAML. It refuses what the 191 bytes cannot hold; whether the rest makes sense is for <see cref="BoardCheck"/>.</summary>
internal sealed class BoardReader
{
    public const int Format = 1;

    private const int MaxSlots = 15 * ChannelPair.SlotsPerUnit;

    private static readonly string[] Functions = ["bbsc", "asc", "dsch", "rac", "dc", "empty"];

    private readonly BulletinBoard _board = new();
    private readonly Dictionary<string, long> _lines = [];

    public static BoardFile Read(YamlValue root)
    {
        var reader = new BoardReader();
        reader.ReadBoard(root);
        return new BoardFile(reader._board, root.Source, reader._lines);
    }

    private static long StartSeconds(YamlValue start)
    {
        long seconds = start.AsInstant().ToUnixTimeSeconds() - Slot.EpochUnixSeconds;
        return seconds is > 0 and <= uint.MaxValue ? seconds : throw start.Error("a board starts between the years 2000 and 2135");
    }

    private static int Minutes(YamlValue validity)
    {
        Duration length = validity.AsDuration();
        return length.TotalMinutes is >= 1 and <= BulletinBoard.MaxValidityMinutes && double.IsInteger(length.TotalMinutes)
            ? (int)length.TotalMinutes
            : throw validity.Error("a board holds for a whole number of minutes, from 1min to 45d");
    }

    private static int Kilobytes(YamlValue size)
    {
        long bytes = size.AsBytes(0, ushort.MaxValue * 1024L);
        return bytes % 1024 == 0 ? (int)(bytes / 1024) : throw size.Error("the size must be a whole number of kB, like 100kB");
    }

    private static (int Channel, int Khz) ReadCarrier(YamlValue? value, int channel, int khz)
    {
        if (value?.Entries is null)
        {
            return (value?.AsInteger(0, ushort.MaxValue) ?? channel, khz);
        }

        YamlMap map = value.AsMap("channel", "khz");
        khz = map["khz"]?.AsInteger() ?? khz;
        return khz is 50 or 100 or 150
            ? (map["channel"]?.AsInteger(0, ushort.MaxValue) ?? channel, khz)
            : throw map.Required("khz").Error($"a channel is 50, 100 or 150 kHz wide, not {khz}");
    }

    /// <summary>Reads <c>dc 90</c> or <c>dc: 90</c>.</summary>
    private static void ReadEntry(YamlValue entry, ChannelPair pair, int place)
    {
        string text = entry.Entries is [YamlValue only] ? $"{only.Name} {only.AsText()}" : entry.AsText();
        if (text.Split([' ', '\t', '\u00A0', ':'], StringSplitOptions.RemoveEmptyEntries) is not [string word, string size])
        {
            throw entry.Error($"{InputException.Quote(text)} should be a function and its slots, like 'dc 90'");
        }

        int function = Array.IndexOf(Functions, Names.Fold(word) is "data" ? "dc" : Names.Fold(word));
        if (function < 0)
        {
            throw entry.Error($"{InputException.Quote(word)} is not a function; {Names.Hint(word, Functions)}");
        }

        if (!int.TryParse(size, out int slots) || slots is < 0 or > MaxSlots || slots % ChannelPair.SlotsPerUnit != 0)
        {
            string guard = (slots + 1) % ChannelPair.SlotsPerUnit == 0 ? "; count its guard slot too, which is taken out for you" : "";
            throw entry.Error(
                $"{InputException.Quote(text)} cannot be signalled: a logical channel has a multiple of 15 slots, up to {MaxSlots}{guard}");
        }

        pair.Set(place, (SlotFunction)function, slots);
    }

    private static void Clear(ChannelPair pair, int firstPlace)
    {
        for (int place = firstPlace; place < ChannelPair.LogicalChannels; place++)
        {
            pair.Set(place, SlotFunction.Empty, 0);
        }
    }

    private void ReadBoard(YamlValue root)
    {
        // The format is looked at first, since a later one may have keys that this one lacks.
        if (root.AsEntries().FirstOrDefault(entry => Names.Fold(entry.Name) == "format") is { } format)
        {
            new YamlValue(root.Source, root.Line, "") { Entries = [format] }.AsMap("format").Version(Format, "format");
        }

        YamlMap map = root.AsMap(
            "format", "satellite", "version", "start", "validity", "network", "roaming_network", "backup_channel", "max_uplink",
            "capabilities", "pairs");
        _board.Satellite = map.Required("satellite").AsInteger(0, byte.MaxValue);
        _board.Version = map["version"]?.AsInteger(0, ushort.MaxValue) ?? _board.Version;
        _board.StartSeconds = Note(map, "start") is { } start ? StartSeconds(start) : 0;
        _board.ValidityMinutes = Note(map, "validity") is { } validity ? Minutes(validity) : _board.ValidityMinutes;
        _board.Network = map["network"]?.AsInteger(0, byte.MaxValue) ?? _board.Network;
        _board.RoamingNetwork = map["roaming_network"]?.AsInteger(0, byte.MaxValue) ?? _board.RoamingNetwork;
        _board.BackupChannel = Note(map, "backup_channel")?.AsInteger(0, ushort.MaxValue) ?? _board.BackupChannel;
        _board.MaxUplinkKilobytes = map["max_uplink"] is { } size ? Kilobytes(size) : _board.MaxUplinkKilobytes;
        _board.Capabilities = map["capabilities"]?.AsInteger(0, byte.MaxValue) ?? _board.Capabilities;
        if (Note(map, "pairs")?.AsMap([.. Enumerable.Range(0, BulletinBoard.Pairs).Select(BoardWords.PairName)]) is { } pairs)
        {
            for (int pair = 0; pair < BulletinBoard.Pairs; pair++)
            {
                ReadPair(Note(pairs, BoardWords.PairName(pair)), _board.Pair(pair), BoardWords.PairName(pair) + ".");
            }
        }
    }

    private void ReadPair(YamlValue? value, ChannelPair pair, string prefix)
    {
        if (value is null || (value.Scalar is not null && value.Is("unused")))
        {
            Clear(pair, 0);
            return;
        }

        if (value.Scalar is not null)
        {
            _ = value.Is("default") ? value : throw value.Error("a pair is 'default', 'unused', or keys such as 'downlink' and 'subframe'");
            return;
        }

        YamlMap map = value.AsMap("downlink", "uplink", "once", "subframe");
        (pair.DownlinkChannel, pair.DownlinkBandwidthKhz) =
            ReadCarrier(Note(map, "downlink", prefix), pair.DownlinkChannel, pair.DownlinkBandwidthKhz);
        (pair.UplinkChannel, pair.UplinkBandwidthKhz) = ReadCarrier(Note(map, "uplink", prefix), pair.UplinkChannel, pair.UplinkBandwidthKhz);
        if (Note(map, "once", prefix) is { } once)
        {
            ReadEntry(once.AsList() is [YamlValue only] ? only : throw once.Error("just one logical channel comes once a frame"), pair, 0);
        }

        if (Note(map, "subframe", prefix) is { } subframe)
        {
            IReadOnlyList<YamlValue> entries = subframe.AsList();
            if (entries.Count >= ChannelPair.LogicalChannels)
            {
                throw subframe.Error($"there are {entries.Count} logical channels, and a subframe holds {ChannelPair.LogicalChannels - 1}");
            }

            Clear(pair, 1);
            for (int i = 0; i < entries.Count; i++)
            {
                ReadEntry(entries[i], pair, i + 1);
            }
        }
    }

    private YamlValue? Note(YamlMap map, string key, string prefix = "")
    {
        if (map[key] is { } value)
        {
            _lines[prefix + key] = value.Line;
        }

        return map[key];
    }
}
