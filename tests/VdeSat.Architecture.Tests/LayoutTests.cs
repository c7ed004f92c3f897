using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace VdeSat.Architecture.Tests;

public sealed class LayoutTests
{
    [Theory]
    [InlineData("shared", "shared")]
    [InlineData("flight", "shared flight")]
    [InlineData("ground", "shared ground")]
    [InlineData("ship", "shared ship")]
    [InlineData("sim", "shared flight ground ship sim")]
    [InlineData("hil", "shared flight ground ship sim hil")]
    public void References_run_one_way_and_nothing_deployed_uses_the_simulator_rig_or_command_line(string top, string mayUse)
    {
        List<SourceProject> projects = [.. SourceProject.All.Where(project => project.TopFolder == top)];
        Assert.NotEmpty(projects);
        Assert.Empty(
            from project in projects
            from used in project.Uses
            where !mayUse.Split(' ').Contains(used.TopFolder)
            select $"{project.Name} uses {used.Name}");
    }

    [Theory]
    [InlineData("VdeSat.Codec", "")]
    [InlineData("VdeSat.Orbits", "")]
    [InlineData("VdeSat.Referee", "")]
    [InlineData("VdeSat.Modem", "VdeSat.Codec")]
    [InlineData("VdeSat.Radio", "VdeSat.Codec VdeSat.Modem")]
    [InlineData("VdeSat.Flight", "VdeSat.Codec")]
    public void The_innermost_projects_use_only_these(string name, string uses) =>
        Assert.Equal(uses, string.Join(' ', SourceProject.Named(name).Uses.Select(project => project.Name).Order()));

    [Theory]
    [InlineData("VdeSat.Sim")]
    [InlineData("VdeSat.Gateway.Core")]
    public void The_simulator_and_the_gateways_core_need_no_listener(string name)
    {
        SourceProject project = SourceProject.Named(name);
        Assert.DoesNotContain(SourceProject.Named("VdeSat.Gateway"), project.Uses);
        Assert.Empty(project.Uses.Append(project).SelectMany(used => used.Includes("FrameworkReference")));
    }

    [Fact]
    public void No_project_compiles_anothers_files() => Assert.Empty(
        from project in SourceProject.All
        from path in project.Includes("Compile")
        where path.Contains("..", StringComparison.Ordinal) || path.Contains('$', StringComparison.Ordinal)
        select $"{project.Name} compiles {path}");

    [Fact]
    public void A_project_that_shows_its_internals_to_another_gives_the_reason()
    {
        Assert.Empty(
            from project in SourceProject.All
            from friend in project.Xml.Descendants("InternalsVisibleTo")
            where friend.NodesBeforeSelf().LastOrDefault(node => node is not XElement { Name.LocalName: "InternalsVisibleTo" }) is not XComment
            select $"{project.Name}: {friend}");

        IEnumerable<XElement> forEveryProject = Directory.GetFiles(Needs.Root)
            .Where(path => Path.GetExtension(path) is ".props" or ".targets")
            .SelectMany(path => XDocument.Load(path).Descendants("InternalsVisibleTo"));
        Assert.Equal("$(MSBuildProjectName).Tests", Assert.Single(forEveryProject).Attribute("Include")!.Value);
        Assert.Empty(Mentions(SourceProject.All.SelectMany(project => project.SourceFiles()), "InternalsVisibleTo"));
    }

    [Fact]
    public void The_modem_has_no_threads_or_devices() => Assert.Empty(Mentions(
        SourceProject.Named("VdeSat.Modem").SourceFiles(),
        @"\bnew Thread\b|\bThread(Pool)?\.|\bTask\.(Run|Factory)|\bParallel\.|System\.Net\b|\b(DllImport|LibraryImport)\b"));

    [Theory]
    [InlineData("1-Accepting", "Planning|HandingUp|Confirming|Leading")]
    [InlineData("2-Planning", "HandingUp|Confirming|Leading")]
    [InlineData("3-HandingUp", "Confirming|Leading")]
    [InlineData("4-Confirming", "Leading")]
    public void A_stage_of_a_messages_way_knows_no_later_one(string stage, string later) =>
        Assert.Empty(Mentions(SourceProject.Named("VdeSat.Gateway.Core").SourceFiles(stage), $@"Gateway\.({later})\b|\b({later})\.[A-Z]"));

    [Fact]
    public void Nothing_calls_the_garbage_collector() =>
        Assert.Empty(Mentions(SourceProject.All.SelectMany(project => project.SourceFiles()), @"\bGC\.Collect\b"));

    private static IEnumerable<string> Mentions(IEnumerable<string> files, string pattern) =>
        files.Where(path => Regex.IsMatch(File.ReadAllText(path), pattern));
}
