using VdeSat.Codec;
using VdeSat.Files;

namespace VdeSat.Monitor;

/// <summary>Writes whole sessions into one folder. It never replaces a file, and a session heard twice is written once.</summary>
internal sealed class SessionExtractor
{
    private readonly string _folder;

    public SessionExtractor(string folder)
    {
        _folder = File.Exists(folder) || string.IsNullOrWhiteSpace(folder)
            ? throw new InputException($"--extract: {InputException.Quote(folder)} is not a folder")
            : folder;
        Directory.CreateDirectory(folder);
    }

    /// <summary>Returns the path of the file that holds one of a session's messages.</summary>
    public string Write(SessionKey key, SessionItem item)
    {
        string segment = item is { Datagram: null, SequenceId: { } id } ? $"-segment-{id}" : "";
        string name = SafeFileName.From(item.Datagram?.Name ?? "", $"session-{key.Source}-{key.Destination}-{key.Number}{segment}.bin");
        return Write(name, item.Content);
    }

    /// <summary>Returns the path of the file that holds some content, under a safe name or a numbered one like it.</summary>
    public string Write(string name, byte[] content)
    {
        for (int copy = 1; ; copy++)
        {
            string numbered = copy == 1 ? name : $"{Path.GetFileNameWithoutExtension(name)}-{copy}{Path.GetExtension(name)}";
            var file = new FileInfo(Path.Join(_folder, numbered));
            if (file.LinkTarget is not null || Directory.Exists(file.FullName))
            {
                continue;
            }

            if (!file.Exists)
            {
                using FileStream stream = file.Open(FileMode.CreateNew, FileAccess.Write);
                stream.Write(content);
            }
            else if (file.Length != content.Length || !File.ReadAllBytes(file.FullName).AsSpan().SequenceEqual(content))
            {
                continue;
            }

            return Path.Join(_folder, file.Name);
        }
    }
}
