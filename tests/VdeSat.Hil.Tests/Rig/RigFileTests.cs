using NodaTime;
using VdeSat.Hil.Rig;

namespace VdeSat.Hil.Tests.Rig;

public sealed class RigFileTests : IDisposable
{
    private const string VersionOne = """
        version: 1
        payload: {radio: "driver=vdesat_virtual", duplex: full}
        ship: {radio: "driver=uhd"}
        pass: {elements: norsat-2.tle, start: 2026-08-22T00:34:10Z, lat: 72, lon: 20}
        plan:
          - board
          - {test: error_rate, link: 21}
          - {test: recovery, fault: unplug}
        """;

    private static readonly string Examples = Path.Combine(Needs.Root, "hil", "examples");
    private readonly TempFolder _folder = new();

    public static TheoryData<string> ExampleNames => [.. Directory.GetFiles(Examples, "*.yaml").Select(path => Path.GetFileName(path))];

    [Theory]
    [MemberData(nameof(ExampleNames))]
    public void Every_example_loads_and_those_for_hardware_say_that_they_are_untried(string name)
    {
        string path = Path.Combine(Examples, name);
        RigFile rig = RigFile.Load(path, warning => Assert.Fail(warning));
        Assert.Equal(!rig.Ship[0].IsVirtual, File.ReadAllText(path).Contains("UNTRIED ON HARDWARE", StringComparison.Ordinal));
    }

    [Fact]
    public void A_version_1_file_starts_on_the_next_frame()
    {
        RigFile rig = Load(VersionOne);

        Assert.Equal((Instant.FromUtc(2026, 8, 22, 0, 35), Duplex.Full), (rig.Start, rig.Duplex));
        Assert.Equal(["Board acquisition", "Error rate, Link 21", "Recovery from unplug, payload"], rig.Plan.Select(test => test.Name));
    }

    [Theory]
    [InlineData("version: 1", "version: 2", ":1: version: format version 2")]
    [InlineData("duplex", "duplx", ":2: unknown key")]
    [InlineData("driver=uhd", "serial=1", ":3: radio: Radio \"serial=1\": name the driver")]
    [InlineData("00:34:10", "01:10:00", ":4: start: the satellite is below the horizon")]
    [InlineData("norsat-2.tle", "none.tle", ":4: elements:")]
    [InlineData("link: 21", "link: 11", ":7: link: a rig tests")]
    [InlineData("link: 21", "link: 21, cn0_dbhz: [40]", ":7: cn0_dbhz: give up to 50 levels, one of them 51.2")]
    [InlineData("driver=uhd", "driver=rtlsdr,direction=rx", ":7: link: these radios lack")]
    [InlineData("fault: unplug", "fault: unplug, station: ship", ":8: fault: faults can be injected only")]
    public void A_mistake_gets_its_line_and_cause(string old, string replacement, string expected) =>
        Assert.Contains("rig.yaml" + expected, Assert.ThrowsAny<FormatException>(() => Load(VersionOne.Replace(old, replacement))).Message);

    public void Dispose() => _folder.Dispose();

    private RigFile Load(string text)
    {
        File.Copy(Path.Combine(Examples, "norsat-2.tle"), _folder["norsat-2.tle"]);
        return RigFile.Load(_folder.Write("rig.yaml", text));
    }
}
