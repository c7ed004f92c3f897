using System.Diagnostics;
using System.Runtime.InteropServices;

namespace VdeSat.Radio.Driver;

/// <summary>The host's clocks, in nanoseconds.</summary>
public interface ITimeSource
{
    /// <summary>A clock that runs at UTC's rate and never steps.</summary>
    long SteadyNs { get; }

    /// <summary>Unix time, which repeats or skips a second at a leap second.</summary>
    long UtcNs { get; }

    TimeStatus ReadStatus();
}

/// <summary>What the host's time service says.</summary>
/// <param name="IsSynchronised">Whether it has told the kernel that it follows a reference.</param>
/// <param name="LeapSeconds">1 or −1 if a second is to be inserted or dropped at the coming UTC midnight.</param>
public readonly record struct TimeStatus(bool IsSynchronised, int LeapSeconds)
{
    /// <summary>The kernel's bound on the clock's error, where there is one to read.</summary>
    public double? MaxErrorS { get; init; }
}

/// <summary>The operating system's clocks, with UTC moved by <paramref name="offset"/> to replay another date.</summary>
public sealed partial class SystemTime(TimeSpan offset = default) : ITimeSource
{
    // adjtimex(2) returns these.
    private const int InsertsLeap = 1;
    private const int DropsLeap = 2;
    private const int Unsynchronised = 5;

    // The bits of its status, which tell of a leap while the result is taken up by "unsynchronised".
    private const int InsertFlag = 0x10;
    private const int DropFlag = 0x20;

    // Places in struct timex, in C longs.
    private const int MaxErrorAt = 3;
    private const int StatusAt = 5;
    private const int TimexLongs = 64;

    public long SteadyNs => (long)((Int128)Stopwatch.GetTimestamp() * 1_000_000_000 / Stopwatch.Frequency);

    public long UtcNs => (DateTime.UtcNow - DateTime.UnixEpoch + offset).Ticks * 100;

    public unsafe TimeStatus ReadStatus()
    {
        if (!OperatingSystem.IsLinux())
        {
            return default;
        }

        // A zeroed struct timex only reads; it has 208 bytes on 64-bit Linux.
        nint* timex = stackalloc nint[TimexLongs];
        new Span<nint>(timex, TimexLongs).Clear();
        int state = AdjustTime(timex);
        int flags = *(int*)(timex + StatusAt);
        int leap = state switch
        {
            InsertsLeap => 1,
            DropsLeap => -1,
            Unsynchronised when (flags & InsertFlag) != 0 => 1,
            Unsynchronised when (flags & DropFlag) != 0 => -1,
            _ => 0,
        };
        return new TimeStatus(state is >= 0 and not Unsynchronised, offset == TimeSpan.Zero ? leap : 0)
        {
            MaxErrorS = state < 0 ? null : timex[MaxErrorAt] / 1e6,
        };
    }

    [LibraryImport("libc", EntryPoint = "adjtimex")]
    private static unsafe partial int AdjustTime(nint* timex);
}
