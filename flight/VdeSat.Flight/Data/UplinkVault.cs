using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>
/// Puts what ships send into the store, and queues what is for another ship. Nothing is acknowledged until it is safe there.
/// </summary>
/// <remarks>
/// After a change of link the payload cannot know where a fragment belongs until it has all those before it. So each is written at
/// a fixed stride, and the gaps are closed when the message is whole.
/// </remarks>
internal sealed class UplinkVault(FlightContext context, MessageTable table)
{
    private readonly int _stride = LinkRules.FragmentBytes(Waveform.For(new LinkId(24)));

    /// <summary>The fragments of the largest message on the slowest link that the payload allocates.</summary>
    public int MaxFragments { get; } =
        (MaxBytes(context.Options) / LinkRules.FragmentBytes(Waveform.For(new LinkId(22)))) + 2;

    public UplinkRecord Describe(UplinkKind kind, StationId source, StationId destination, int session, int length, int priority = 0)
    {
        return new()
        {
            Kind = kind,
            Source = source,
            Destination = destination,
            Session = session,
            Length = length,
            Priority = priority,
            Slot = new Slot(context.Now),
            IsRelayed = !destination.IsShore,
        };
    }

    /// <summary>Stores a message that came in one burst.</summary>
    public bool Keep(UplinkRecord record, byte[] bytes, int at)
    {
        long id = context.Store.Create(record.Length);
        return Commit(id, record, id != 0 && context.Store.Write(id, 0, bytes, at, record.Length));
    }

    public bool Put(UplinkSession session, Fragment fragment, byte[] bytes, int at)
    {
        if (session.Space == 0)
        {
            session.Space = context.Store.Create(MaxFragments * _stride);
        }

        return session.Space != 0
            && context.Store.Write(session.Space, fragment.Number * _stride, bytes, at + Fragment.HeaderLength, fragment.DataLength);
    }

    /// <summary>Stores a session's whole message. Either way the session is left empty.</summary>
    public bool Complete(UplinkSession session)
    {
        // A fast link brings more bytes in the ledger's fragments than the payload has promised to take.
        if (session.Ledger.Bytes > MaxBytes(context.Options))
        {
            context.Report(EventCode.UplinkRefused, 0, session.Contact!.Station, session.Ledger.Bytes, Reason.TooLarge);
            Drop(session);
            return false;
        }

        int length = 0;
        bool isWritten = true;
        for (int number = 0; number < session.Ledger.Count && isWritten; number++)
        {
            int count = session.Ledger.LengthOf(number);
            if (length != number * _stride && count > 0)
            {
                context.Store.Read(session.Space, number * _stride, context.Buffer, 0, count);
                isWritten = context.Store.Write(session.Space, length, context.Buffer, 0, count);
            }

            length += count;
        }

        long id = session.Space;
        session.Space = 0;
        session.Ledger.Clear();
        StationId ship = session.Contact!.Station;
        return Commit(id, Describe(UplinkKind.Data, ship, session.Destination, session.Id, length, session.Priority), isWritten);
    }

    public void Drop(UplinkSession session)
    {
        if (session.Space != 0)
        {
            context.Store.Discard(session.Space);
        }

        session.Space = 0;
        session.Ledger.Clear();
    }

    private static int MaxBytes(FlightOptions options) => Segments.PackedLength(options.MaxUplinkBytes + LinkRules.MaxDatagramOverhead);

    private bool Commit(long id, UplinkRecord record, bool isWritten)
    {
        if (!isWritten || !context.Store.Commit(id, record))
        {
            if (id != 0)
            {
                context.Store.Discard(id);
            }

            context.Report(EventCode.UplinkRefused, 0, record.Source, record.Length, Reason.StoreFull);
            return false;
        }

        context.Count(Counter.BytesReceived, record.Length);
        context.Report(EventCode.UplinkStored, id, record.Source, record.Length);
        if (record.IsRelayed)
        {
            table.Relay(id, record);
        }

        return true;
    }
}
