using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using System.Text;

namespace VdeSat.Gateway.Drop;

/// <summary>
/// Notices files that were written under their marked name instead of being renamed to it. That would work until the day that an
/// upload broke off, so it is refused from the first.
/// </summary>
internal sealed class InPlaceUploads : IDisposable
{
    private readonly FileSystemWatcher _watcher;
    private readonly ConcurrentDictionary<string, bool> _paths = new();

    public InPlaceUploads(string root, string mark)
    {
        _watcher = new FileSystemWatcher(root, "*" + mark) { IncludeSubdirectories = true, NotifyFilter = NotifyFilters.Size };
        _watcher.Changed += (_, change) => _paths[change.FullPath] = true;
        _watcher.EnableRaisingEvents = true;
    }

    /// <summary>
    /// Finds what the watcher cannot: a write while the gateway was stopped, or in a subfolder too new to be watched. A rename stamps
    /// both the file's inode and its folder, so a file whose last change is a write, later than the folder's, was not renamed.
    /// </summary>
    public void Inspect(string path)
    {
        if (Times(path) is { } file && Times(Path.GetDirectoryName(path)!) is { } folder
            && file.Changed == file.Written && file.Written > folder.Written)
        {
            _paths[path] = true;
        }
    }

    public bool Contains(string path) => _paths.ContainsKey(path);

    public void Forget(string path) => _paths.TryRemove(path, out _);

    public void ForgetMissing()
    {
        foreach (string gone in _paths.Keys.Where(path => !File.Exists(path)))
        {
            Forget(gone);
        }
    }

    public void Dispose() => _watcher.Dispose();

    // .NET has no call for an inode's change time. Linux's struct statx is the same on every processor.
    private static (Int128 Changed, Int128 Written)? Times(string path)
    {
        const int CurrentFolder = -100, NoFollow = 0x100, BothTimes = 0xc0, ChangedAt = 96, WrittenAt = 112;
        byte[] status = new byte[256];
        Int128 Nanoseconds(int at) => ((Int128)BitConverter.ToInt64(status, at) * 1_000_000_000) + BitConverter.ToUInt32(status, at + 8);

        return OperatingSystem.IsLinux() && Statx(CurrentFolder, Encoding.UTF8.GetBytes(path + "\0"), NoFollow, BothTimes, status) == 0
            && (BitConverter.ToInt32(status) & BothTimes) == BothTimes
            ? (Nanoseconds(ChangedAt), Nanoseconds(WrittenAt))
            : null;
    }

    [DllImport("libc", EntryPoint = "statx")]
    [DefaultDllImportSearchPaths(DllImportSearchPath.SafeDirectories)]
    private static extern int Statx(int folder, byte[] path, int flags, int mask, [Out] byte[] status);
}
