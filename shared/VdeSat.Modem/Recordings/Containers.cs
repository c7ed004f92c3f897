namespace VdeSat.Modem;

/// <summary>Works out what kind of recording some bytes are, and finds the samples in it.</summary>
internal static class Containers
{
    public static (RecordingLayout, ByteSource) OpenFile(string path, RecordingOptions options)
    {
        Action<string> warn = options.Warn ?? (_ => { });
        string unpacked = Packing.Unpacked(path);
        if ((SigMfFiles.IsData(unpacked) || SigMfFiles.IsMeta(unpacked) || !File.Exists(path))
            && SigMfFiles.Find(path, SigMfFiles.MetaExtension) is { } meta)
        {
            return SigMfFiles.OpenPair(meta, path, warn);
        }

        if (!File.Exists(path))
        {
            throw new FileNotFoundException($"{path}: {(Directory.Exists(path) ? "this is a folder, not a file" : "no such file")}", path);
        }

        return Open(OpenShared(path), path, options, isFile: true);
    }

    /// <summary>Owns the stream, and closes it if it cannot be read.</summary>
    public static (RecordingLayout, ByteSource) Open(Stream stream, string name, RecordingOptions options, bool isFile = false)
    {
        Action<string> warn = options.Warn ?? (_ => { });
        bool canReopen = isFile && stream.CanSeek;
        var packed = new ByteSource(stream);
        ByteSource bytes = Packing.Open(packed, name, warn);
        try
        {
            if (canReopen && SigMfFiles.IsArchive(bytes.Peek(SigMfFiles.MagicBytes), name))
            {
                bytes.Dispose();
                return SigMfFiles.OpenArchive(name, warn);
            }

            (RecordingLayout layout, ByteSource samples) = ReadHeader(bytes, name, warn)
                ?? (Bare(bytes.Peek(SigMfFiles.MagicBytes), name, bytes == packed ? name : Packing.Unpacked(name), options, isFile), bytes);
            return (layout with { IsPipe = !canReopen }, samples);
        }
        catch
        {
            bytes.Dispose();
            throw;
        }
    }

    /// <summary>Opens a file that a recorder may still be writing.</summary>
    public static FileStream OpenShared(string path) => new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);

    private static (RecordingLayout, ByteSource)? ReadHeader(ByteSource bytes, string name, Action<string> warn) =>
        bytes.Peek(SigMfFiles.MagicBytes) switch
        {
            var start when WavHeader.IsWav(start) => (WavHeader.Read(bytes, name, warn), bytes),
            var start when Wave64Header.IsAt(start) => (Wave64Header.Read(bytes, name, warn), bytes),
            var start when SdrAngelHeader.IsAt(start) => (SdrAngelHeader.Read(bytes), bytes),
            var start when ZiqHeader.IsAt(start) => ZiqHeader.Read(bytes, name, warn),
            var start when GnuRadioHeader.IsAt(start) => GnuRadioSamples.OpenInline(bytes, name, warn),
            _ => null,
        };

    /// <summary>Takes bytes with no header that we know as samples, unless they or their name say that they are something else.</summary>
    private static RecordingLayout Bare(ReadOnlySpan<byte> start, string name, string contentName, RecordingOptions options, bool isFile)
    {
        const string IfRaw = "if it is raw, give --format and --rate";
        bool noFormat = options.Format is null;
        string? fault = Path.GetExtension(contentName).ToLowerInvariant() switch
        {
            _ when start.IsEmpty => "there are no samples in it",
            _ when SigMfFiles.IsArchive(start, "") => "a SigMF archive cannot be read from a pipe; name its file",
            _ when Packing.Unsupported(start) is { } kind => $"it is compressed with {kind}, and only gzip and zstd are read; unpack it first",
            _ when start.StartsWith("ZIQ2"u8) => "SatDump's ZIQ2 is not read; record as ZIQ or cs16",
            _ when noFormat && Packing.IsNamed(contentName) => $"it does not start as gzip or zstd does, so it may be damaged; {IfRaw}",
            ".wav" or ".rf64" when noFormat => $"it has no WAV header; {IfRaw}",
            Wave64Header.Extension when noFormat => $"it has no Wave64 header; {IfRaw}",
            ZiqHeader.Extension when noFormat => $"it has no ZIQ header; {IfRaw}",
            SdrAngelHeader.Extension when noFormat =>
                "its SDRangel header is damaged; give --rate, and --format cs16 for 16 bits or cs32 for 24",
            ".sigmf" or ".xz" => "not a SigMF archive in tar, gzip, zstd or zip form",
            SigMfFiles.DataExtension when noFormat || options.SampleRateHz is null =>
                $"its {SigMfFiles.MetaExtension} file is missing; restore it, or give --rate and --format",
            _ => null,
        };
        if (fault is not null)
        {
            throw new InvalidDataException($"{name}: {fault}");
        }

        return (isFile ? GnuRadioSamples.ReadDetached(contentName + GnuRadioSamples.DetachedExtension) : null) ?? new RecordingLayout();
    }
}
