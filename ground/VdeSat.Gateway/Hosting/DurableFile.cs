using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace VdeSat.Gateway.Hosting;

/// <summary>Writes a file whole or not at all, and on disk by the time the call returns.</summary>
internal static class DurableFile
{
    /// <summary>Writes a file that only its owner can read.</summary>
    public static void WriteSecret(string path, string text) => Write(path, Encoding.UTF8.GetBytes(text), ownerOnly: true);

    public static void Write(string path, ReadOnlySpan<byte> content, bool ownerOnly = false)
    {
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
                file.Write(content);
                file.Flush(flushToDisk: true);
            }

            File.Move(draft, path, overwrite: true);

            // A rename survives a power cut only once its folder is flushed.
            using SafeFileHandle? handle = OpenFolder(folder);
            if (handle is not null)
            {
                RandomAccess.FlushToDisk(handle);
            }
        }
        finally
        {
            File.Delete(draft);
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
