using System.Text;
using VdeSat.Codec;

namespace VdeSat.Containers;

/// <summary>Puts one ship's messages in parts, and takes them out again as the datagrams that they would have been alone.</summary>
public static class MessageParts
{
    /// <summary>The most bytes that a part needs for a message, beside its name and content.</summary>
    public const int MaxOverhead = 12;

    // A session that the horizon cuts keeps its whole parts, so parts are small. Only compression gains from large ones.
    private const int PlainPartBytes = 2 << 10;
    private const int CompressedPartBytes = 96 << 10;
    private const double WorthOnePart = 0.95;

    // The low bit of the sub-address field says that the name is that of the message before, and is left out.
    private const int SameName = 1;

    public static List<Part> Pack(StationId ship, IEnumerable<Datagram> messages, Effort effort)
    {
        List<Part> parts = [];
        foreach (List<Datagram> run in Runs(messages, CompressedPartBytes))
        {
            byte[] records = Write(run);
            if (Compression.Pack(records, effort) is { } packed && (run.Count == 1 || packed.Length < WorthOnePart * records.Length))
            {
                parts.Add(new(PartKind.Messages, PartTraits.Compressed, ship, packed));
            }
            else
            {
                parts.AddRange(Runs(run, PlainPartBytes).Select(few => new Part(PartKind.Messages, PartTraits.None, ship, Write(few))));
            }
        }

        return parts;
    }

    /// <summary>What to send for one ship's messages: a container, unless a lone message is no longer as it is.</summary>
    public static Datagram Bundle(StationId ship, IReadOnlyList<Datagram> messages, Effort effort)
    {
        Datagram first = messages[0];
        Datagram container = Container.Wrap(first.Source, first.Destination, Pack(ship, messages, effort));
        bool gains = container.Content.Length + Container.Name.Length < first.Content.Length + Encoding.UTF8.GetByteCount(first.Name);
        return messages.Count > 1 || gains ? container : first;
    }

    /// <summary>The messages in some parts of one container.</summary>
    /// <exception cref="InvalidDataException">A part is damaged or of an unknown kind, or together they pass a limit.</exception>
    public static List<Datagram> Unpack(IEnumerable<Part> parts, StationId source, StationId destination) =>
        Unpack(parts, source, _ => destination);

    /// <summary>The messages in a container to station 0, each addressed to its part's ship.</summary>
    /// <exception cref="InvalidDataException">A part is damaged or of an unknown kind, or together they pass a limit.</exception>
    public static List<Datagram> UnpackAll(IEnumerable<Part> parts, StationId source) => Unpack(parts, source, part => part.Station);

    private static List<Datagram> Unpack(IEnumerable<Part> parts, StationId source, Func<Part, StationId> destination)
    {
        List<Datagram> messages = [];
        int room = Container.MaxUnpackedBytes;
        foreach (Part part in parts)
        {
            if (part.Kind != PartKind.Messages || (part.Traits & ~PartTraits.Compressed) != 0 || part.Body.Length == 0)
            {
                throw new InvalidDataException($"a part of kind {(int)part.Kind} with flags {(int)part.Traits} holds no messages");
            }

            byte[] records = part.Body;
            if (part.Traits == PartTraits.Compressed)
            {
                records = Compression.Unpack(part.Body, room);
                room -= records.Length;
            }

            Read(records, source, destination(part), messages);
        }

        return messages;
    }

    private static void Read(byte[] records, StationId source, StationId destination, List<Datagram> messages)
    {
        using BinaryReader reader = new(new MemoryStream(records));
        try
        {
            string name = "";
            do
            {
                if (messages.Count == Container.MaxMessages)
                {
                    throw new InvalidDataException($"the container holds more than the limit of {Container.MaxMessages} messages");
                }

                uint transactionId = reader.ReadWord();
                int subAddress = reader.ReadCount((ushort.MaxValue << 1) | SameName);
                name = (subAddress & SameName) != 0 ? name : Encoding.UTF8.GetString(reader.ReadAll(reader.ReadByte()));
                Datagram message = new()
                {
                    Source = source,
                    Destination = destination,
                    TransactionId = transactionId,
                    SubAddress = (ushort)(subAddress >> 1),
                    Name = name,
                    Content = reader.ReadAll(reader.ReadCount(Datagram.MaxLength - Datagram.Overhead - Datagram.MaxNameBytes)),
                };

                // Bytes that are not UTF-8 grow when they are read as text.
                bool hasFileName = !Container.Is(message) && Encoding.UTF8.GetByteCount(message.Name) <= Datagram.MaxNameBytes;
                messages.Add(hasFileName ? message : throw new InvalidDataException("a message in the container has no valid name"));
            }
            while (reader.Remaining() > 0);
        }
        catch (EndOfStreamException)
        {
            throw new InvalidDataException("a message in the container is cut short");
        }
    }

    private static byte[] Write(List<Datagram> messages)
    {
        using MemoryStream stream = new();
        using BinaryWriter writer = new(stream);
        string lastName = "";
        foreach (Datagram message in messages)
        {
            writer.WriteWord(message.TransactionId);
            writer.Write7BitEncodedInt((message.SubAddress << 1) | (message.Name == lastName ? SameName : 0));
            if (message.Name != lastName)
            {
                byte[] name = Encoding.UTF8.GetBytes(lastName = message.Name);
                writer.Write(checked((byte)name.Length));
                writer.Write(name);
            }

            writer.Write7BitEncodedInt(message.Content.Length);
            writer.Write(message.Content);
        }

        return stream.ToArray();
    }

    private static IEnumerable<List<Datagram>> Runs(IEnumerable<Datagram> messages, int mostBytes)
    {
        (List<Datagram> run, int bytes) = ([], 0);
        foreach (Datagram message in messages)
        {
            if (run.Count > 0 && bytes + message.Content.Length > mostBytes)
            {
                yield return run;
                (run, bytes) = ([], 0);
            }

            run.Add(message);
            bytes += message.Content.Length;
        }

        if (run.Count > 0)
        {
            yield return run;
        }
    }
}
