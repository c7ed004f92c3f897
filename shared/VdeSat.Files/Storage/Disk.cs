using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace VdeSat.Files.Storage;

/// <summary>
/// Every write, sync and rename of a payload's or a ship's store, and the thread that waits for them. A test overrides these to make
/// one fail, tear or hang, and overrides <see cref="Start"/> to hold work back on a simulated clock.
/// </summary>
/// <param name="inBackground">Whether work runs on a thread of its own. A simulation runs it at once, so that a seed repeats.</param>
public class Disk(bool inBackground = false)
{
    // Looked up in the whole process and not in libc alone, so that a library preloaded to slow or fail the disk is obeyed.
    private static readonly Lazy<SyncCall> FileSync = new(() =>
        Marshal.GetDelegateForFunctionPointer<SyncCall>(NativeLibrary.GetExport(NativeLibrary.GetMainProgramHandle(), "fsync")));

    private Task _last = Task.CompletedTask;

    [UnmanagedFunctionPointer(CallingConvention.Cdecl, SetLastError = true)]
    private delegate int SyncCall(SafeFileHandle file);

    /// <summary>The real disk, which keeps its caller waiting.</summary>
    public static Disk Direct { get; } = new();

    /// <summary>The time by which folders are watched. It is real even where a station's clock runs fast, since their writers are.</summary>
    public virtual TimeProvider Time => TimeProvider.System;

    /// <summary>Runs work after all that was started before. The work catches its own exceptions. One thread at a time starts it.</summary>
    public virtual void Start(Action work)
    {
        if (inBackground)
        {
            _last = _last.ContinueWith(_ => work(), CancellationToken.None, TaskContinuationOptions.LongRunning, TaskScheduler.Default);
        }
        else
        {
            work();
        }
    }

    /// <summary>Waits for the work that has been started, and says whether it ended in time.</summary>
    public bool Wait(TimeSpan patience) => _last.Wait(patience);

    public virtual void Write(string path, SafeFileHandle file, IReadOnlyList<ReadOnlyMemory<byte>> pieces, long offset)
    {
        try
        {
            RandomAccess.Write(file, pieces, offset);
        }
        catch (ArgumentOutOfRangeException e)
        {
            // This is how .NET reports EFBIG.
            throw new IOException("The file has reached the largest size that the system allows.", e);
        }
    }

    /// <summary>Flushes a file or a folder.</summary>
    public virtual void Sync(string path, SafeFileHandle file)
    {
        if (!OperatingSystem.IsLinux())
        {
            RandomAccess.FlushToDisk(file);
            return;
        }

        // .NET's own flush returns as if all were well when fsync(2) fails. The last two mean a file system that has no such call.
        const int Interrupted = 4, Invalid = 22, NotSupported = 95;
        int error;
        do
        {
            error = FileSync.Value(file) == 0 ? 0 : Marshal.GetLastPInvokeError();
        }
        while (error == Interrupted);

        if (error is not (0 or Invalid or NotSupported))
        {
            throw new IOException($"{path}: {Marshal.GetPInvokeErrorMessage(error)}");
        }
    }

    /// <summary>Renames a file in one step, over any that has the name.</summary>
    public virtual void Move(string from, string to) => File.Move(from, to, overwrite: true);

    /// <summary>A new or renamed file survives a power cut only once its folder is flushed.</summary>
    public void SyncFolder(string folder)
    {
        using SafeFileHandle? handle = DurableFile.OpenFolder(folder);
        if (handle is not null)
        {
            Sync(folder, handle);
        }
    }
}
