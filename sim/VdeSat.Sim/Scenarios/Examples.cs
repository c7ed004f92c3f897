using System.Reflection;
using VdeSat.Files;

namespace VdeSat.Sim.Scenarios;

/// <summary>The scenarios that come with the product, so that an installed command needs no checkout.</summary>
public static class Examples
{
    private const string Prefix = "examples/";
    private const string SchemaName = "scenario.schema.json";

    private static readonly Assembly Home = typeof(Examples).Assembly;

    /// <summary>A file that ends in <c>.board.yaml</c> is a scenario's board, and no example itself.</summary>
    public static IReadOnlyList<string> All { get; } =
    [
        .. FileNames().Where(file => file.EndsWith(".yaml", StringComparison.Ordinal) && !file.EndsWith(".board.yaml", StringComparison.Ordinal))
            .Select(file => file[..^".yaml".Length]),
    ];

    /// <summary>
    /// Writes an example, or with no name the commented starter, with the files that it names and the schema beside it. It overwrites
    /// nothing.
    /// </summary>
    public static void Write(string? name, string path)
    {
        string? known = All.FirstOrDefault(example => Names.Fold(example) == Names.Fold(Path.GetFileNameWithoutExtension(name ?? "")));
        if (name is not null && known is null)
        {
            throw new InputException($"there is no example {InputException.Quote(name)}; {Names.Hint(name, All)}");
        }

        if (Path.Exists(path))
        {
            throw new InputException(path, 0, "this exists already; name another file");
        }

        string folder = Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!).FullName;
        using var reader = new StreamReader(Home.GetManifestResourceStream(known is null ? "starter.yaml" : $"{Prefix}{known}.yaml")!);
        string text = reader.ReadToEnd().Replace("../" + SchemaName, SchemaName, StringComparison.Ordinal);
        File.WriteAllText(path, text);
        IEnumerable<string> named = FileNames().Append(SchemaName).Where(file => text.Contains(file, StringComparison.Ordinal));
        foreach (string file in named.Where(file => !Path.Exists(Path.Combine(folder, file))))
        {
            using Stream content = Home.GetManifestResourceStream(file == SchemaName ? file : Prefix + file)!;
            using FileStream copy = File.Create(Path.Combine(folder, file));
            content.CopyTo(copy);
        }
    }

    /// <summary>Unpacks an example into a scratch folder for as long as some work takes.</summary>
    public static async Task<T> UseAsync<T>(string name, Func<string, Task<T>> work)
    {
        DirectoryInfo scratch = Directory.CreateTempSubdirectory("vdesat-example-");
        try
        {
            string path = Path.Combine(scratch.FullName, "example.yaml");
            Write(name, path);
            return await work(path);
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    private static IEnumerable<string> FileNames() => Home.GetManifestResourceNames()
        .Where(resource => resource.StartsWith(Prefix, StringComparison.Ordinal))
        .Select(resource => resource[Prefix.Length..]).Order(StringComparer.Ordinal);
}
