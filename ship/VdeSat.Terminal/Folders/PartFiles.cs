using System.Globalization;
using Microsoft.Win32.SafeHandles;
using VdeSat.Envelopes;
using VdeSat.Files.Storage;

namespace VdeSat.Terminal.Folders;

/// <summary>The large files that are arriving, each as <c>state/parts/SOURCE-TRANSACTION-verified</c> or <c>-plain</c>.</summary>
internal sealed class PartFiles(string folder, Disk disk)
{
    private const string Verified = "verified";
    private const string Plain = "plain";

    // A file that has had no part for this long has been given up ashore.
    private static readonly TimeSpan Lifetime = TimeSpan.FromDays(60);

    private readonly string _folder = Path.Combine(folder, "state", "parts");

    /// <summary>Drops the files that were abandoned, and says how much there is of the others. A part that a kill cut short comes again.</summary>
    public List<(FileKey File, int Bytes)> Recover()
    {
        List<(FileKey, int)> found = [];
        foreach (FileInfo file in Directory.Exists(_folder) ? new DirectoryInfo(_folder).GetFiles() : [])
        {
            if (DateTime.UtcNow - file.LastWriteTimeUtc > Lifetime)
            {
                file.Delete();
            }
            else if (file.Name.Split('-') is [string first, string second, Verified or Plain] words
                && uint.TryParse(first, CultureInfo.InvariantCulture, out uint source) && uint.TryParse(second, CultureInfo.InvariantCulture, out uint id))
            {
                found.Add((new FileKey(source, id, words[^1] == Verified), (int)Math.Min(file.Length, FilePart.MaxFileBytes)));
            }
        }

        return found;
    }

    /// <summary>Puts a part on the disk, and says whether it was its file's last.</summary>
    public bool Add(ReceivedMessage part)
    {
        (int offset, int fileBytes) = part.Part!.Value;
        bool isLast = offset + part.Content.Length == fileBytes;
        Directory.CreateDirectory(_folder);
        string path = PathOf(part);
        using SafeFileHandle file = File.OpenHandle(path, offset == 0 ? FileMode.OpenOrCreate : FileMode.Open, FileAccess.Write);
        disk.Write(path, file, [part.Content], offset);
        if (isLast)
        {
            System.IO.RandomAccess.SetLength(file, fileBytes);
        }

        disk.Sync(path, file);
        disk.SyncFolder(_folder);
        disk.SyncFolder(Path.GetDirectoryName(_folder)!);
        return isLast;
    }

    /// <summary>Copies a whole file. The parts stay until the copy is recorded, so that a kill loses nothing.</summary>
    public void CopyTo(ReceivedMessage lastPart, string path)
    {
        File.Copy(PathOf(lastPart), path, overwrite: true);
        using SafeFileHandle file = File.OpenHandle(path, FileMode.Open, FileAccess.Write);
        disk.Sync(path, file);
        disk.SyncFolder(Path.GetDirectoryName(path)!);
    }

    public void Delete(ReceivedMessage lastPart) => File.Delete(PathOf(lastPart));

    private string PathOf(ReceivedMessage part) =>
        Path.Combine(_folder, $"{part.Source.Value:D9}-{part.TransactionId}-{(part.IsVerified ? Verified : Plain)}");
}
