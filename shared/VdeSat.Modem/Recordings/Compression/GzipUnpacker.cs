using System.IO.Compression;

namespace VdeSat.Modem;

/// <summary>Reads gzip (RFC 1952), of one member or many.</summary>
/// <remarks>
/// <see cref="GZipStream"/> is silent about data that stops early. So it is fed one more member after the last byte, which comes out
/// intact only if the member before it had ended.
/// </remarks>
internal sealed class GzipUnpacker : UnpackingStream
{
    private static readonly byte[] EndMark = "the end of the file"u8.ToArray();

    private readonly Feed _feed;
    private readonly GZipStream _gzip;
    private bool _ended;

    public GzipUnpacker(ByteSource packed, string name, Action<string> warn)
        : base(packed, name, warn)
    {
        _feed = new Feed(packed);
        _gzip = new GZipStream(_feed, CompressionMode.Decompress);
    }

    protected override int ReadSome(Span<byte> buffer)
    {
        if (_ended)
        {
            return 0;
        }

        bool whole;
        try
        {
            int count = _gzip.Read(buffer);
            if (!_feed.IsPastEnd)
            {
                return count;
            }

            byte[] rest = new byte[EndMark.Length];
            int restCount = _gzip.ReadAtLeast(rest, rest.Length, throwOnEndOfStream: false);
            whole = EndMark.AsSpan().SequenceEqual([.. buffer[..count], .. rest.AsSpan(0, restCount)]);
        }
        catch (InvalidDataException) when (_feed.IsPastEnd)
        {
            whole = false;
        }
        catch (InvalidDataException) when (!_feed.IsReading)
        {
            throw Damaged("gzip's checks fail");
        }

        _ended = true;
        if (!whole)
        {
            NoteCutShort();
        }

        return 0;
    }

    protected override void Dispose(bool disposing)
    {
        _gzip.Dispose();
        _feed.Dispose();
        base.Dispose(disposing);
    }

    private sealed class Feed(ByteSource packed) : ForwardStream
    {
        public bool IsPastEnd { get; private set; }

        /// <summary>Stays set if the source throws, since that fault already has its own words.</summary>
        public bool IsReading { get; private set; }

        protected override int ReadSome(Span<byte> buffer)
        {
            if (IsPastEnd)
            {
                return 0;
            }

            IsReading = true;
            int count = packed.Read(buffer);
            IsReading = false;
            if (count > 0)
            {
                return count;
            }

            IsPastEnd = true;
            using var member = new MemoryStream();
            using (var gzip = new GZipStream(member, CompressionMode.Compress, leaveOpen: true))
            {
                gzip.Write(EndMark);
            }

            member.Position = 0;
            return member.Read(buffer);
        }
    }
}
