using System.Runtime.Intrinsics;
using VdeSat.Codec;

namespace VdeSat.Modem.Turbo;

/// <summary>
/// Where each value of a block lies in the decoder's memory. The trellis, tail included, is cut into one window for each vector
/// lane, after padding at the front with known zeros. Memory holds both posteriors, and then the rest of each constituent.
/// </summary>
internal sealed class TurboLayout
{
    private const int Tail = TurboCode.TailClocks / 2;

    // What a shorter window learns from its neighbours comes too late, so it is passed over more than once.
    private const int GoodWindow = 96;

    private readonly int _padding;

    public TurboLayout(TurboCode code, int lanes)
    {
        Code = code;
        Lanes = lanes;
        Steps = (code.Bits + Tail + lanes - 1) / lanes;
        Passes = Steps < GoodWindow / 2 ? 2 : 1;
        _padding = Cells - code.Bits - Tail;

        // The cells of padding and tail belong to one constituent alone, so they are their own twin.
        Twins = GC.AllocateUninitializedArray<ushort>(2 * Cells, pinned: true);
        for (int cell = 0; cell < Twins.Length; cell++)
        {
            Twins[cell] = (ushort)cell;
        }

        BitCells = [new ushort[code.Bits], new ushort[code.Bits]];
        for (int clock = 0; clock < code.Bits; clock++)
        {
            int bit = code.Permute(clock);
            BitCells[0][bit] = Twins[Cells + Cell(clock)] = (ushort)Cell(bit);
            BitCells[1][bit] = Twins[Cell(bit)] = (ushort)(Cells + Cell(clock));
        }

        Blank = new short[2 * (Cells + RestLength)];
        Prepare(0);
        Prepare(1);
    }

    /// <summary>The lanes of the widest vectors that this processor runs well.</summary>
    public static int WidestLanes
    {
        get
        {
            if (Vector512.IsHardwareAccelerated)
            {
                return 32;
            }

            return Vector256.IsHardwareAccelerated ? 16 : 8;
        }
    }

    public TurboCode Code { get; }

    public int Lanes { get; }

    /// <summary>The length of a window.</summary>
    public int Steps { get; }

    /// <summary>The passes in half an iteration.</summary>
    public int Passes { get; }

    /// <summary>The length of each array of a constituent.</summary>
    public int Cells => Steps * Lanes;

    public int RestLength => Constituent.RestLength(Steps, Lanes);

    /// <summary>For each cell of the two posteriors, the cell of the other that holds the same bit. It is pinned.</summary>
    public ushort[] Twins { get; }

    /// <summary>For each of the two posteriors, the cell of each information bit.</summary>
    public ushort[][] BitCells { get; }

    /// <summary>A block's memory before the channel's values are added.</summary>
    public short[] Blank { get; }

    /// <summary>The most lanes, up to a limit, that leave windows of a good length.</summary>
    public static int LanesFor(TurboCode code, int widest) => widest > 8 && code.Bits < widest * GoodWindow ? LanesFor(code, widest / 2) : widest;

    /// <summary>The place in a block's memory of an encoder output, 0 to 5. The six tail clocks follow the block's.</summary>
    public int Place(int clock, int output)
    {
        int constituent = output / 3;
        int cell = Cell(clock >= Code.Bits + Tail ? clock - Tail : clock);
        return output % 3 == 0 ? (constituent * Cells) + cell : RestStart(constituent) + (output % 3 * Cells) + cell;
    }

    public int RestStart(int constituent) => (2 * Cells) + (constituent * RestLength);

    private int Cell(int clock) => ((clock + _padding) % Steps * Lanes) + ((clock + _padding) / Steps);

    private void Prepare(int constituent)
    {
        for (int clock = -_padding; clock < 0; clock++)
        {
            for (int output = 3 * constituent; output < 3 * (constituent + 1); output++)
            {
                Blank[Place(clock, output)] = -Constituent.MaxChannel;
            }
        }

        // Both ends of the trellis are in state 0. A link that sends no tail leaves those clocks erased, and so its end open.
        Span<short> borders = Blank.AsSpan(RestStart(constituent) + (3 * Cells), 2 * Constituent.States * (Lanes + 1));
        borders.Fill(Constituent.Bias);
        for (int state = 1; state < Constituent.States; state++)
        {
            borders[state * (Lanes + 1)] = Constituent.Impossible;
            borders[((Constituent.States + state) * (Lanes + 1)) + Lanes] = Constituent.Impossible;
        }
    }
}
