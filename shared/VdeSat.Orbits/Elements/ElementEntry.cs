namespace VdeSat.Orbits;

/// <summary>One entry of a file: its elements, or why they cannot be read. A bad entry keeps its identity so that it can be asked for.</summary>
internal sealed record ElementEntry(string Name, int Number, int Line, OrbitalElements? Elements, string? Problem)
{
    public static ElementEntry Of(OrbitalElements elements, int line) => elements.Fault() is { } fault
        ? Bad(elements.Name, elements.CatalogueNumber, line, fault)
        : new(elements.Name, elements.CatalogueNumber, line, elements, null);

    public static ElementEntry Bad(string name, int number, int line, string problem) => new(name, number, line, null, problem);
}
