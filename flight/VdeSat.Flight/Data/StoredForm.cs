using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>Tells the form of a queued message from a few of its bytes in the store.</summary>
internal static class StoredForm
{
    // Bytes that pass for this many segments in a row are segments, and a step must not spend long in the store.
    private const int MostHeadersRead = 64;

    public static SessionForm Read(FlightContext context, MessageEntry entry)
    {
        if (entry.Length < Segments.HeaderLength)
        {
            return SessionForm.Raw;
        }

        byte[] mark = context.Buffer;
        context.Store.Read(entry.Id, 0, mark, 0, Bounds.Min(entry.Length, Segments.MarkLength));
        if (LinkRules.IsDatagram(mark, entry.Length))
        {
            return SessionForm.Datagram;
        }

        if (Segments.HoldOneDatagram(mark, 0, entry.Length))
        {
            return SessionForm.DatagramInSegments;
        }

        return !Segments.IsFilling(mark, 0) && IsSegments(context, entry) ? SessionForm.Segments : SessionForm.Raw;
    }

    private static bool IsSegments(FlightContext context, MessageEntry entry)
    {
        int offset = 0;
        for (int headers = 0; offset + Segments.HeaderLength <= entry.Length; headers++)
        {
            if (headers == MostHeadersRead)
            {
                return true;
            }

            context.Store.Read(entry.Id, offset, context.Buffer, 0, Segments.HeaderLength);
            offset += Segments.HeaderLength + Segments.DataLength(context.Buffer, 0);
        }

        return offset == entry.Length;
    }
}
