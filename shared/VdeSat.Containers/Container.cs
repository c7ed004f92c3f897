using System.Buffers.Binary;
using System.Security.Cryptography;
using VdeSat.Codec;

namespace VdeSat.Containers;

/// <summary>
/// A datagram that holds parts instead of a file. Only gateway and ship open it, and a payload carries it like any other datagram.
/// docs/bundles.md has the layout.
/// </summary>
public static class Container
{
    /// <summary>The name that marks a datagram as a container. No file may have it.</summary>
    public const string Name = "\0";

    /// <summary>The most that one container may unpack to.</summary>
    public const int MaxUnpackedBytes = 2 << 20;

    /// <summary>The most messages that one container may hold for one station.</summary>
    public const int MaxMessages = 256;

    /// <summary>Its bytes beside the parts: a datagram's, the name and the version.</summary>
    public const int Overhead = Datagram.Overhead + 2;

    private const byte Version = 1;
    private const int SegmentHeaderLength = 4;
    private const int NameLengthAt = 18;
    private const byte DatagramType = 0xD1;

    public static bool Is(Datagram datagram) => datagram.Name == Name;

    /// <summary>Makes a container. Its transaction ID and sub-address are a digest, so that its header names this very content.</summary>
    public static Datagram Wrap(StationId source, StationId destination, IEnumerable<Part> parts)
    {
        using MemoryStream stream = new();
        using BinaryWriter writer = new(stream);
        writer.Write(Version);
        foreach (Part part in parts)
        {
            int start = (int)stream.Position;
            writer.Write((byte)part.Kind);
            writer.Write((byte)part.Traits);
            writer.WriteWord((uint)part.Station.Value);
            writer.Write7BitEncodedInt(part.Body.Length);
            writer.Write(part.Body);
            writer.WriteWord((uint)Crc.Crc32(stream.GetBuffer(), start, (int)stream.Position - start));
        }

        byte[] content = stream.ToArray();
        byte[] digest = SHA256.HashData(content);
        return new Datagram
        {
            Source = source,
            Destination = destination,
            TransactionId = BinaryPrimitives.ReadUInt32BigEndian(digest),
            SubAddress = BinaryPrimitives.ReadUInt16BigEndian(digest.AsSpan(sizeof(uint))),
            Name = Name,
            Content = content,
        };
    }

    /// <exception cref="InvalidDataException">It is of another version, or a part is cut short or damaged.</exception>
    public static List<Part> Parts(Datagram container)
    {
        List<Part> parts = [];
        Read(container.Content, 0, parts);
        return parts;
    }

    /// <summary>The parts that are whole in the first bytes of a session; none if those are not a container's.</summary>
    public static List<Part> WholeParts(byte[] start)
    {
        List<Part> parts = [];
        try
        {
            if (HeaderAt(start) is { } at)
            {
                Read(start, at + NameLengthAt + 1 + Name.Length, parts);
            }
        }
        catch (InvalidDataException)
        {
            // The rest has yet to come.
        }

        return parts;
    }

    /// <summary>What tells one container from another in the first bytes of its session; null if those are not a container's.</summary>
    public static UInt128? Identity(byte[] start) =>
        HeaderAt(start) is { } at ? BitConverter.ToUInt128(SHA256.HashData(start.AsSpan(at, NameLengthAt))) : null;

    /// <summary>A quick test, with no CRC, that a start fragment holds a whole container in which no part is for a ship.</summary>
    public static bool IsWholeAndForOthers(ReadOnlySpan<byte> start, StationId ship)
    {
        Span<byte> address = stackalloc byte[sizeof(uint)];
        BinaryPrimitives.WriteUInt32BigEndian(address, (uint)ship.Value);
        return HeaderAt(start) is { } at && Datagram.IsFramed(start[at..]) && start.IndexOf(address) < 0;
    }

    // A payload of the first release sends a datagram without its segment. No sequence ID of ours starts with a datagram's type.
    private static int? HeaderAt(ReadOnlySpan<byte> start)
    {
        int at = start is [DatagramType, ..] ? 0 : SegmentHeaderLength;
        bool isContainer = start.Length > at + NameLengthAt + 1 && start[at] == DatagramType
            && start[(at + NameLengthAt)..] is [1, 0, ..];
        return isContainer ? at : null;
    }

    private static void Read(byte[] bytes, int from, List<Part> parts)
    {
        using MemoryStream stream = new(bytes) { Position = from };
        using BinaryReader reader = new(stream);
        try
        {
            if (reader.ReadByte() is not Version and byte version)
            {
                throw new InvalidDataException($"the container is of version {version}, and this release reads version {Version}");
            }

            while (reader.Remaining() > 0)
            {
                int start = (int)stream.Position;
                Part part = new(
                    (PartKind)reader.ReadByte(), (PartTraits)reader.ReadByte(), new StationId(reader.ReadWord()),
                    reader.ReadAll(reader.ReadCount(Datagram.MaxLength)));
                uint crc = (uint)Crc.Crc32(bytes, start, (int)stream.Position - start);
                parts.Add(reader.ReadWord() == crc ? part : throw new InvalidDataException("a part of the container fails its CRC"));
            }
        }
        catch (EndOfStreamException)
        {
            throw new InvalidDataException("the container is cut short");
        }
    }
}
