using Google.Protobuf;
using VdeSat.Codec;
using VdeSat.Feeder;

namespace VdeSat.Flight.Host.Store;

/// <summary>The flight core's view of the store. What ships are sending lies in a fixed budget of pages until it is whole.</summary>
/// <param name="cargo">Where the core reads, and where a message for another ship goes.</param>
/// <param name="outbox">Where a whole message goes.</param>
/// <param name="keeper">Says when it is durable, and so when the ship may be told.</param>
/// <param name="relays">Repacks a file for another ship.</param>
internal sealed class UplinkStore(Cargo cargo, Outbox outbox, StoreKeeper keeper, RelayPacker relays) : ILaggingStore, IRelayStore
{
    public const int RelayLifetimeMinutes = 24 * 60;

    private const int PageBytes = 4096;
    private const int MostPages = 2048;
    private const int FirstPresetType = 24;

    private readonly Dictionary<long, Dictionary<int, byte[]>> _spaces = [];
    private int _pages;

    /// <summary>The burst that the core is being given.</summary>
    public Radio.Stations.Reception Receiving { get; set; }

    public long Committed => keeper.Committed;

    public long Durable => keeper.Durable;

    /// <summary>Frees the spaces of a flight core that has been thrown away.</summary>
    public void DiscardAll()
    {
        _spaces.Clear();
        _pages = 0;
    }

    public long Create(int maxBytes)
    {
        if (keeper.HasFault || !outbox.HasRoomForUplink(0) || _spaces.Count >= MostPages)
        {
            return 0;
        }

        long id = (long)cargo.NewId();
        _spaces[id] = [];
        return id;
    }

    public bool Write(long id, int offset, byte[] buffer, int at, int count)
    {
        Dictionary<int, byte[]> pages = _spaces[id];
        for (int done = 0, step; done < count; done += step)
        {
            (int index, int within) = Math.DivRem(offset + done, PageBytes);
            step = Math.Min(count - done, PageBytes - within);
            if (!pages.TryGetValue(index, out byte[]? page))
            {
                if (_pages == MostPages)
                {
                    return false;
                }

                _pages++;
                pages[index] = page = new byte[PageBytes];
            }

            buffer.AsSpan(at + done, step).CopyTo(page.AsSpan(within));
        }

        return true;
    }

    public void Read(long id, int offset, byte[] buffer, int at, int count)
    {
        if (!_spaces.TryGetValue(id, out Dictionary<int, byte[]>? pages))
        {
            cargo.Read((ulong)id, offset, buffer.AsSpan(at, count));
            return;
        }

        buffer.AsSpan(at, count).Clear();
        for (int done = 0, step; done < count; done += step)
        {
            (int index, int within) = Math.DivRem(offset + done, PageBytes);
            step = Math.Min(count - done, PageBytes - within);
            pages.GetValueOrDefault(index)?.AsSpan(within, step).CopyTo(buffer.AsSpan(at + done));
        }
    }

    public bool Commit(long id, UplinkRecord record)
    {
        if (keeper.HasFault || !outbox.HasRoomForUplink(record.Length) || (record.IsRelayed && !cargo.HasRoomFor(record.Length)))
        {
            return false;
        }

        byte[] bytes = new byte[record.Length];
        Read(id, 0, bytes, 0, bytes.Length);
        Discard(id);
        if (record.Kind == UplinkKind.Asm)
        {
            outbox.AddNews(new Report { Asm = ToAsm(bytes) });
            return true;
        }

        UplinkMessage uplink = ToUplink(id, record, bytes);
        if (record.Kind == UplinkKind.Data)
        {
            bytes = Repack(uplink, record, bytes);
        }

        outbox.Add(new Report { Uplink = uplink });
        if (record.IsRelayed)
        {
            cargo.Add((ulong)id, ToRelay(record), bytes);
        }

        if (keeper.Commit())
        {
            return true;
        }

        cargo.Advance((ulong)id, MessageStep.Failed, Wording.Of(Reason.StoreFull));
        return false;
    }

    public int RelayLength(long id) => cargo.LengthOf((ulong)id);

    public void Discard(long id)
    {
        if (_spaces.Remove(id, out Dictionary<int, byte[]>? pages))
        {
            _pages -= pages.Count;
        }
    }

    private static UplinkMessage ToUplink(long id, UplinkRecord record, byte[] bytes) => new()
    {
        Kind = record.Kind switch
        {
            UplinkKind.Data => Feeder.MessageKind.Data,
            UplinkKind.AcknowledgedShort => Feeder.MessageKind.Short,
            _ => Feeder.MessageKind.ShortUnacknowledged,
        },
        Source = (uint)record.Source.Value,
        Destination = (uint)record.Destination.Value,
        Session = record.Kind == UplinkKind.Preset ? 0 : (uint)record.Session,
        Preset = record.Kind == UplinkKind.Preset ? (uint)(FirstPresetType + record.Session) : 0,
        Data = UnsafeByteOperations.UnsafeWrap(bytes),
        RelayId = record.IsRelayed ? (ulong)id : 0,
    };

    private static StoredMessage ToRelay(UplinkRecord record) => new()
    {
        Kind = (int)(record.Kind switch
        {
            UplinkKind.Data => MessageKind.Data,
            UplinkKind.AcknowledgedShort => MessageKind.AcknowledgedShort,
            _ => MessageKind.UnacknowledgedShort,
        }),
        Source = (uint)record.Source.Value,
        Destination = (uint)record.Destination.Value,
        Priority = (uint)record.Priority,
        ExpirySlot = record.Slot.Index + ((long)RelayLifetimeMinutes * Slot.PerFrame),
        Session = (uint)record.Session,
        Relayed = true,
    };

    // Gives the ground a datagram without its segments, and returns what another ship is to get.
    private byte[] Repack(UplinkMessage uplink, UplinkRecord record, byte[] bytes)
    {
        SessionContent content = SessionContent.Read(bytes);
        relays.Learn(record.Source, content);
        if (content.Form == SessionForm.DatagramInSegments)
        {
            uplink.InSegments = true;
            uplink.Data = UnsafeByteOperations.UnsafeWrap(content.Items[0].Bytes);
        }

        if (record.IsRelayed)
        {
            (bytes, uplink.RelayForm) = relays.Pack(bytes, content, record.Destination);
        }

        return bytes;
    }

    private AsmHeard ToAsm(byte[] bytes) => new()
    {
        Data = UnsafeByteOperations.UnsafeWrap(bytes),
        CarrierHz = Receiving.Window.CarrierHz,
        EsN0Db = (float)Receiving.EsN0Db,
        FrequencyOffsetHz = (float)Receiving.FrequencyOffsetHz,
    };
}
