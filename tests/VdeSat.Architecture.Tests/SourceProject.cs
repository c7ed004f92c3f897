using System.Xml.Linq;

namespace VdeSat.Architecture.Tests;

/// <summary>A project outside <c>tests/</c>, as its project file describes it.</summary>
internal sealed class SourceProject
{
    private static readonly string[] TopFolders = ["shared", "flight", "ground", "ship", "sim", "hil", "cli"];

    private SourceProject(string path)
    {
        Name = Path.GetFileNameWithoutExtension(path);
        Folder = Path.GetDirectoryName(path)!;
        TopFolder = Path.GetRelativePath(Needs.Root, path).Split(Path.DirectorySeparatorChar)[0];
        Xml = XDocument.Load(path);
    }

    public static IReadOnlyList<SourceProject> All { get; } =
    [
        .. TopFolders.SelectMany(top => Directory.GetFiles(Path.Combine(Needs.Root, top), "*.csproj", SearchOption.AllDirectories))
            .Select(path => new SourceProject(path)),
    ];

    public string Name { get; }

    public string Folder { get; }

    public string TopFolder { get; }

    public XDocument Xml { get; }

    /// <summary>Every project that it refers to, directly or through others.</summary>
    public IEnumerable<SourceProject> Uses => Includes("ProjectReference")
        .Select(path => Named(Path.GetFileNameWithoutExtension(path)))
        .SelectMany(project => project.Uses.Append(project))
        .Distinct();

    public static SourceProject Named(string name) => All.Single(project => project.Name == name);

    public IEnumerable<string> Includes(string item) =>
        Xml.Descendants(item).SelectMany(element => element.Attribute("Include")?.Value.Split(';') ?? []);

    public IEnumerable<string> SourceFiles(string subfolder = "") =>
        Directory.GetFiles(Path.Combine(Folder, subfolder), "*.cs", SearchOption.AllDirectories)
            .Where(path => !Path.GetRelativePath(Folder, path).StartsWith("obj", StringComparison.Ordinal));
}
