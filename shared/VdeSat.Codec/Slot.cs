namespace VdeSat.Codec;

/// <summary>
/// One slot of 80/3 ms, counted from 2000-01-01 UTC without leap seconds, so that slot 0 of every frame opens a UTC minute
/// (Annex 2 §1.2.2).
/// </summary>
public readonly struct Slot
{
    /// <summary>Slots in a frame, which is one UTC minute.</summary>
    public const int PerFrame = 2250;

    /// <summary>The length of a slot in seconds.</summary>
    public const double Seconds = 60.0 / PerFrame;

    /// <summary>Unix time at slot 0.</summary>
    public const long EpochUnixSeconds = 946_684_800;

    // Three slots are exactly 80 ms.
    private const long TicksPerThreeSlots = 800_000;
    private const long EpochUnixTicks = EpochUnixSeconds * 10_000_000;

    /// <summary>The slot with the given <see cref="Index"/>.</summary>
    public Slot(long index) => Index = index;

    /// <summary>Later than any real slot, with room left for arithmetic.</summary>
    public static Slot Never => new(long.MaxValue / 4);

    /// <summary>Slots since the epoch.</summary>
    public long Index { get; }

    /// <summary>Frames since the epoch.</summary>
    public long Frame => Index / PerFrame;

    /// <summary>The place in the frame, 0 to 2,249.</summary>
    public int InFrame => (int)(Index % PerFrame);

    /// <summary>The slot's epoch in Unix ticks of 100 ns, rounded up so that it lies inside the slot.</summary>
    public long UnixTicks => EpochUnixTicks + (((Index * TicksPerThreeSlots) + 2) / 3);

    /// <summary>The slot that holds a time in Unix ticks of 100 ns, from the year 2000 on.</summary>
    public static Slot FromUnixTicks(long ticks) => new((ticks - EpochUnixTicks) * 3 / TicksPerThreeSlots);

    /// <summary>A later slot.</summary>
    public static Slot operator +(Slot slot, long slots) => new(slot.Index + slots);

    /// <summary>An earlier slot.</summary>
    public static Slot operator -(Slot slot, long slots) => new(slot.Index - slots);

    /// <summary>The slots from <paramref name="right"/> to <paramref name="left"/>.</summary>
    public static long operator -(Slot left, Slot right) => left.Index - right.Index;

    /// <summary>Compares by time.</summary>
    public static bool operator ==(Slot left, Slot right) => left.Index == right.Index;

    /// <summary>Compares by time.</summary>
    public static bool operator !=(Slot left, Slot right) => left.Index != right.Index;

    /// <summary>Compares by time.</summary>
    public static bool operator <(Slot left, Slot right) => left.Index < right.Index;

    /// <summary>Compares by time.</summary>
    public static bool operator >(Slot left, Slot right) => left.Index > right.Index;

    /// <summary>Compares by time.</summary>
    public static bool operator <=(Slot left, Slot right) => left.Index <= right.Index;

    /// <summary>Compares by time.</summary>
    public static bool operator >=(Slot left, Slot right) => left.Index >= right.Index;

    /// <inheritdoc/>
    public override bool Equals(object? obj) => obj is Slot other && other.Index == Index;

    /// <inheritdoc/>
    public override int GetHashCode() => (int)(Index & int.MaxValue);

    /// <summary>The frame and the place in it.</summary>
    public override string ToString() => Frame.ToString() + "/" + InFrame.ToString();
}
