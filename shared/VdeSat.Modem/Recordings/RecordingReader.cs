namespace VdeSat.Modem;

/// <summary>
/// Streams the samples of a SigMF recording (either file of the pair, or the archive), a WAV or RF64 file, or a raw file.
/// Rate, centre and format come from <see cref="RecordingOptions"/>, then the metadata, then the file's name.
/// </summary>
public sealed class RecordingReader : ISampleSource, IDisposable
{
    private const double MinRateHz = 1000;
    private const double MaxRateHz = 100e6;

    private readonly ByteSource _bytes;
    private readonly SampleFormat _format;
    private readonly int _frameBytes;
    private readonly Queue<(long Sample, long Bytes)> _headers;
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
        _headers = new Queue<(long, long)>(stated.Headers);
        _cutShort = () => options.Warn?.Invoke($"{name}: the last sample is cut short and was left out");
        if (bytes.GoesOn is null && bytes.End is { } end)
        {
            SampleCount = (long)Math.Max(0, end - bytes.Position - stated.Headers.Sum(header => (double)header.Bytes)) / _frameBytes;
        }
    }

    /// <inheritdoc/>
    public double SampleRateHz { get; }

    /// <inheritdoc/>
    public double? CentreHz { get; }

    /// <summary>The time of the first sample, if SigMF metadata gives it.</summary>
    public DateTimeOffset? Start { get; }

    /// <summary>How many samples there are in all; null for a pipe.</summary>
    public long? SampleCount { get; }

    /// <summary>How many samples have been read.</summary>
    public long Position { get; private set; }

    /// <summary>How the samples are stored, as a SigMF datatype.</summary>
    public string Format => _format.ToString();

    /// <summary>Opens a file.</summary>
    /// <exception cref="InvalidDataException">The file is malformed, or its rate or format is unknown.</exception>
    /// <exception cref="IOException">The file cannot be read.</exception>
    public static RecordingReader Open(string path, RecordingOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        options ??= new RecordingOptions();
        Action<string> warn = options.Warn ?? (_ => { });
        if ((SigMfFiles.IsData(path) || SigMfFiles.IsMeta(path) || !File.Exists(path)) && SigMfFiles.Find(path, SigMfFiles.MetaExtension) is { } meta)
        {
            (RecordingLayout layout, ByteSource data) = SigMfFiles.OpenPair(meta, warn);
            return Create(data, () => layout, path, options);
        }

        if (!File.Exists(path))
        {
            throw new FileNotFoundException($"{path}: {(Directory.Exists(path) ? "this is a folder, not a file" : "no such file")}", path);
        }

        var bytes = new ByteSource(OpenShared(path));
        if (bytes.CanSeek && SigMfFiles.IsArchive(bytes.Peek(SigMfFiles.MagicBytes), path))
        {
            bytes.Dispose();
            (RecordingLayout layout, ByteSource data) = SigMfFiles.OpenArchive(path, warn);
            return Create(data, () => layout, path, options);
        }

        return Create(bytes, () => Sniff(bytes, path, options), path, options);
    }

    /// <summary>Reads WAV or raw samples from a stream such as standard input, and closes it when disposed.</summary>
    /// <param name="stream">The bytes; it need not seek.</param>
    /// <param name="name">What messages call the stream.</param>
    /// <param name="options">What is known of the samples.</param>
    /// <exception cref="InvalidDataException">The header is malformed, or the rate or format is unknown.</exception>
    public static RecordingReader FromStream(Stream stream, string name, RecordingOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(stream);
        options ??= new RecordingOptions();
        var bytes = new ByteSource(stream);
        return Create(bytes, () => Sniff(bytes, name, options), name, options);
    }

    /// <inheritdoc/>
    public int Read(Span<Iq> samples)
    {
        while (_headers.TryPeek(out (long Sample, long Bytes) header) && header.Sample <= Position)
        {
            _bytes.Skip(_headers.Dequeue().Bytes);
        }

        long beforeHeader = _headers.Count > 0 ? _headers.Peek().Sample - Position : long.MaxValue;
        int wanted = (int)Math.Min(Math.Min(samples.Length, _buffer.Length / _frameBytes), beforeHeader) * _frameBytes;
        while (wanted > 0 && _buffered < _frameBytes)
        {
            int read = _bytes.Read(_buffer.AsSpan(_buffered..wanted));
            if (read == 0)
            {
                if (_buffered > 0)
                {
                    _buffered = 0;
                    _cutShort();
                }

                return 0;
            }

            _buffered += read;
        }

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

    /// <summary>Opens a file that a recorder may still be writing.</summary>
    internal static FileStream OpenShared(string path) => new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);

    private static RecordingLayout Sniff(ByteSource bytes, string name, RecordingOptions options)
    {
        ReadOnlySpan<byte> start = bytes.Peek(SigMfFiles.MagicBytes);
        if (WavHeader.IsWav(start))
        {
            return WavHeader.Read(bytes, name, options.Warn ?? (_ => { }));
        }

        string? fault = Path.GetExtension(name).ToLowerInvariant() switch
        {
            _ when start.IsEmpty => "there are no samples in it",
            _ when SigMfFiles.IsArchive(start, "") => "a SigMF archive cannot be read from a pipe; name its file",
            ".wav" or ".rf64" when options.Format is null => "it has no WAV header; if it is raw, give --format and --rate",
            ".sigmf" or ".xz" => "not a SigMF archive in tar, gzip or zip form",
            SigMfFiles.DataExtension when options.Format is null || options.SampleRateHz is null =>
                $"its {SigMfFiles.MetaExtension} file is missing; restore it, or give --rate and --format",
            _ => null,
        };
        return fault is null ? new RecordingLayout() : throw new InvalidDataException($"{name}: {fault}");
    }

    private static RecordingReader Create(ByteSource bytes, Func<RecordingLayout> layout, string name, RecordingOptions options)
    {
        try
        {
            return new RecordingReader(bytes, layout(), name, options);
        }
        catch
        {
            bytes.Dispose();
            throw;
        }
    }
}
