namespace VdeSat.Modem;

/// <summary>A stream that can be peeked at and ended early, though it may be a pipe.</summary>
internal sealed class ByteSource(Stream stream, long? length = null, IDisposable? container = null) : IDisposable
{
    private byte[] _peeked = [];

    /// <summary>Bytes consumed so far.</summary>
    public long Position { get; private set; }

    /// <summary>The position at which reading stops, if it is known.</summary>
    public long? End { get; set; } = length ?? (stream.CanSeek && stream.Length > 0 ? stream.Length - stream.Position : null);

    /// <summary>Asked at <see cref="End"/> whether the data goes on after all.</summary>
    public Func<bool>? GoesOn { get; set; }

    /// <summary>Called on reaching <see cref="End"/>.</summary>
    public Action? AtEnd { get; set; }

    public bool CanSeek => stream.CanSeek;

    /// <summary>Whether the user has been told that compressed data stops early.</summary>
    public bool WasCutShort => stream is UnpackingStream { WasCutShort: true };

    /// <summary>These bytes for a reader that wants a stream. Closing it closes them.</summary>
    public Stream AsStream() => Position == 0 && CanSeek ? Rewound() : new View(this);

    /// <summary>The next bytes, or as many as there are, without consuming them.</summary>
    public ReadOnlySpan<byte> Peek(int count)
    {
        int have = _peeked.Length;
        if (have < count)
        {
            Array.Resize(ref _peeked, count);
            Array.Resize(ref _peeked, have + stream.ReadAtLeast(_peeked.AsSpan(have), count - have, throwOnEndOfStream: false));
        }

        return _peeked.AsSpan(0, Math.Min(count, _peeked.Length));
    }

    /// <summary>Bytes further on in a stream that can seek, without consuming any.</summary>
    public byte[] PeekAt(long position, int count)
    {
        long resume = stream.Position;
        byte[] bytes = new byte[count];
        stream.Position = resume - _peeked.Length + (position - Position);
        int read = stream.ReadAtLeast(bytes, count, throwOnEndOfStream: false);
        stream.Position = resume;
        return bytes[..read];
    }

    /// <summary>Reads at least one byte, unless at the end.</summary>
    public int Read(Span<byte> bytes)
    {
        if (Position >= End && GoesOn?.Invoke() == true)
        {
            (End, GoesOn) = (null, null);
        }

        if (Position >= End)
        {
            AtEnd?.Invoke();
            AtEnd = null;
        }

        bytes = bytes[..(int)Math.Clamp((End ?? long.MaxValue) - Position, 0, bytes.Length)];
        int count = Math.Min(bytes.Length, _peeked.Length);
        if (count > 0)
        {
            _peeked.AsSpan(0, count).CopyTo(bytes);
            _peeked = _peeked[count..];
        }
        else if (!bytes.IsEmpty)
        {
            count = stream.Read(bytes);
        }

        Position += count;
        return count;
    }

    public void Skip(long count)
    {
        Span<byte> scratch = stackalloc byte[4096];
        for (int read = 1; count > 0 && read > 0; count -= read)
        {
            read = Read(scratch[..(int)Math.Min(count, scratch.Length)]);
        }
    }

    public void Dispose()
    {
        stream.Dispose();
        container?.Dispose();
    }

    private Stream Rewound()
    {
        stream.Position -= _peeked.Length;
        _peeked = [];
        return stream;
    }

    private sealed class View(ByteSource bytes) : ForwardStream
    {
        protected override int ReadSome(Span<byte> buffer) => bytes.Read(buffer);

        protected override void Dispose(bool disposing)
        {
            bytes.Dispose();
            base.Dispose(disposing);
        }
    }
}
