using ZstdSharp.Unsafe;

namespace VdeSat.Modem;

/// <summary>Reads zstd (RFC 8878), of one frame or many. The library refuses a window over 128 MiB.</summary>
internal sealed unsafe class ZstdUnpacker(ByteSource packed, string name, Action<string> warn) : UnpackingStream(packed, name, warn)
{
    private const int BlockHeaderBytes = 3;

    private readonly byte[] _input = new byte[1 << 16];
    private readonly string _name = name;
    private ZSTD_DCtx_s* _context = Methods.ZSTD_createDCtx();
    private int _inputAt;
    private int _inputEnd;

    // What the library last asked for, which is nothing at the end of a frame.
    private nuint _bytesWanted;

    /// <summary>Whether the data may stop after any whole block, with its frame left open.</summary>
    public bool MayEndOpen { get; init; }

    protected override int ReadSome(Span<byte> buffer)
    {
        ObjectDisposedException.ThrowIf(_context is null, this);
        while (true)
        {
            if (Unpack(buffer) is > 0 and int count)
            {
                return count;
            }

            if (_inputAt == _inputEnd)
            {
                (_inputAt, _inputEnd) = (0, Packed.Read(_input));
            }

            if (_inputEnd == 0)
            {
                if (_bytesWanted != 0 && !(MayEndOpen && _bytesWanted == BlockHeaderBytes))
                {
                    NoteCutShort();
                }

                return 0;
            }
        }
    }

    protected override void Dispose(bool disposing)
    {
        Methods.ZSTD_freeDCtx(_context);
        _context = null;
        base.Dispose(disposing);
    }

    private int Unpack(Span<byte> buffer)
    {
        fixed (byte* from = _input, to = buffer)
        {
            var input = new ZSTD_inBuffer_s { src = from, size = (nuint)_inputEnd, pos = (nuint)_inputAt };
            var output = new ZSTD_outBuffer_s { dst = to, size = (nuint)buffer.Length };
            nuint result = Methods.ZSTD_decompressStream(_context, &output, &input);
            if (Methods.ZSTD_getErrorCode(result) == ZSTD_ErrorCode.ZSTD_error_frameParameter_windowTooLarge)
            {
                throw new InvalidDataException($"{_name}: its zstd window is over the limit of 128 MiB; unpack it first");
            }

            if (Methods.ZSTD_isError(result))
            {
                throw Damaged($"zstd: {Methods.ZSTD_getErrorName(result)}");
            }

            if ((int)input.pos > _inputAt || output.pos > 0)
            {
                _bytesWanted = result;
            }

            _inputAt = (int)input.pos;
            return (int)output.pos;
        }
    }
}
