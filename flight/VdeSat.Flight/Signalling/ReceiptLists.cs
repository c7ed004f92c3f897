using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>The two lists that tell ships about their own messages: taken by the satellite (type 34), and delivered (type 18).</summary>
internal sealed class ReceiptLists(FlightContext context, MessageTable table, Dispatcher dispatcher)
{
    /// <summary>The bytes of a list of one.</summary>
    public const int MinLength = StationList.HeaderLength + StationList.EntryLength;

    // Nothing acknowledges a notice, so it goes in several cycles.
    private const int NoticeRepeats = 3;
    private const int AckCapacity = 64;

    private readonly long[] _ships = new long[AckCapacity];
    private readonly bool[] _refused = new bool[AckCapacity];
    private int _first;

    public int AcksDue { get; private set; }

    /// <summary>Whether another short message could be acknowledged. If not it is ignored, and the ship tries again.</summary>
    public bool HasRoom => AcksDue < AckCapacity;

    public void QueueAck(StationId ship, bool isRefused)
    {
        context.Check(HasRoom, Invariant.ReceiptsBounded);
        int index = (_first + AcksDue++) % AckCapacity;
        _ships[index] = ship.Value;
        _refused[index] = isRefused;
    }

    public int WriteAcks(int at, int room)
    {
        int count = 0;
        for (; AcksDue > 0 && Fits(count + 1, room); count++)
        {
            StationList.Set(context.Buffer, at, count, new StationId(_ships[_first]), _refused[_first] ? 1 : 0);
            _first = (_first + 1) % AckCapacity;
            AcksDue--;
        }

        return StationList.Write(context.Buffer, at, MessageType.ShortMessageAck, context.Options.Satellite, count);
    }

    public int WriteNotices(int at, int room)
    {
        int count = 0;
        for (; Fits(count + 1, room) && dispatcher.First(Need.Notice) is { } entry; count++)
        {
            StationList.Set(context.Buffer, at, count, entry.Destination, entry.UplinkSession);
            entry.Need = Need.None;
            entry.Waited = 0;

            // All short messages share session 0, where a repeat would confirm the ship's next one.
            if (++entry.Transmissions >= NoticeRepeats || entry.UplinkSession == 0)
            {
                table.Finish(entry, EventCode.Sent);
            }
        }

        return StationList.Write(context.Buffer, at, MessageType.DeliveryNotification, context.Options.Satellite, count);
    }

    private static bool Fits(int count, int room) =>
        count <= StationList.MaxEntries && StationList.HeaderLength + (count * StationList.EntryLength) <= room;
}
