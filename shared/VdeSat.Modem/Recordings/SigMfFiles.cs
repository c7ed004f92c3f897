using System.Formats.Tar;
using System.IO.Compression;

namespace VdeSat.Modem;

/// <summary>Finds the metadata and samples of a SigMF recording, side by side or in an archive.</summary>
internal static class SigMfFiles
{
    public const string MetaExtension = ".sigmf-meta";
    public const string DataExtension = ".sigmf-data";

    /// <summary>How many bytes <see cref="IsArchive"/> looks at.</summary>
    public const int MagicBytes = 262;

    /// <summary>The path without the extension of either file of a pair.</summary>
    public static string Stem(string path) => IsMeta(path) || IsData(path) ? path[..^MetaExtension.Length] : path;

    public static bool IsMeta(string path) => path.EndsWith(MetaExtension, StringComparison.OrdinalIgnoreCase);

    public static bool IsData(string path) => path.EndsWith(DataExtension, StringComparison.OrdinalIgnoreCase);

    /// <summary>The file of a pair that has an extension, in whichever letter case it was saved and compressed or not, or null.</summary>
    public static string? Find(string path, string extension)
    {
        string stem = Stem(Packing.Unpacked(path));
        string[] twins = [stem + extension, stem + extension.ToUpperInvariant()];
        return twins.Prepend(path).Concat(twins.SelectMany(PackedNames))
            .FirstOrDefault(name => Packing.Unpacked(name).EndsWith(extension, StringComparison.OrdinalIgnoreCase) && File.Exists(name));
    }

    public static bool IsArchive(ReadOnlySpan<byte> start, string path) =>
        (start.Length >= MagicBytes && start[257..].StartsWith("ustar"u8)) || IsZip(start, path);

    /// <summary>Opens a pair, either file of which is at <paramref name="askedPath"/>.</summary>
    public static (RecordingLayout, ByteSource) OpenPair(string metaPath, string askedPath, Action<string> warn)
    {
        using Stream file = Unpack(metaPath, warn).AsStream();
        var metadata = SigMfMetadata.Read(file, metaPath, warn);

        // SigMF keeps a dataset beside its metadata, so any folder in the name is dropped.
        string? named = metadata.Dataset is { } dataset ? Path.Join(Path.GetDirectoryName(metaPath), Path.GetFileName(dataset)) : null;
        string dataPath = (named is null ? null : PackedNames(named).Prepend(named).FirstOrDefault(File.Exists))
            ?? Find(askedPath, DataExtension)
            ?? throw new FileNotFoundException(
                $"{metaPath}: its samples are missing: there is no {named ?? Stem(Packing.Unpacked(metaPath)) + DataExtension}");
        return Trimmed(metadata, Unpack(dataPath, warn), dataPath);
    }

    /// <summary>Reads the first recording. The archive is opened twice, since the samples may come before their metadata.</summary>
    public static (RecordingLayout, ByteSource) OpenArchive(string path, Action<string> warn)
    {
        (string Stem, SigMfMetadata Metadata)? found = null;
        using (Stream file = Unpack(path, _ => { }).AsStream())
        {
            foreach ((string name, _, Func<Stream> open) in Members(file, path).Where(member => IsMeta(member.Name)))
            {
                if (found is { } first)
                {
                    warn($"{path}: the archive holds several recordings; reading {first.Stem}");
                    break;
                }

                found = (Stem(name), SigMfMetadata.Read(open(), $"{path}({name})", warn));
            }
        }

        (string stem, SigMfMetadata metadata) = found ?? throw new InvalidDataException($"{path}: the archive holds no {MetaExtension} file");
        Stream archive = Unpack(path, warn).AsStream();
        try
        {
            foreach ((string name, long length, Func<Stream> open) in Members(archive, path))
            {
                if ((IsData(name) && Stem(name) == stem) || Path.GetFileName(name) == metadata.Dataset)
                {
                    // Compressed data has its checksum last, so the rest is read too.
                    Action? check = archive.CanSeek ? null : () => archive.CopyTo(Stream.Null);
                    return Trimmed(metadata, new ByteSource(open(), length, archive) { AtEnd = check }, path);
                }
            }

            throw new InvalidDataException($"{path}: the archive holds no {stem}{DataExtension}");
        }
        catch
        {
            archive.Dispose();
            throw;
        }
    }

    // Its signature is short enough to turn up in raw samples, so the name must agree.
    private static bool IsZip(ReadOnlySpan<byte> start, string path) =>
        start is [(byte)'P', (byte)'K', 3, 4, ..] && Path.GetExtension(path).ToLowerInvariant() is ".sigmf" or ".zip";

    private static IEnumerable<string> PackedNames(string path) => Packing.Extensions.Select(extension => path + extension);

    private static ByteSource Unpack(string path, Action<string> warn)
    {
        var file = new ByteSource(Containers.OpenShared(path));
        ByteSource bytes = Packing.Open(file, path, warn);
        if (bytes == file && Packing.IsNamed(path) && IsData(Packing.Unpacked(path)))
        {
            bytes.Dispose();
            throw new InvalidDataException($"{path}: it does not start as gzip or zstd does, so it may be damaged");
        }

        return bytes;
    }

    private static (RecordingLayout, ByteSource) Trimmed(SigMfMetadata metadata, ByteSource bytes, string path)
    {
        if (bytes.End is null && metadata.TrailingBytes > 0 && Packing.IsNamed(path))
        {
            using ByteSource whole = Unpack(path, _ => { });
            whole.Skip(long.MaxValue);
            bytes.End = whole.Position;
        }

        bytes.End -= metadata.TrailingBytes;
        return (metadata.Layout, bytes);
    }

    // The readers hold nothing but the file, which the caller closes. macOS adds a "._" twin for each member.
    private static IEnumerable<(string Name, long Length, Func<Stream> Open)> Members(Stream file, string path)
    {
        byte[] start = new byte[4];
        if (file.CanSeek)
        {
            file.ReadExactly(start);
            file.Position = 0;
        }

        IEnumerable<(string Name, long, Func<Stream>)> members;
        if (IsZip(start, path))
        {
            members = new ZipArchive(file).Entries.Select(entry => (entry.FullName, entry.Length, (Func<Stream>)entry.Open));
        }
        else
        {
            members = TarMembers(new TarReader(file, leaveOpen: true), path);
        }

        return members.Where(member => !Path.GetFileName(member.Name).StartsWith("._", StringComparison.Ordinal));
    }

    private static IEnumerable<(string, long, Func<Stream>)> TarMembers(TarReader reader, string path)
    {
        while (Next() is { } entry)
        {
            yield return (entry.Name, entry.Length, () => entry.DataStream ?? Stream.Null);
        }

        TarEntry? Next()
        {
            try
            {
                return reader.GetNextEntry();
            }
            catch (EndOfStreamException)
            {
                // A download that was cut short still holds what came before.
                return null;
            }
            catch (Exception e) when (e is InvalidDataException or FormatException or OverflowException or NotSupportedException
                && !e.Message.StartsWith(path, StringComparison.Ordinal))
            {
                throw new InvalidDataException($"{path}: not a readable SigMF archive: {e.Message}");
            }
        }
    }
}
