using System.Runtime.InteropServices;

namespace VdeSat.Campaign.Tests.Surroundings;

/// <summary>
/// Puts faults under the gateway's SQLite, which lets a program replace the system calls that it makes (sqlite3_vfs.xSetSystemCall).
/// It is for Linux, where SQLite writes with one call.
/// </summary>
internal static unsafe class SqliteWrites
{
    // In sqlite3_vfs: three ints, which take two words, and then 16 pointers.
    private const int SetSystemCallWord = 18;
    private const int InputOutputError = 5;
    private const int NoSpace = 28;

    [ThreadStatic]
    private static WriteFaults? _faults;

    static SqliteWrites()
    {
        nint* vfs = FindVfs(0);
        var set = (delegate* unmanaged<nint*, byte*, void*, int>)vfs[SetSystemCallWord];
        fixed (byte* wide = "pwrite64\0"u8, narrow = "pwrite\0"u8)
        {
            delegate* unmanaged<int, byte*, nint, long, nint> write = &Write;
            if (set(vfs, wide, write) != 0 || set(vfs, narrow, write) != 0)
            {
                throw new PlatformNotSupportedException("This SQLite does not let its writes be replaced.");
            }
        }
    }

    /// <summary>Runs work whose writes, on this thread, meet these faults.</summary>
    public static void Under(WriteFaults faults, Action work)
    {
        _faults = faults;
        try
        {
            work();
        }
        finally
        {
            _faults = null;
        }
    }

    [UnmanagedCallersOnly]
    private static nint Write(int descriptor, byte* bytes, nint count, long offset)
    {
        WriteFate fate = _faults?.Decide("a write", (int)count) ?? new WriteFate((int)count, Fails: false);
        nint written = RealWrite(descriptor, bytes, fate.Bytes, offset);

        // A process that dies just after a write has still made it, and if that was a commit's last, the commit stands.
        if (!fate.Fails || fate.Bytes == count)
        {
            return written;
        }

        Marshal.SetLastSystemError(_faults!.Full.IsOn ? NoSpace : InputOutputError);
        return -1;
    }

    [DllImport("e_sqlite3", EntryPoint = "sqlite3_vfs_find")]
    private static extern nint* FindVfs(nint name);

    [DllImport("libc", EntryPoint = "pwrite")]
    private static extern nint RealWrite(int descriptor, byte* bytes, nint count, long offset);
}
