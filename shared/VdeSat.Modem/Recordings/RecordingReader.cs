namespace VdeSat.Modem;

/// <summary>
/// Streams the samples of a SigMF recording (either file of the pair, or the archive), a WAV, RF64 or Wave64 file, a file from SDRangel,
/// SatDump or GNU Radio's File Meta Sink, or a raw file. Any of them may be compressed with gzip or zstd.
/// Rate, centre and format come from <see cref="RecordingOptions"/>, then the metadata, then the file's name.
/// </summary>
public sealed class RecordingReader : ISampleSource, IDisposable
{
    private const double MinRateHz = 1000;
    private const double MaxRateHz = 100e6;

    private readonly ByteSource _bytes;
    private readonly SampleFormat _format;
    private readonly int _frameBytes;
    private readonly Queue<CaptureSegment> _segments;
    private readonly byte[] _buffer = new byte[1 << 17];
    private readonly Action _cutShort;
    private int _buffered;

    private RecordingReader(ByteSource bytes, RecordingLayout stated, string name, RecordingOptions options)
    {
        RecordingLayout named = RecordingName.Parse(name);
        SampleFormat? format = options.Format is { } text
            ? SampleFormat.Parse(text) ?? throw new FormatException($"--format: '{text}' is not cf32, cs16, cs8, cu8 or a complex SigMF datatype")
            : stated.Format ?? named.Format;
        double? rate = options.SampleRateHz ?? stated.SampleRateHz ?? named.SampleRateHz;
        if (format is null || rate is null)
        {
            throw new InvalidDataException($"{name}: " + (format, rate) switch
            {
                (null, null) => "the sample rate and format are unknown; give --rate HZ and --format cf32|cs16|cs8|cu8",
                (null, _) => "the sample format is unknown; give --format cf32|cs16|cs8|cu8",
                _ => "the sample rate is unknown; give --rate HZ",
            });
        }

        SampleRateHz = rate is >= MinRateHz and <= MaxRateHz
            ? rate.Value
            : throw new InvalidDataException($"{name}: a sample rate of {rate} Hz is outside 1 kHz to 100 MHz; give --rate in hertz");
        CentreHz = options.CentreHz ?? stated.CentreHz ?? named.CentreHz;
        Start = stated.Start;
        (_bytes, _format) = (bytes, format);
        _frameBytes = format.BytesPerSample * stated.Channels;
        _segments = stated.Segments;
        IsPipe = stated.IsPipe;
        Timeline = new RecordingTimeline(SampleRateHz, warning => options.Warn?.Invoke($"{name}: {warning}"));
        _cutShort = () => options.Warn?.Invoke($"{name}: the last sample is cut short and was left out");
        if (bytes.GoesOn is null && bytes.End is { } end)
        {
            SampleCount = (long)Math.Max(0, end - bytes.Position - _segments.Sum(segment => (double)segment.HeaderBytes)) / _frameBytes;
        }
    }

    /// <inheritdoc/>
    public double SampleRateHz { get; }

    /// <inheritdoc/>
    public double? CentreHz { get; }

    /// <summary>The time of the first sample, if SigMF metadata gives it.</summary>
    public DateTimeOffset? Start { get; }

    /// <summary>How many samples there are in all; null for a pipe, and for most compressed files.</summary>
    public long? SampleCount { get; }

    /// <summary>How many samples have been read.</summary>
    public long Position { get; private set; }

    /// <summary>How the samples are stored, as a SigMF datatype.</summary>
    public string Format => _format.ToString();

    /// <summary>The gaps that reading has passed so far. <see cref="Read"/> puts nothing in their place.</summary>
    public IReadOnlyList<RecordingGap> Gaps => Timeline.Gaps;

    internal RecordingTimeline Timeline { get; }

    internal bool IsPipe { get; }

    /// <summary>The difference between neighbouring values of I or Q, or zero if they are floats.</summary>
    internal float Step => _format.Step;

    /// <summary>Opens a file.</summary>
    /// <exception cref="InvalidDataException">The file is malformed, or its rate or format is unknown.</exception>
    /// <exception cref="IOException">The file cannot be read.</exception>
    public static RecordingReader Open(string path, RecordingOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        options ??= new RecordingOptions();
        return Create(Containers.OpenFile(path, options), path, options);
    }

    /// <summary>Reads any kind but SigMF from a stream such as standard input, and closes it when disposed.</summary>
    /// <param name="stream">The bytes; it need not seek.</param>
    /// <param name="name">What messages call the stream.</param>
    /// <param name="options">What is known of the samples.</param>
    /// <exception cref="InvalidDataException">The header is malformed, or the rate or format is unknown.</exception>
    public static RecordingReader FromStream(Stream stream, string name, RecordingOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(stream);
        options ??= new RecordingOptions();
        return Create(Containers.Open(stream, name, options), name, options);
    }

    /// <summary>The time since the first sample, gaps included, of a place that has been read.</summary>
    /// <param name="readS">The place, in seconds of samples, which is how a receiver that is given them counts time.</param>
    public double ElapsedS(double readS) => readS + (Timeline.GapBefore(readS)?.TotalS ?? 0);

    /// <inheritdoc/>
    /// <exception cref="InvalidDataException">Compressed data, or a header among the samples, is damaged.</exception>
    public int Read(Span<Iq> samples)
    {
        EnterSegments();
        long beforeSegment = _segments.Count > 0 ? _segments.Peek().Sample - Position : long.MaxValue;
        int wanted = (int)Math.Min(Math.Min(samples.Length, _buffer.Length / _frameBytes), beforeSegment) * _frameBytes;
        while (wanted > 0 && _buffered < _frameBytes)
        {
            int read = _bytes.Read(_buffer.AsSpan(_buffered..wanted));
            if (read == 0)
            {
                if (_buffered > 0 && !_bytes.WasCutShort)
                {
                    _cutShort();
                }

                _buffered = 0;
                return 0;
            }

            _buffered += read;
        }

        EnterSegments();
        int count = _buffered / _frameBytes;
        int size = _format.BytesPerSample;
        for (int i = 1; _frameBytes > size && i < count; i++)
        {
            _buffer.AsSpan(i * _frameBytes, size).CopyTo(_buffer.AsSpan(i * size));
        }

        _format.Convert(_buffer.AsSpan(0, count * size), samples[..count]);
        _buffer.AsSpan((count * _frameBytes).._buffered).CopyTo(_buffer);
        _buffered -= count * _frameBytes;
        Position += count;
        return count;
    }

    /// <summary>Closes the file.</summary>
    public void Dispose() => _bytes.Dispose();

    private static RecordingReader Create((RecordingLayout Layout, ByteSource Bytes) opened, string name, RecordingOptions options)
    {
        try
        {
            return new RecordingReader(opened.Bytes, opened.Layout, name, options);
        }
        catch
        {
            opened.Bytes.Dispose();
            throw;
        }
    }

    private void EnterSegments()
    {
        while (_segments.TryPeek(out CaptureSegment? segment) && segment.Sample <= Position)
        {
            _bytes.Skip(_segments.Dequeue().HeaderBytes);
            Timeline.Add(segment, Position);
        }
    }
}
