using System.Security.Cryptography;
using VdeSat.Codec;
using VdeSat.Containers;

namespace VdeSat.Terminal;

/// <summary>Hands the messages of whole sessions to the application, each once.</summary>
internal sealed class SessionUnpacker(Doorkeeper door)
{
    // Long enough for a second copy on one of the next passes. Later, the same bytes under the same session ID are a new message.
    private const int RepeatSlots = 6 * 60 * Slot.PerFrame;
    private const int MaxRemembered = 4 * Segments.MaxCount;
    private const int MaxContainersRemembered = 256;

    private readonly Queue<UInt128> _opened = new();
    private readonly OrderedDictionary<Copy, long> _lastHeard = [];

    public bool HasSeen(StationId source, uint transactionId) => door.HasSeen(source, transactionId);

    /// <summary>Whether a message that a slot's burst completed was kept from the application.</summary>
    public bool HasRefused(long slot) => door.RefusedAt == slot;

    /// <summary>Whether the application has all that a container holds for it.</summary>
    public bool HasOpened(UInt128 container) => _opened.Contains(container);

    /// <summary>Hands on a ship's messages in a whole container, and says whether the ship is to confirm it.</summary>
    public bool DeliverContainer(StationId ship, SessionKey key, SessionItem container, long slot)
    {
        List<Part> parts;
        try
        {
            parts = Container.Parts(container.Datagram!);
        }
        catch (InvalidDataException)
        {
            return false;
        }

        if (!DeliverParts(ship, key, parts, slot))
        {
            return false;
        }

        if (key.Destination.IsBroadcast)
        {
            return parts.Exists(part => part.Station == ship);
        }

        _opened.Enqueue(Container.Identity(container.Bytes)!.Value);
        if (_opened.Count > MaxContainersRemembered)
        {
            _opened.Dequeue();
        }

        return true;
    }

    /// <summary>Hands on the messages in a ship's own parts. If one cannot be opened it hands on none, and returns false.</summary>
    public bool DeliverParts(StationId ship, SessionKey key, List<Part> parts, long slot)
    {
        StationId source = LinkRules.IsSharedSource(key.Source) ? StationId.Shore : key.Source;
        List<Datagram> files;
        try
        {
            files = MessageParts.Unpack(parts.Where(part => part.Station == ship), source, ship);
        }
        catch (InvalidDataException)
        {
            return false;
        }

        files.ForEach(file => door.Take(new(source, file.Content, key.Satellite, new Slot(slot)), file));
        return !HasRefused(slot);
    }

    public void Deliver(SessionKey key, SessionContent content, long slot)
    {
        foreach ((int place, SessionItem item) in content.Items.Index())
        {
            ReceivedMessage message = new(key.Source, item.Content, key.Satellite, new Slot(slot))
            {
                IsBroadcast = key.Destination.IsBroadcast,
            };
            if (item.Datagram is { } datagram)
            {
                door.Take(message, datagram);
            }
            else
            {
                DeliverBare(message, Copy.Of(key, place, item));
            }
        }
    }

    private void DeliverBare(ReceivedMessage message, Copy copy)
    {
        if (!_lastHeard.Remove(copy, out long heardAt) || message.Slot.Index - heardAt > RepeatSlots)
        {
            door.TakeBare(message);
        }

        _lastHeard.Add(copy, message.Slot.Index);
        if (_lastHeard.Count > MaxRemembered)
        {
            _lastHeard.RemoveAt(0);
        }
    }

    /// <summary>
    /// What a second copy has in common with the first. Sequence IDs come round too soon to stand for a transaction ID, so the
    /// session must be the same as well; except for a broadcast segment, whose repeats come in new sessions and by other satellites.
    /// </summary>
    private readonly record struct Copy(SessionKey Key, int Place, int? SequenceId, ulong Digest)
    {
        public static Copy Of(SessionKey key, int place, SessionItem item)
        {
            if (key.Destination.IsBroadcast && item.SequenceId is not null)
            {
                key = key with { Satellite = 0, Session = 0 };
            }

            // Not the CRC, which is zero for any bytes that end in their own.
            return new(key, place, item.SequenceId, BitConverter.ToUInt64(SHA256.HashData(item.Bytes)));
        }
    }
}
