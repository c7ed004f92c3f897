using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace VdeSat.Terminal.Folders;

/// <summary>Tells which files in a folder are whole: not under a draft's name, unchanged for a while, and not open for writing.</summary>
internal sealed class RestingFiles(TimeProvider time)
{
    private static readonly TimeSpan Rest = TimeSpan.FromSeconds(1);

    // An empty file is most often one whose writer has yet to begin.
    private static readonly TimeSpan RestWhenEmpty = TimeSpan.FromSeconds(10);

    private static readonly string[] DraftEndings = [".part", ".partial", ".filepart", ".crdownload", ".tmp", ".swp", "~"];

    private Dictionary<string, (long Length, DateTime Written, long Since)> _seen = [];

    /// <summary>Those that are ready, oldest first.</summary>
    public List<FileInfo> Among(IEnumerable<FileInfo> files)
    {
        var before = _seen;
        _seen = [];
        var ready = new List<FileInfo>();
        foreach (FileInfo file in files.Where(file => file.Exists && !IsDraft(file.Name)))
        {
            bool unchanged = before.TryGetValue(file.FullName, out var last) && (last.Length, last.Written) == (file.Length, file.LastWriteTimeUtc);
            long since = unchanged ? last.Since : time.GetTimestamp();
            _seen[file.FullName] = (file.Length, file.LastWriteTimeUtc, since);
            if (time.GetElapsedTime(since) >= (file.Length > 0 ? Rest : RestWhenEmpty))
            {
                ready.Add(file);
            }
        }

        return [.. ready.OrderBy(file => file.LastWriteTimeUtc).ThenBy(file => file.Name, StringComparer.Ordinal)];
    }

    /// <summary>Whether some process may still write to the file, however long it has paused.</summary>
    public static bool IsOpenForWriting(FileInfo file)
    {
        if (!OperatingSystem.IsLinux())
        {
            try
            {
                file.Open(FileMode.Open, FileAccess.Read, FileShare.None).Dispose();
                return false;
            }
            catch (IOException)
            {
                return true;
            }
        }

        // fcntl(2): a read lease is refused with EAGAIN exactly when the file is open for writing. Only the file's owner or root may
        // ask. A writer who comes during the lease raises a signal, so SIGURG, which does nothing, takes the place of the fatal SIGIO.
        const int NonBlocking = 0x800, SetSignal = 10, Urgent = 23, SetLease = 1024, ReadLease = 0, TryAgain = 11;
        int descriptor = Open(System.Text.Encoding.UTF8.GetBytes(file.FullName + '\0'), NonBlocking);
        using var handle = new SafeFileHandle(descriptor, ownsHandle: descriptor >= 0);
        return Control(descriptor, SetSignal, Urgent) == 0 && Control(descriptor, SetLease, ReadLease) != 0
            && Marshal.GetLastPInvokeError() == TryAgain;
    }

    private static bool IsDraft(string name) =>
        name[0] is '.' or '~' || DraftEndings.Any(ending => name.EndsWith(ending, StringComparison.OrdinalIgnoreCase));

    [DllImport("libc", EntryPoint = "open")]
    private static extern int Open(byte[] path, int flags);

    [DllImport("libc", EntryPoint = "fcntl", SetLastError = true)]
    private static extern int Control(int descriptor, int command, int argument);
}
