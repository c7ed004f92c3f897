using System.Runtime.InteropServices;
using System.Text;

namespace VdeSat.Files.Storage;

/// <summary>File operations that hold through a kill or a power cut.</summary>
internal static class DurableFile
{
    public static void Write(string path, ReadOnlySpan<byte> bytes)
    {
        using var file = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.None, bufferSize: 0);
        file.Write(bytes);
        file.Flush(flushToDisk: true);
    }

    /// <summary>Puts a folder's entries on disk, without which a new or renamed file can vanish. .NET has no call for it.</summary>
    public static void SyncFolder(string folder)
    {
        // Windows journals its folders by itself, and some file systems cannot sync one, so a failure here is no error.
        if (!OperatingSystem.IsWindows() && Open(Encoding.UTF8.GetBytes(folder + '\0'), 0) is >= 0 and int descriptor)
        {
            _ = Sync(descriptor);
            _ = Close(descriptor);
        }
    }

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

    [DllImport("libc", EntryPoint = "open")]
    private static extern int Open(byte[] path, int flags);

    [DllImport("libc", EntryPoint = "fsync")]
    private static extern int Sync(int descriptor);

    [DllImport("libc", EntryPoint = "close")]
    private static extern int Close(int descriptor);
}
