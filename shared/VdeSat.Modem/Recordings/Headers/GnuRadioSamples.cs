namespace VdeSat.Modem;

/// <summary>The samples of a GNU Radio File Meta Sink, with the headers between them taken out.</summary>
internal sealed class GnuRadioSamples : ForwardStream
{
    public const string DetachedExtension = ".hdr";

    private readonly ByteSource _bytes;
    private readonly string _name;
    private readonly Action<string> _warn;
    private readonly RecordingLayout _layout;
    private long _bytesLeft;
    private bool _warnedOfChange;

    private GnuRadioSamples(ByteSource bytes, string name, Action<string> warn)
    {
        (_bytes, _name, _warn) = (bytes, name, warn);
        GnuRadioHeader first = First(bytes, name);
        _layout = first.Layout;
        Begin(first);
    }

    public static (RecordingLayout, ByteSource) OpenInline(ByteSource bytes, string name, Action<string> warn)
    {
        var samples = new GnuRadioSamples(bytes, name, warn);
        return (samples._layout, new ByteSource(samples));
    }

    /// <summary>Reads the headers that the sink kept in a file of their own, or gives null if there is no such file.</summary>
    public static RecordingLayout? ReadDetached(string path)
    {
        if (!File.Exists(path))
        {
            return null;
        }

        using var bytes = new ByteSource(File.OpenRead(path));
        if (!GnuRadioHeader.IsAt(bytes.Peek(GnuRadioHeader.FixedBytes)))
        {
            return null;
        }

        GnuRadioHeader? header = First(bytes, path);
        RecordingLayout layout = header.Layout;
        for (long position = 0; header is not null && layout.Format is not null; header = GnuRadioHeader.Read(bytes, path))
        {
            layout.Segments.Enqueue(header.SegmentAt(position / layout.Format.BytesPerSample));
            position += header.DataBytes;
        }

        return layout;
    }

    protected override int ReadSome(Span<byte> buffer)
    {
        while (_bytesLeft == 0)
        {
            if (GnuRadioHeader.Read(_bytes, _name) is not { } header)
            {
                return 0;
            }

            Begin(header);
        }

        int count = _bytes.Read(buffer[..(int)Math.Min(buffer.Length, _bytesLeft)]);
        _bytesLeft -= count;
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        _bytes.Dispose();
        base.Dispose(disposing);
    }

    private static GnuRadioHeader First(ByteSource bytes, string name) =>
        GnuRadioHeader.Read(bytes, name) ?? throw new InvalidDataException($"{name}: its GNU Radio header is cut short");

    private void Begin(GnuRadioHeader header)
    {
        bool neverFinished = header.DataBytes == 0 && !GnuRadioHeader.IsAt(_bytes.Peek(GnuRadioHeader.FixedBytes));
        _bytesLeft = neverFinished ? long.MaxValue : header.DataBytes;
        _layout.Segments.Enqueue(header.SegmentAt(CaptureSegment.NextSample));
        bool retuned = _layout.CentreHz is not null && header.Layout.CentreHz != _layout.CentreHz;
        if (!_warnedOfChange && (retuned || header.Layout.SampleRateHz != _layout.SampleRateHz))
        {
            _warnedOfChange = true;
            _warn($"{_name}: the radio's centre or rate changed while recording; all of it is read as if they had not");
        }
    }
}
