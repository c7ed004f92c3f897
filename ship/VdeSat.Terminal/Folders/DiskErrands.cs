using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;
using VdeSat.Files.Storage;

namespace VdeSat.Terminal.Folders;

/// <summary>Passes work between the terminal's thread, which must never wait for the disk, and the disk's thread.</summary>
internal sealed class DiskErrands(Disk disk)
{
    private readonly ConcurrentQueue<Action> _forTerminal = new();
    private int _unfinished;

    public bool IsIdle => Volatile.Read(ref _unfinished) == 0;

    /// <summary>From the terminal's thread. What the work throws comes out of <see cref="Poll"/>.</summary>
    public void OnDisk(Action work)
    {
        Interlocked.Increment(ref _unfinished);
        disk.Start(() =>
        {
            try
            {
                work();
            }
            catch (Exception e)
            {
                OnTerminal(ExceptionDispatchInfo.Capture(e).Throw);
            }

            Interlocked.Decrement(ref _unfinished);
        });
    }

    /// <summary>From any thread. The work is done in the next <see cref="Poll"/>.</summary>
    public void OnTerminal(Action work) => _forTerminal.Enqueue(work);

    public void Poll()
    {
        while (_forTerminal.TryDequeue(out Action? work))
        {
            work();
        }
    }
}
