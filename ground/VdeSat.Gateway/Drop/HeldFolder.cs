using Microsoft.Win32.SafeHandles;
using VdeSat.Files.Storage;

namespace VdeSat.Gateway.Drop;

/// <summary>
/// A folder in which someone else can write. On Linux it is held open and reached through its descriptor, so that swapping it or a
/// file in it for a link, between a check and a use, leads the gateway nowhere else.
/// </summary>
internal sealed class HeldFolder : IDisposable
{
    private readonly SafeFileHandle? _handle;
    private readonly string _path;

    /// <param name="path">The folder, with no link in its path.</param>
    public HeldFolder(string path)
    {
        _path = path;
        _handle = DurableFile.OpenFolder(path);
        if (_handle is not null && PathOf(_handle) != path)
        {
            _handle.Dispose();
            throw new IOException($"{path} is a link");
        }
    }

    public string this[string name] => Path.Combine(_handle is null ? _path : Descriptor(_handle), name);

    /// <summary>The path of a folder, without the links that lead to it.</summary>
    public static string Resolve(string path)
    {
        using SafeFileHandle? handle = DurableFile.OpenFolder(path);
        return handle is null ? Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)) : PathOf(handle);
    }

    public byte[] Read(string name, int maxBytes)
    {
        using SafeFileHandle file = Open(name);
        RefusedException.Unless(_handle is null || PathOf(file) == Path.Combine(_path, name), "a link cannot be sent");
        long length = RandomAccess.GetLength(file);
        if (length > maxBytes)
        {
            throw new RefusedException(Refusal.TooLarge, $"the file has {length} bytes, and the limit is {maxBytes}");
        }

        using var stream = new FileStream(file, FileAccess.Read);
        byte[] content = new byte[length];
        stream.ReadExactly(content);
        return content;
    }

    public void Dispose() => _handle?.Dispose();

    private static string Descriptor(SafeFileHandle handle) => $"/proc/self/fd/{handle.DangerousGetHandle()}";

    private static string PathOf(SafeFileHandle handle) => new FileInfo(Descriptor(handle)).LinkTarget ?? "";

    private SafeFileHandle Open(string name)
    {
        try
        {
            return File.OpenHandle(this[name], share: FileShare.ReadWrite);
        }
        catch (UnauthorizedAccessException e)
        {
            throw new RefusedException(Refusal.Invalid, "the gateway may not read the file; chmod it to 640", e);
        }
    }
}
