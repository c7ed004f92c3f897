namespace VdeSat.Tests.Support;

/// <summary>What a test needs from outside the build. A missing need skips a <c>[SkippableFact]</c>, and fails it in CI.</summary>
internal static class Needs
{
    private static readonly string[] SystemFolders = ["/usr/sbin", "/sbin"];

    /// <summary>The folder that holds <c>VdeSat.sln</c>.</summary>
    public static string Root { get; } = FindRoot();

    /// <summary>The path of a file in the reference folder beside the checkout. A plain clone has no such folder, and skips in CI too.</summary>
    public static string Reference(string relativePath)
    {
        string folder = Path.GetFullPath(Path.Combine(Root, "..", "shared"));
        Skip.IfNot(Directory.Exists(folder), $"Needs the reference file ../shared/{relativePath}.");
        string path = Path.GetFullPath(Path.Combine(folder, relativePath));
        That(Path.Exists(path), $"the reference file ../shared/{relativePath}");
        return path;
    }

    /// <summary>The path of an installed program.</summary>
    public static string Program(string name, params string[] otherFolders)
    {
        string? path = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Concat(SystemFolders).Concat(otherFolders)
            .Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
        That(path is not null, $"the program {name}");
        return path!;
    }

    public static void That(bool present, string what)
    {
        Assert.True(present || Environment.GetEnvironmentVariable("VDESAT_NO_SKIPS") is null, $"CI must provide {what}.");
        Skip.IfNot(present, $"Needs {what}.");
    }

    private static string FindRoot()
    {
        DirectoryInfo? folder = new(AppContext.BaseDirectory);
        while (folder is not null && !File.Exists(Path.Combine(folder.FullName, "VdeSat.sln")))
        {
            folder = folder.Parent;
        }

        return folder?.FullName ?? throw new InvalidOperationException("The tests must run inside the checkout.");
    }
}
