using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace VdeSat.Modem.Turbo;

/// <summary>The iterative decoder for the blocks of one burst. When to stop is left to its caller.</summary>
internal sealed unsafe class TurboDecoder
{
    private const int AlignmentBytes = 64;

    private readonly TurboLayout _layout;
    private readonly int[] _halves;

    // Pinned, so that the aligned pointers into it hold for as long as the decoder does.
    private readonly short[] _storage;
    private readonly short* _alpha;
    private readonly short* _blocks;

    public TurboDecoder(TurboLayout layout, int blocks)
    {
        _layout = layout;
        _halves = new int[blocks];
        int alphaLength = Constituent.States * layout.Cells;
        _storage = GC.AllocateUninitializedArray<short>(alphaLength + (blocks * layout.Blank.Length) + AlignmentBytes, pinned: true);
        nuint start = (nuint)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(_storage));
        _alpha = (short*)((start + AlignmentBytes - 1) & ~(nuint)(AlignmentBytes - 1));
        _blocks = _alpha + alphaLength;
    }

    /// <summary>All the blocks, each as <see cref="TurboLayout"/> has it, and one spare value after them.</summary>
    public Span<short> Memory => _storage.AsSpan(
        (int)(_blocks - (short*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(_storage))),
        (_halves.Length * _layout.Blank.Length) + 1);

    /// <summary>The half-iterations that a block has had.</summary>
    public int Halves(int block) => _halves[block];

    /// <summary>Forgets the last burst. The channel's values are then added to <see cref="Memory"/>.</summary>
    public void Reset()
    {
        for (int block = 0; block < _halves.Length; block++)
        {
            _layout.Blank.CopyTo(Memory[(block * _layout.Blank.Length)..]);
            _halves[block] = 0;
        }
    }

    /// <summary>Starts again from a copy of <see cref="Memory"/> that was taken before any iteration.</summary>
    public void Restart(ReadOnlySpan<short> loaded)
    {
        loaded.CopyTo(Memory);
        Array.Clear(_halves);
    }

    /// <summary>Runs the constituent whose turn it is.</summary>
    /// <param name="block">The block.</param>
    /// <param name="renewParity">Whether to leave posteriors in place of the constituent's parity values, which ends its decoding.</param>
    /// <returns>The size of the weakest posterior; negative if any decision changed.</returns>
    public int HalfIteration(int block, bool renewParity = false)
    {
        bool isFirst = _halves[block] == 0;
        Constituent view = View(block, _halves[block]++ % 2);
        int margin = short.MaxValue;
        for (int left = _layout.Passes; left > 0; left--)
        {
            bool fetches = !isFirst && left == _layout.Passes;
            bool parity = renewParity && left == 1;
            margin = Math.Min(margin, _layout.Lanes switch
            {
                32 => MapKernel<Vector512<ushort>, Lanes512>.Pass(view, _alpha, fetches, parity),
                16 => MapKernel<Vector256<ushort>, Lanes256>.Pass(view, _alpha, fetches, parity),
                _ => MapKernel<Vector128<ushort>, Lanes128>.Pass(view, _alpha, fetches, parity),
            });
        }

        GC.KeepAlive(this);
        return margin;
    }

    /// <summary>Brings the latest posteriors of a block to where the channel's values were put.</summary>
    public void GatherPosteriors(int block)
    {
        if (IsSecondNewer(block))
        {
            MapKernel<Vector128<ushort>, Lanes128>.Fetch(View(block, 0), _layout.Cells / Lanes128.Count);
            GC.KeepAlive(this);
        }
    }

    /// <summary>Packs the latest decisions of all the blocks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Decide(Span<byte> bytes)
    {
        int nibbles = 0;
        int packed = 0;
        for (int block = 0; block < _halves.Length; block++)
        {
            short* memory = _blocks + (block * _layout.Blank.Length);

            // By nibbles, because Link 24's blocks end in the middle of a byte.
            for (ReadOnlySpan<ushort> cells = _layout.BitCells[IsSecondNewer(block) ? 1 : 0]; cells.Length >= 4; cells = cells[4..])
            {
                packed = (packed << 4) | ((-memory[cells[0]] >>> 28) & 8) | ((-memory[cells[1]] >>> 28) & 4)
                    | ((-memory[cells[2]] >>> 28) & 2) | (-memory[cells[3]] >>> 31);
                bytes[nibbles++ >> 1] = (byte)packed;
            }
        }

        GC.KeepAlive(this);
    }

    private bool IsSecondNewer(int block) => _halves[block] > 0 && _halves[block] % 2 == 0;

    private Constituent View(int block, int constituent)
    {
        short* memory = _blocks + (block * _layout.Blank.Length);
        int firstCell = constituent * _layout.Cells;
        var twins = (ushort*)Unsafe.AsPointer(ref _layout.Twins[firstCell]);
        return new(memory, memory + firstCell, memory + _layout.RestStart(constituent), twins, _layout.Steps, _layout.Lanes);
    }
}
