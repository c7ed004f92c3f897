using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;

namespace VdeSat.Gateway;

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
            SyncFolder(folder);
        }
        finally
        {
            File.Delete(draft);
        }
    }

    /// <summary>A rename survives a power cut only once its folder is flushed, which .NET has no call for.</summary>
    private static void SyncFolder(string folder)
    {
        if (OperatingSystem.IsLinux() && Open(Encoding.UTF8.GetBytes(folder + '\0'), 0) is >= 0 and int descriptor)
        {
            using var handle = new Microsoft.Win32.SafeHandles.SafeFileHandle(descriptor, ownsHandle: true);
            RandomAccess.FlushToDisk(handle);
        }
    }

    [DllImport("libc", EntryPoint = "open")]
    [DefaultDllImportSearchPaths(DllImportSearchPath.SafeDirectories)]
    private static extern int Open(byte[] path, int flags);
}
