using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>The two lists that tell ships about their own messages: taken by the satellite (type 34), and delivered (type 18).</summary>
internal sealed class ReceiptLists(FlightContext context, MessageTable table, Dispatcher dispatcher)
{
    /// <summary>The bytes of a list of one.</summary>
    public const int MinLength = StationList.HeaderLength + StationList.EntryLength;

    // Nothing acknowledges a notice, so it goes in several cycles, unless the repeats would take a burst from something else.
    private const int NoticeRepeats = 3;
    private const int AckCapacity = 64;
    private const int LongestAckWaitSlots = 3 * LinkRules.SubframeSlots;

    private readonly long[] _ships = new long[AckCapacity];
    private readonly bool[] _refused = new bool[AckCapacity];
    private readonly long[] _storeMarks = new long[AckCapacity];
    private readonly long[] _queuedAt = new long[AckCapacity];
    private int _first;
    private int _count;

    /// <summary>The acknowledgements that may go, since their messages are durable.</summary>
    public int AcksDue
    {
        get
        {
            int due = 0;
            while (due < _count && context.IsDurable(_storeMarks[(_first + due) % AckCapacity]))
            {
                due++;
            }

            return due;
        }
    }

    /// <summary>Whether another short message could be acknowledged. If not it is ignored, and the ship tries again.</summary>
    public bool HasRoom => _count < AckCapacity;

    public void QueueAck(StationId ship, bool isRefused)
    {
        context.Check(HasRoom, Invariant.ReceiptsBounded);
        int index = (_first + _count++) % AckCapacity;
        _ships[index] = ship.Value;
        _refused[index] = isRefused;
        _storeMarks[index] = context.StoreMark;
        _queuedAt[index] = context.Now;
    }

    public int WriteAcks(int at, int room)
    {
        int count = 0;
        for (int due = AcksDue; count < due && Fits(count + 1, room); count++)
        {
            // Type 34 names no message, and after a long wait the ship may be sending another. Refused, it sends its own again.
            bool isRefused = _refused[_first] || context.Now - _queuedAt[_first] > LongestAckWaitSlots;
            StationList.Set(context.Buffer, at, count, new StationId(_ships[_first]), isRefused ? 1 : 0);
            _first = (_first + 1) % AckCapacity;
            _count--;
        }

        return StationList.Write(context.Buffer, at, MessageType.ShortMessageAck, context.Options.Satellite, count);
    }

    public int WriteNotices(int at, int room)
    {
        int count = 0;
        int repeats = Fits(dispatcher.CountOf(Need.Notice), context.DownlinkSignalling.PayloadBytes) ? NoticeRepeats : 1;
        for (; Fits(count + 1, room) && dispatcher.First(Need.Notice) is { } entry; count++)
        {
            StationList.Set(context.Buffer, at, count, entry.Destination, entry.UplinkSession);
            entry.Need = Need.None;
            entry.Waited = 0;

            // All short messages share session 0, where a repeat would confirm the ship's next one.
            if (++entry.Transmissions >= repeats || entry.UplinkSession == 0)
            {
                table.Finish(entry, EventCode.Sent);
            }
        }

        return StationList.Write(context.Buffer, at, MessageType.DeliveryNotification, context.Options.Satellite, count);
    }

    private static bool Fits(int count, int room) =>
        count <= StationList.MaxEntries && StationList.HeaderLength + (count * StationList.EntryLength) <= room;
}
