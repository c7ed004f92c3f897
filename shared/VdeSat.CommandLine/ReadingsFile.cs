using VdeSat.Codec;
using VdeSat.Files;

namespace VdeSat.CommandLine;

/// <summary>The YAML form of <see cref="Readings"/>. A key that is left out keeps its default.</summary>
public static class ReadingsFile
{
    private const int Version = 1;
    private const int MaxBytes = 64 << 10;
    private const double HalfStepDeg = 22.5;

    public static Readings Load(string path, Action<string>? warn = null)
    {
        string text = UserText.Read(path, MaxBytes, warn);
        if (string.IsNullOrWhiteSpace(text))
        {
            warn?.Invoke($"{path}: the file is empty, so every reading keeps its default");
        }

        return Parse(text, path);
    }

    public static Readings Parse(string text, string source)
    {
        YamlValue root = YamlFile.Parse(text, source);

        // A later version may have keys that this one lacks, and its number is then the better complaint.
        root.AsMap([.. root.AsEntries().Select(entry => Names.Fold(entry.Name)), "version"]).Version(Version);
        YamlMap file = root.AsMap(
            "version", "padding", "psk8_map", "psk8_rotation_deg", "board_signature", "ship_notification", "uplink_ack_mask",
            "downlink_ack_mask");
        return new Readings
        {
            Padding = file["padding"]?.AsChoice<PaddingOrder>() ?? default,
            Psk8 = ReadMap(file["psk8_map"], file["psk8_rotation_deg"]),
            BoardSignature = file["board_signature"]?.AsChoice<SignatureCoverage>() ?? default,
            Notification = file["ship_notification"]?.AsChoice<NotificationLayout>() ?? default,
            UplinkMask = ReadMask(file["uplink_ack_mask"]),
            DownlinkMask = ReadMask(file["downlink_ack_mask"]),
        };
    }

    /// <summary>A whole file, with a comment on each key, under a heading of one line.</summary>
    public static string Format(Readings readings, string heading) => FormattableString.Invariant($"""
        # {heading}
        # Give this file to --readings. Every key may be left out, and the first choice listed for each is the default.
        version: {Version}

        # Where a turbo block's padding stands, on Links 19, 22, 23 and 26 (D2): after_tail or before_tail.
        padding: {Names.Of(readings.Padding)}

        # The bits of each 8-PSK point, on Links 23 and 27 (D4), anticlockwise from the first point.
        # The default is {default(Psk8Map)}.
        psk8_map: {readings.Psk8}
        # The angle of the first point, where the pilots lie at 45: 0, or any other multiple of 22.5.
        psk8_rotation_deg: {(readings.Psk8.IsOffset ? HalfStepDeg : 0)}

        # What a bulletin board's signature covers (D7):
        #   messages            messages 1 to 4, back to back
        #   fields              the same without their type bytes
        #   zero_padded_bursts  the four bursts that carry them, with zeros after message 1
        #   padded_bursts       the same with the padding byte 34 in place of the zeros
        #   whole_board         all six messages, with zeros in place of the signature
        board_signature: {Names.Of(readings.BoardSignature)}

        # Which field type 22 leaves out to fit Link 20 (D9): without_satellite or without_session.
        ship_notification: {Names.Of(readings.Notification)}

        # The mask of type 13 (L2).
        uplink_ack_mask:
          # Where the latest burst's bit stands: lsb_first (the last byte's lowest bit), msb_first (the first byte's
          # highest bit) or little_endian (the first byte's lowest bit).
          order: {Names.Of(readings.UplinkMask.Order)}
          # What a set bit means: lost or received.
          set_bit: {Names.Of(readings.UplinkMask.Sense)}

        # Each of the three masks of type 29.
        downlink_ack_mask:
          # Where the bit of a subframe's first fragment stands: lsb_first or msb_first.
          order: {Names.Of(readings.DownlinkMask.Order)}
          # What a set bit means: lost or received.
          set_bit: {Names.Of(readings.DownlinkMask.Sense)}

        """);

    private static MaskReading ReadMask(YamlValue? value)
    {
        YamlMap? mask = value?.AsMap("order", "set_bit");
        return new MaskReading
        {
            Order = mask?["order"]?.AsChoice<MaskOrder>() ?? default,
            Sense = mask?["set_bit"]?.AsChoice<MaskSense>() ?? default,
        };
    }

    private static Psk8Map ReadMap(YamlValue? map, YamlValue? rotation)
    {
        int[] labels = map is null ? [.. Words(default(Psk8Map).ToString()).Select(word => Convert.ToInt32(word, 2))] : ReadLabels(map);
        double halfSteps = (rotation?.AsNumber(-360, 360) ?? 0) / HalfStepDeg;
        if (!double.IsInteger(halfSteps))
        {
            throw rotation!.Error($"{InputException.Quote(rotation.AsText())} is not a multiple of 22.5 degrees");
        }

        int steps = (int)Math.Floor(halfSteps / 2);
        int[] turned = [.. labels.Select((_, point) => labels[(point - steps) & (Psk8Map.Size - 1)])];
        return new Psk8Map(turned, isOffset: double.IsOddInteger(halfSteps));
    }

    private static int[] ReadLabels(YamlValue map)
    {
        string[] words = [.. map.AsList().SelectMany(item => Words(item.AsText()))];
        if (Array.Find(words, word => word.Length != 3 || word.Any(digit => digit is not ('0' or '1'))) is string odd)
        {
            throw map.Error($"{InputException.Quote(odd)} is not three bits, such as 011");
        }

        if (words.Length != Psk8Map.Size)
        {
            throw map.Error($"8-PSK has eight points, and this lists {words.Length}");
        }

        if (words.CountBy(word => word).FirstOrDefault(count => count.Value > 1).Key is string twice)
        {
            throw map.Error($"{twice} is listed more than once; each point needs bits of its own");
        }

        return [.. words.Select(word => Convert.ToInt32(word, 2))];
    }

    private static string[] Words(string text) => text.Split([' ', ',', '\t', '\n', '\u00A0'], StringSplitOptions.RemoveEmptyEntries);
}
