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

    /// <summary>Returns the path of the file that holds the session.</summary>
    public string Write(Session session)
    {
        SessionKey key = session.Key;
        string name = SafeFileName.From(session.Datagram?.Name ?? "", $"session-{key.Source}-{key.Destination}-{key.Number}.bin");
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
                stream.Write(session.Content);
            }
            else if (file.Length != session.Content.Length || !File.ReadAllBytes(file.FullName).AsSpan().SequenceEqual(session.Content))
            {
                continue;
            }

            return Path.Join(_folder, file.Name);
        }
    }
}
