using System.Buffers.Binary;
using System.Numerics;
using System.Security.Cryptography;
using Microsoft.Win32.SafeHandles;

namespace VdeSat.Files.Storage;

/// <summary>A file of blocks that only grows at its end. A block is there whole or not at all.</summary>
/// <remarks>
/// Version 1, little-endian. The file opens with <c>VDESATJL</c>, the version, a salt and a CRC-32C of those, 4 bytes each. A block is
/// its length, a CRC of the length, a CRC of the body, and the body. Block CRCs start from the salt, so that a stored message cannot
/// pose as a block when the reader is searching past damage.
/// </remarks>
internal sealed class Journal : IDisposable
{
    public const int HeaderBytes = 20;
    public const int BlockHeaderBytes = 12;

    private const uint Version = 1;

    private readonly SafeFileHandle _file;
    private readonly uint _salt;
    private readonly Disk _disk;
    private string _path;

    private Journal(string path, SafeFileHandle file, uint salt, Disk disk) => (_path, _file, _salt, _disk) = (path, file, salt, disk);

    public delegate void BlockReader(ReadOnlySpan<byte> body, long offset);

    /// <summary>Where the last whole block ends.</summary>
    public long Length { get; private set; } = HeaderBytes;

    private static ReadOnlySpan<byte> Magic => "VDESATJL"u8;

    public static Journal Create(string path, Disk disk)
    {
        Span<byte> header = stackalloc byte[HeaderBytes];
        Magic.CopyTo(header);
        BinaryPrimitives.WriteUInt32LittleEndian(header[8..], Version);
        RandomNumberGenerator.Fill(header[12..16]);
        BinaryPrimitives.WriteUInt32LittleEndian(header[16..], Crc(0, header[..16]));
        var options = new FileStreamOptions { Mode = FileMode.Create, Access = FileAccess.Write, BufferSize = 0 };
        if (!OperatingSystem.IsWindows())
        {
            // A payload's store may hold its feeder key.
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        using (var file = new FileStream(path, options))
        {
            disk.Write(path, file.SafeFileHandle, [header.ToArray()], 0);
        }

        return Open(path, disk);
    }

    public static Journal Open(string path, Disk disk)
    {
        SafeFileHandle file = File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Read | FileShare.Delete);
        Span<byte> header = stackalloc byte[HeaderBytes];
        string? fault = null;
        if (RandomAccess.Read(file, header, 0) < HeaderBytes || !header.StartsWith(Magic))
        {
            fault = "not a VdeSat store";
        }
        else if (Word(header, 8) > Version)
        {
            fault = $"a version {Word(header, 8)} store, and this program reads version {Version}";
        }
        else if (Word(header, 16) != Crc(0, header[..16]))
        {
            fault = "the store's header is damaged";
        }

        if (fault is not null)
        {
            file.Dispose();
            throw new InvalidDataException($"{path}: {fault}. It has been left as it is.");
        }

        return new Journal(path, file, Word(header, 12), disk);
    }

    /// <summary>Reads every whole block, and says what else there was.</summary>
    public StoreDamage Replay(BlockReader read)
    {
        StoreDamage damage = StoreDamage.None;
        long end = RandomAccess.GetLength(_file);
        Span<byte> header = stackalloc byte[BlockHeaderBytes];
        byte[] buffer = [];
        for (long at = HeaderBytes; at + BlockHeaderBytes <= end; at++)
        {
            Read(header, at);
            long length = Word(header, 0);
            if (Word(header, 4) != Crc(_salt, header[..4]) || length > Math.Min(end - at - BlockHeaderBytes, Array.MaxLength))
            {
                continue;
            }

            if (buffer.Length < length)
            {
                buffer = new byte[length];
            }

            Span<byte> body = buffer.AsSpan(0, (int)length);
            Read(body, at + BlockHeaderBytes);
            if (Word(header, 8) == Crc(_salt, body))
            {
                if (at > Length)
                {
                    damage = StoreDamage.LostRecords;
                }

                read(body, at + BlockHeaderBytes);
                Length = at + BlockHeaderBytes + length;
                at = Length - 1;
            }
        }

        return damage == StoreDamage.None && Length < end ? StoreDamage.TornEnd : damage;
    }

    /// <summary>Adds a block. After a failure the next block takes its place.</summary>
    public void Append(IReadOnlyList<ReadOnlyMemory<byte>> pieces, bool sync)
    {
        uint crc = _salt;
        long length = 0;
        foreach (ReadOnlyMemory<byte> piece in pieces)
        {
            crc = Crc(crc, piece.Span);
            length += piece.Length;
        }

        byte[] header = new byte[BlockHeaderBytes];
        BinaryPrimitives.WriteUInt32LittleEndian(header, (uint)length);
        BinaryPrimitives.WriteUInt32LittleEndian(header.AsSpan(4), Crc(_salt, header.AsSpan(0, 4)));
        BinaryPrimitives.WriteUInt32LittleEndian(header.AsSpan(8), crc);
        _disk.Write(_path, _file, [header, .. pieces], Length);
        if (sync)
        {
            Sync();
        }

        Length += BlockHeaderBytes + length;
    }

    public void Read(Span<byte> bytes, long offset)
    {
        if (RandomAccess.Read(_file, bytes, offset) != bytes.Length)
        {
            throw new IOException("The store has been cut short while in use.");
        }
    }

    public void CutTornEnd() => RandomAccess.SetLength(_file, Length);

    public void Sync() => _disk.Sync(_path, _file);

    public void MoveTo(string path)
    {
        _disk.Move(_path, path);
        _path = path;
    }

    public void Dispose() => _file.Dispose();

    private static uint Word(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadUInt32LittleEndian(bytes[at..]);

    private static uint Crc(uint crc, ReadOnlySpan<byte> bytes)
    {
        crc = ~crc;
        for (; bytes.Length >= sizeof(ulong); bytes = bytes[sizeof(ulong)..])
        {
            crc = BitOperations.Crc32C(crc, BinaryPrimitives.ReadUInt64LittleEndian(bytes));
        }

        foreach (byte value in bytes)
        {
            crc = BitOperations.Crc32C(crc, value);
        }

        return ~crc;
    }
}

public enum StoreDamage
{
    None,

    /// <summary>The last write was cut short. Nothing that had been committed is missing.</summary>
    TornEnd,

    /// <summary>A block in the middle is unreadable, which no crash explains. The others have been kept.</summary>
    LostRecords,
}
