namespace VdeSat.Fuzz.Tests;

/// <summary>A folder for one input, in memory where the system has such a place.</summary>
internal sealed class Scratch : IDisposable
{
    private static readonly string Parent =
        Environment.GetEnvironmentVariable("VDESAT_FUZZ_SCRATCH") ?? (Directory.Exists("/dev/shm") ? "/dev/shm" : Path.GetTempPath());

    public string Folder { get; } = Directory.CreateDirectory(Path.Combine(Parent, $"vdesat-fuzz-{Guid.NewGuid():N}")).FullName;

    public string this[string name] => Path.Combine(Folder, name);

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}
