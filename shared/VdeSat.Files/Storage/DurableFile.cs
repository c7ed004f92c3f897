using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace VdeSat.Files.Storage;

/// <summary>Writes a file whole or not at all, and on disk by the time the call returns.</summary>
public static class DurableFile
{
    /// <summary>Writes a file that only its owner can read.</summary>
    public static void WriteSecret(string path, string text) => Write(path, Encoding.UTF8.GetBytes(text), ownerOnly: true);

    public static void Write(string path, ReadOnlySpan<byte> content, bool ownerOnly = false, Disk? disk = null)
    {
        disk ??= Disk.Direct;

        // A new name, so that a link which someone left in the folder is never followed.
        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        string draft = Path.Combine(folder, $".{RandomNumberGenerator.GetHexString(16, lowercase: true)}.part");
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write, BufferSize = 0 };
        if (ownerOnly && !OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        if (!Directory.Exists(folder))
        {
            throw new DirectoryNotFoundException($"{path}: the folder does not exist");
        }

        try
        {
            using (var file = new FileStream(draft, options))
            {
                disk.Write(draft, file.SafeFileHandle, [content.ToArray()], 0);
                disk.Sync(draft, file.SafeFileHandle);
            }

            disk.Move(draft, path);
            disk.SyncFolder(folder);
        }
        finally
        {
            File.Delete(draft);
        }
    }

    /// <summary>Waits until a file that was written in some other way is on disk, and throws if the disk refuses it.</summary>
    public static void Sync(string path)
    {
        using SafeFileHandle file = File.OpenHandle(path, access: FileAccess.Write);
        Disk.Direct.Sync(path, file);
    }

    /// <summary>A new or renamed file survives a power cut only once its folder is flushed.</summary>
    public static void SyncFolder(string folder) => Disk.Direct.SyncFolder(folder);

    /// <summary>Creates a folder if need be, and keeps other processes out of it until the result is disposed or this one dies.</summary>
    public static IDisposable Claim(string folder)
    {
        Directory.CreateDirectory(folder);
        string path = Path.Combine(folder, "lock");
        try
        {
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException e) when (File.Exists(path))
        {
            throw new IOException($"{folder}: another process is using this folder.", e);
        }
    }

    /// <summary>Opens a folder on Linux, which .NET has no call for. Elsewhere it gives null.</summary>
    public static SafeFileHandle? OpenFolder(string folder)
    {
        const int ReadOnlyAndCloseOnExec = 0x80000;
        if (!OperatingSystem.IsLinux())
        {
            return null;
        }

        int descriptor = Open(Encoding.UTF8.GetBytes(folder + "/\0"), ReadOnlyAndCloseOnExec);
        return descriptor >= 0
            ? new SafeFileHandle(descriptor, ownsHandle: true)
            : throw new IOException($"{folder}: {Marshal.GetLastPInvokeErrorMessage()}");
    }

    [DllImport("libc", EntryPoint = "open", SetLastError = true)]
    [DefaultDllImportSearchPaths(DllImportSearchPath.SafeDirectories)]
    private static extern int Open(byte[] path, int flags);
}
