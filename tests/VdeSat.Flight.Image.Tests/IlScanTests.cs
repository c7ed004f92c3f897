using Mono.Cecil;

namespace VdeSat.Flight.Image.Tests;

public class IlScanTests
{
    // Each of these was read, and its divisor cannot be zero.
    private static readonly (Hazard, string)[] Reviewed =
    [
        (Hazard.Division, "Waveform.get_DurationS"),
        (Hazard.Division, "DopplerTables.At"),
        (Hazard.Division, "DopplerTables.Shift"),
    ];

    [Theory]
    [InlineData("VdeSat.Codec.dll")]
    [InlineData("VdeSat.Flight.dll")]
    [InlineData("VdeSat.Flight.Control.dll")]
    [InlineData("VdeSat.Flight.Image.exe")]
    public void The_image_holds_nothing_that_breaks_on_nanoCLR(string file)
    {
        using ModuleDefinition module = NanoImage.Read(file);
        Assert.All(module.AssemblyReferences, reference => Assert.True(reference.Name.StartsWith("VdeSat.", StringComparison.Ordinal)
            || (reference.Name, reference.Version.Major) == ("mscorlib", 1), reference.FullName));
        string findings = string.Join('\n', module.Types.SelectMany(IlScan.Of).Except(Reviewed));
        Assert.True(findings.Length == 0, $"See docs/porting.md for why these break on nanoCLR:\n{findings}");
    }

    [Fact]
    public void The_scan_catches_a_specimen_of_every_hazard_and_passes_harmless_code()
    {
        var resolver = new DefaultAssemblyResolver();
        resolver.AddSearchDirectory(AppContext.BaseDirectory);
        using var module = ModuleDefinition.ReadModule(
            typeof(Specimens).Assembly.Location, new ReaderParameters { AssemblyResolver = resolver });

        // The entry point that the test SDK generates catches nothing, which makes it a specimen too.
        HashSet<Hazard> proven = [.. IlScan.Of(module.EntryPoint.DeclaringType).Select(finding => finding.Hazard)];
        foreach (TypeDefinition specimen in module.GetType(typeof(Specimens).FullName).NestedTypes)
        {
            Hazard[] found = [.. IlScan.Of(specimen).Select(finding => finding.Hazard)];
            if (specimen.Name == nameof(Specimens.Harmless))
            {
                Assert.Empty(found);
                continue;
            }

            Hazard expected = Enum.Parse<Hazard>(specimen.IsInterface ? specimen.Name[1..] : specimen.Name.Split('_')[0]);
            Assert.True(found.Contains(expected), $"The scan missed {specimen.Name}.");
            proven.Add(expected);
        }

        Assert.Equal(Enum.GetValues<Hazard>(), proven.Order());
    }
}
