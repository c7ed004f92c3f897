namespace VdeSat.Modem;

/// <summary>Recognises gzip and zstd, by a file's first bytes and by its name.</summary>
internal static class Packing
{
    public static readonly string[] Extensions = [".gz", ".zst", ".gzip", ".zstd", ".GZ", ".ZST"];

    private const int MagicBytes = 4;
    private const int MaxLayers = 4;

    public static bool IsNamed(string name) => Extensions.Contains(Path.GetExtension(name).ToLowerInvariant());

    /// <summary>The name that the file had before it was compressed.</summary>
    public static string Unpacked(string name)
    {
        while (IsNamed(name))
        {
            name = name[..name.LastIndexOf('.')];
        }

        return name;
    }

    /// <summary>Takes off every layer of compression, and owns the source. A source with none is returned as it is.</summary>
    public static ByteSource Open(ByteSource bytes, string name, Action<string> warn)
    {
        try
        {
            for (int layers = 0; Layer(bytes, name, warn) is { } layer; layers++)
            {
                bytes = new ByteSource(layer);
                if (layers == MaxLayers)
                {
                    throw new InvalidDataException($"{name}: it is compressed more than {MaxLayers} times over");
                }
            }

            return bytes;
        }
        catch
        {
            bytes.Dispose();
            throw;
        }
    }

    /// <summary>The name of a compression that is not read, if the bytes start as it does.</summary>
    public static string? Unsupported(ReadOnlySpan<byte> start) => start switch
    {
        [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', 0, ..] => "xz",
        [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, 0x59, ..] => "bzip2",
        [(byte)'7', (byte)'z', 0xBC, 0xAF, 0x27, 0x1C, ..] => "7-Zip",
        _ => null,
    };

    // The second of zstd's signatures is that of a frame to skip, with which pzstd starts.
    private static UnpackingStream? Layer(ByteSource bytes, string name, Action<string> warn) => bytes.Peek(MagicBytes) switch
    {
        [0x1F, 0x8B, 8, < 0x20] => new GzipUnpacker(bytes, name, warn),
        [0x28, 0xB5, 0x2F, 0xFD] or [>= 0x50 and <= 0x5F, 0x2A, 0x4D, 0x18] => new ZstdUnpacker(bytes, name, warn),
        _ => null,
    };
}
