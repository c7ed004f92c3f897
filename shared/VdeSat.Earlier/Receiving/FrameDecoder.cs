using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using VdeSat.Codec;
using VdeSat.Modem.Turbo;

namespace VdeSat.Earlier;

/// <summary>
/// From the soft values of the channel bits to a checked payload, on the modem's turbo kernel. The modem's own decoder passes values
/// between the constituents by 16-bit places, for speed, and these editions' blocks are too long for that.
/// </summary>
internal sealed unsafe class FrameDecoder
{
    private const int MaxHalfIterations = 32;
    private const int AlignmentBytes = 64;

    private readonly EarlierWaveform _waveform;
    private readonly TurboLayout _layout;
    private readonly int[] _codedPlaces;

    // For each constituent, where its posterior of each information bit lies.
    private readonly int[][] _bitPlaces;

    // Pinned, so that aligned pointers into it hold.
    private readonly short[] _storage;

    public FrameDecoder(EarlierWaveform waveform)
    {
        _waveform = waveform;
        TurboCode code = waveform.Turbo;
        _layout = new TurboLayout(code, TurboLayout.LanesFor(code, TurboLayout.WidestLanes));
        var places = new List<int>(code.CodedBits);
        for (int clock = 0; clock < code.Bits + TurboCode.TailClocks; clock++)
        {
            for (int output = 0; output < TurboCode.OutputsPerClock; output++)
            {
                places.AddRange(Enumerable.Repeat(_layout.Place(clock, output), code.Copies(clock, output)));
            }
        }

        _codedPlaces = [.. places];
        _bitPlaces = [new int[code.Bits], new int[code.Bits]];
        for (int clock = 0; clock < code.Bits; clock++)
        {
            _bitPlaces[0][clock] = _layout.Place(clock, 0);
            _bitPlaces[1][code.Permute(clock)] = _layout.Place(clock, TurboCode.OutputsPerClock / 2);
        }

        _storage = GC.AllocateArray<short>((Constituent.States * _layout.Cells) + _layout.Blank.Length + AlignmentBytes, pinned: true);
    }

    /// <summary>The payload, or null if the CRC fails. A soft value is ln(P(1)/P(0)).</summary>
    public byte[]? Decode(float[] llrs)
    {
        short* alpha = (short*)(((nuint)Unsafe.AsPointer(ref _storage[0]) + AlignmentBytes - 1) & ~(nuint)(AlignmentBytes - 1));
        short* memory = alpha + (Constituent.States * _layout.Cells);
        Load(llrs, new Span<short>(memory, _layout.Blank.Length));
        byte[] block = new byte[_waveform.Turbo.Bits / 8];
        bool passed = false;
        for (int half = 0; half < MaxHalfIterations && !passed; half++)
        {
            Pass(memory, alpha, half % 2);
            Exchange(memory, half % 2, block);
            passed = Crc.Crc32(block, 0, block.Length) == 0;
        }

        GC.KeepAlive(this);
        return passed ? FrameEncoder.Mirror(block.AsSpan(0, _waveform.PayloadBytes)) : null;
    }

    private void Load(float[] llrs, Span<short> memory)
    {
        // A strong signal is scaled down, because clipping most of it would throw away the soft information.
        float scale = Math.Min(Constituent.Unit, Constituent.MaxChannel * (float)llrs.Length / TensorPrimitives.SumOfMagnitudes(llrs));
        _layout.Blank.CopyTo(memory);
        int[] sources = _waveform.Layout.ChannelSources;
        for (int n = 0; n < sources.Length; n++)
        {
            if (sources[n] < _codedPlaces.Length)
            {
                memory[_codedPlaces[sources[n]]] +=
                    (short)MathF.Round(Math.Clamp(llrs[n] * scale, -Constituent.MaxChannel, Constituent.MaxChannel));
            }
        }
    }

    private void Pass(short* memory, short* alpha, int constituent)
    {
        var view = new Constituent(
            memory, memory + (constituent * _layout.Cells), memory + _layout.RestStart(constituent), null, _layout.Steps, _layout.Lanes);
        for (int left = _layout.Passes; left > 0; left--)
        {
            _ = _layout.Lanes switch
            {
                32 => MapKernel<Vector512<ushort>, Lanes512>.Pass(view, alpha, fetches: false, renewParity: false),
                16 => MapKernel<Vector256<ushort>, Lanes256>.Pass(view, alpha, fetches: false, renewParity: false),
                _ => MapKernel<Vector128<ushort>, Lanes128>.Pass(view, alpha, fetches: false, renewParity: false),
            };
        }
    }

    /// <summary>Hands one constituent's posteriors to the other, and packs its decisions.</summary>
    private void Exchange(short* memory, int constituent, byte[] block)
    {
        (int[] from, int[] to) = (_bitPlaces[constituent], _bitPlaces[1 - constituent]);
        for (int bit = 0; bit < from.Length; bit++)
        {
            short posterior = memory[to[bit]] = memory[from[bit]];
            block[bit >> 3] = (byte)((block[bit >> 3] << 1) | (-posterior >>> 31));
        }
    }
}
