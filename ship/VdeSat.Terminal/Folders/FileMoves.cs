using VdeSat.Files;
using VdeSat.Files.Storage;

namespace VdeSat.Terminal.Folders;

internal static class FileMoves
{
    /// <summary>Moves a file into a folder for good, numbering it if its name is taken, and gives the name that it got.</summary>
    public static string MoveInto(this Disk disk, string folder, string file)
    {
        Directory.CreateDirectory(folder);
        string name = Path.GetFileName(file);
        string brief = SafeFileName.From(name, "file");
        for (int copy = 2; Path.Exists(Path.Combine(folder, name)); copy++)
        {
            name = $"{Path.GetFileNameWithoutExtension(brief)} ({copy}){Path.GetExtension(brief)}";
        }

        // Without leave to overwrite, .NET may link and then unlink, and a kill in between would leave the file in both places.
        disk.Move(file, Path.Combine(folder, name));
        disk.SyncFolder(folder);
        return name;
    }
}
