#if NET
using System;
using System.Collections.Generic;
using System.IO;

namespace VdeSat.Codec;

/// <summary>One message in a session.</summary>
/// <param name="Bytes">The message without segment headers: a whole datagram, a segment's data, or raw bytes.</param>
/// <param name="Datagram">The datagram that the bytes are, if they are an intact one.</param>
/// <param name="SequenceId">That of its first segment; null if it came in none.</param>
internal sealed record SessionItem(byte[] Bytes, Datagram? Datagram, int? SequenceId)
{
    /// <summary>The user's bytes.</summary>
    public byte[] Content => Datagram?.Content ?? Bytes;

    /// <summary>Whether it is framed as a datagram, and fails the CRC.</summary>
    public bool IsDamaged => Datagram is null && Datagram.IsFramed(Bytes);
}

/// <summary>The messages in a whole session. Ship, payload host, gateway and decoder all unpack here, and pack here too.</summary>
internal sealed record SessionContent(SessionForm Form, IReadOnlyList<SessionItem> Items)
{
    /// <summary>What the sender must be to have sent this; null for raw bytes, which anyone may send.</summary>
    public TerminalProfile? Sender => Form switch
    {
        SessionForm.Datagram => TerminalProfile.FirstRelease,
        SessionForm.DatagramInSegments => TerminalProfile.Current,
        SessionForm.Segments => TerminalProfile.OtherMaker,
        _ => null,
    };

    /// <summary>Any bytes give at least one item.</summary>
    public static SessionContent Read(byte[] bytes)
    {
        if (Datagram.IsFramed(bytes))
        {
            return new(SessionForm.Datagram, [Item(bytes, null)]);
        }

        if (!Segments.AreWhole(bytes, 0, bytes.Length))
        {
            return new(SessionForm.Raw, [new(bytes, null, null)]);
        }

        List<SessionItem> items = [];
        for (int at = 0; at < bytes.Length;)
        {
            int length = Segments.DataLength(bytes, at);
            int end = at + Segments.HeaderLength + length;
            if (JoinDatagram(bytes, at) is { } joined)
            {
                items.Add(Item(joined, Segments.SequenceId(bytes, at)));
                end = at + Segments.PackedLength(joined.Length);
            }
            else if (!Segments.IsFilling(bytes, at))
            {
                items.Add(Item(bytes[(end - length)..end], Segments.SequenceId(bytes, at)));
            }

            at = end;
        }

        bool isOneDatagram = items.Count == 1 && Datagram.IsFramed(items[0].Bytes);
        return new(isOneDatagram ? SessionForm.DatagramInSegments : SessionForm.Segments, items);
    }

    /// <summary>The form in which a station reads a file.</summary>
    public static SessionForm FormFor(TerminalProfile reader) => reader switch
    {
        TerminalProfile.Current => SessionForm.DatagramInSegments,
        TerminalProfile.OtherMaker => SessionForm.Segments,
        _ => SessionForm.Datagram,
    };

    /// <summary>A file's bytes in a session. The two forms without a datagram carry its content alone.</summary>
    public static byte[] Write(Datagram file, SessionForm form) => form switch
    {
        SessionForm.Datagram => file.ToBytes(),
        SessionForm.DatagramInSegments => Segments.Pack(file.ToBytes(), file.TransactionId),
        SessionForm.Segments => Segments.Pack(file.Content, file.TransactionId),
        _ => file.Content,
    };

    /// <summary>Whether a receiver of these bytes would find a datagram in them, and believe its source and transaction ID.</summary>
    public static bool HoldsDatagram(byte[] bytes)
    {
        foreach (SessionItem item in Read(bytes).Items)
        {
            if (Datagram.IsFramed(item.Bytes))
            {
                return true;
            }
        }

        return false;
    }

    private static SessionItem Item(byte[] bytes, int? sequenceId) =>
        new(bytes, Datagram.TryRead(bytes, out Datagram? datagram) ? datagram : null, sequenceId);

    // A datagram that is too long for one segment fills each but its last. Null if none such starts here.
    private static byte[]? JoinDatagram(byte[] bytes, int at)
    {
        int length = Segments.DatagramLength(bytes, at, bytes.Length - at);
        if (length <= Segments.MaxDataLength || Segments.PackedLength(length) > bytes.Length - at)
        {
            return null;
        }

        using MemoryStream joined = new(length);
        while (joined.Length < length)
        {
            int part = Math.Min(length - (int)joined.Length, Segments.MaxDataLength);
            if (Segments.DataLength(bytes, at) != part)
            {
                return null;
            }

            joined.Write(bytes, at + Segments.HeaderLength, part);
            at += Segments.HeaderLength + part;
        }

        return joined.ToArray();
    }
}
#endif
