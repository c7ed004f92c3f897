using System.Globalization;
using VdeSat.Flight.Control;

namespace VdeSat.Flight.Host.Safety;

/// <summary>
/// The retained word, as the ending of an empty file's name, so that changing it needs no room. In a file system in memory it
/// outlives the process but not the computer's power.
/// </summary>
/// <param name="folder">Where the file is, or null to retain nothing.</param>
/// <param name="storeId">Ties the word to one store.</param>
internal sealed class RetainedFile(string? folder, ulong storeId) : IRetainedWord
{
    private readonly string _stem = $"retained-{storeId:x16}";
    private readonly Lock _gate = new();
    private int? _written;

    /// <summary>A folder in memory that only this user can write to, or null if there is none.</summary>
    public static string? FindVolatileFolder()
    {
        const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;
        if (Environment.GetEnvironmentVariable("RUNTIME_DIRECTORY") is { Length: > 0 } fromSystemd)
        {
            return fromSystemd.Split(':')[0];
        }

        if (!OperatingSystem.IsLinux() || !Directory.Exists("/dev/shm"))
        {
            return null;
        }

        try
        {
            // Setting the mode fails on a folder that another user has made under this name.
            DirectoryInfo own = Directory.CreateDirectory($"/dev/shm/vdesat-payload-{Environment.UserName}", OwnerOnly);
            if (own.LinkTarget is not null)
            {
                return null;
            }

            own.UnixFileMode = OwnerOnly;
            return own.FullName;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    public int Read()
    {
        try
        {
            return Files() is [string only] && int.TryParse(Path.GetExtension(only)[1..], CultureInfo.InvariantCulture, out int word) ? word : 0;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return 0;
        }
    }

    public void Write(int word)
    {
        lock (_gate)
        {
            if (folder is null || word == _written)
            {
                return;
            }

            try
            {
                // The old word goes first: with none, the next start doubts, which is the safe side.
                _written = null;
                Array.ForEach(Files(), File.Delete);
                if (word != 0)
                {
                    File.OpenHandle(Path.Combine(folder, $"{_stem}.{word}"), FileMode.CreateNew, FileAccess.Write).Dispose();
                }

                _written = word;
            }
            catch (Exception e) when (e is IOException or UnauthorizedAccessException)
            {
                // The next change tries again.
            }
        }
    }

    private string[] Files() => folder is null ? [] : Directory.GetFiles(folder, $"{_stem}.?*");
}
