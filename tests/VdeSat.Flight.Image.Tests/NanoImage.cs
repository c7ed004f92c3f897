using Mono.Cecil;

namespace VdeSat.Flight.Image.Tests;

/// <summary>The assemblies that were built against nanoFramework's core library.</summary>
internal static class NanoImage
{
    public static readonly string Folder = Path.Combine(AppContext.BaseDirectory, "nano");

    public static ModuleDefinition Read(string file)
    {
        var resolver = new DefaultAssemblyResolver();
        Array.ForEach(resolver.GetSearchDirectories(), resolver.RemoveSearchDirectory);
        resolver.AddSearchDirectory(Folder);
        return ModuleDefinition.ReadModule(Path.Combine(Folder, file), new ReaderParameters { AssemblyResolver = resolver, InMemory = true });
    }
}
