using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>
/// Packs the ASC's messages, other than allocations and uplink acknowledgements, into bursts. The most urgent kind that fits goes
/// next, and a kind that is passed over grows more urgent, so that none starves.
/// </summary>
internal sealed class AnnouncementQueue(
    FlightContext context, Dispatcher dispatcher, AccessControl access, Pager pager, ShortMessenger shorts, ReceiptLists receipts)
{
    private const int Nothing = -1;
    private const int UrgencyPerMiss = 8;

    // How urgent each kind is before it has been passed over. Short messages and pages add their priority.
    private const int LeadsBurst = 1000;
    private const int DueAccessUrgency = 80;
    private const int AckUrgency = 50;
    private const int MessageUrgency = 30;
    private const int NoticeUrgency = 25;
    private const int BlindPageUrgency = 1;
    private const int FillsSpareRoom = 0;

    private readonly int[] _misses = new int[(int)Kind.Page + 1];
    private int _accessCycle = -1;

    private enum Kind
    {
        Access,
        Acks,
        Short,
        Notices,
        Page,
    }

    /// <summary>About how many bursts the queue could fill. Blind pages count for one at most.</summary>
    public int BurstsWanted
    {
        get
        {
            int burst = context.DownlinkSignalling.PayloadBytes;
            int bytes = (access.IsUrgent ? MediaAccessControl.Length : 0)
                + ((receipts.AcksDue + dispatcher.CountOf(Need.Notice)) * (StationList.EntryLength + 1))
                + (dispatcher.CountOf(Need.Short) * burst);
            int pages = dispatcher.CountOf(Need.Page) + (dispatcher.CountOf(Need.BlindPage) > 0 ? 1 : 0);
            return ((bytes + burst - 1) / burst) + ((pages + Paging.Entries - 1) / Paging.Entries);
        }
    }

    /// <summary>Fills a burst, and returns the bytes used.</summary>
    /// <param name="isRoomAmple">Whether message 10 may lead although it is not due. It tells ships whose ASC this is.</param>
    public int Write(bool isRoomAmple)
    {
        int used = 0;
        int passedOver = 0;
        while (true)
        {
            int room = context.DownlinkSignalling.PayloadBytes - used;
            int best = Nothing;
            int bestUrgency = Nothing;
            for (int kind = 0; kind < _misses.Length; kind++)
            {
                int urgency = Urgency((Kind)kind, room, isRoomAmple);
                if (urgency > FillsSpareRoom)
                {
                    passedOver |= 1 << kind;
                    urgency += UrgencyPerMiss * _misses[kind];
                }

                if (urgency > bestUrgency)
                {
                    best = kind;
                    bestUrgency = urgency;
                }
            }

            if (best == Nothing)
            {
                break;
            }

            used += Write((Kind)best, used, room);
            _misses[best] = 0;
            passedOver &= ~(1 << best);
        }

        for (int kind = 0; kind < _misses.Length; kind++)
        {
            _misses[kind] += (passedOver >> kind) & 1;
        }

        return used;
    }

    private static int UrgencyOf(MessageEntry entry) => MessageUrgency + (entry.Priority * MessageEntry.CyclesPerPriority);

    private int AccessUrgency(bool isRoomAmple)
    {
        if (isRoomAmple)
        {
            return LeadsBurst;
        }

        return access.IsUrgent ? DueAccessUrgency : FillsSpareRoom;
    }

    private int Urgency(Kind kind, int room, bool isRoomAmple) => kind switch
    {
        Kind.Access when room >= MediaAccessControl.Length && _accessCycle != context.Cycle => AccessUrgency(isRoomAmple),
        Kind.Acks when room >= ReceiptLists.MinLength && receipts.AcksDue > 0 => AckUrgency,
        Kind.Short when shorts.First(room) is { } entry => UrgencyOf(entry),
        Kind.Notices when room >= ReceiptLists.MinLength && dispatcher.First(Need.Notice) is not null => NoticeUrgency,
        Kind.Page when room >= Paging.Length && pager.First(mayBeBlind: true) is { } entry =>
            entry.Need == Need.BlindPage ? BlindPageUrgency : UrgencyOf(entry),
        _ => Nothing,
    };

    private int Write(Kind kind, int at, int room)
    {
        if (kind == Kind.Access)
        {
            _accessCycle = context.Cycle;
        }

        return kind switch
        {
            Kind.Access => access.Write(at),
            Kind.Acks => receipts.WriteAcks(at, room),
            Kind.Short => shorts.Write(shorts.First(room)!, at),
            Kind.Notices => receipts.WriteNotices(at, room),
            _ => pager.Write(),
        };
    }
}
