namespace VdeSat.Referee.Standard;

/// <summary>A burst's payload, split into messages (Annex 4 §4.6).</summary>
internal sealed class Contents
{
    private const int SizedHeaderBytes = 3;

    public Contents(byte[] payload)
    {
        for (int at = 0; at < payload.Length && !IsPadding(payload.AsSpan(at));)
        {
            int type = payload[at];
            if (LayoutOf(type) is not { } layout)
            {
                UnknownType = type;
                return;
            }

            int length = layout.Bytes;
            if (layout.IsSized && at + SizedHeaderBytes <= payload.Length)
            {
                length = SizedHeaderBytes + ((payload[at + 1] << 8) | payload[at + 2]);
            }

            if (length < layout.Bytes || at + length > payload.Length)
            {
                string cause = length < layout.Bytes ? $"its fields take {layout.Bytes}" : $"only {payload.Length - at} are left in its burst";
                Fault = (layout.Table, $"a type {type} is {length} bytes long, but {cause}");
                return;
            }

            Messages.Add(new Message(payload.AsMemory(at, length)));
            at += length;
        }
    }

    public List<Message> Messages { get; } = [];

    /// <summary>A type that the standard does not define. Its length is unknown, so nothing after it was read.</summary>
    public int? UnknownType { get; }

    /// <summary>Why a message does not agree with its table. Nothing after it was read.</summary>
    public (int Table, string Text)? Fault { get; }

    public bool IsReadToTheEnd => UnknownType is null && Fault is null;

    private static bool IsPadding(ReadOnlySpan<byte> rest)
    {
        // Table 81 counts a satellite ID and one to six entries of five bytes.
        bool isShortAck = rest is [Message.PaddingOrShortAck, 0, >= 6 and <= 31 and var length, ..]
            && length % 5 == 1 && SizedHeaderBytes + length <= rest.Length;
        return rest[0] == 0 || (rest[0] == Message.PaddingOrShortAck && !isShortAck);
    }

    // A message with a size field may be longer than its fields, as a later edition's might be.
    private static (int Table, int Bytes, bool IsSized)? LayoutOf(int type) => type switch
    {
        1 => (63, 20, false),
        2 or 3 or 4 => (62 + type, 35, false),
        5 or 6 => (62 + type, 33, false),
        10 => (69, 13, true),
        11 => (70, 35, true),
        12 => (73, 35, true),
        13 => (80, 35, false),
        14 => (82, 12, true),
        16 => (83, 12, true),
        18 => (77, 8, true),
        20 => (72, 10, false),
        21 => (71, 7, false),

        // Table 78 has eleven bytes and Link 20 carries ten, so each maker leaves one out (D9).
        22 => (78, 10, false),
        23 => (85, 10, false),
        >= 24 and <= 28 => (86, 10, false),
        29 => (79, 10, false),
        30 or 31 or 32 => (44 + type, Fragment.HeaderBytes, true),
        33 => (84, 10, false),
        34 => (81, 9, true),
        _ => null,
    };
}
