using System.Xml;
using System.Xml.Linq;

namespace VdeSat.Hil.Rig;

/// <summary>Results in the XML that CI servers read.</summary>
internal static class JUnitFile
{
    public static XDocument Build(string rigName, IReadOnlyList<TestResult> results)
    {
        XAttribute[] Totals() =>
        [
            new("name", Legal(rigName)),
            new("tests", results.Count),
            new("failures", results.Count(result => result.Outcome == Outcome.Failed)),
            new("errors", 0),
            new("skipped", results.Count(result => result.Outcome == Outcome.Skipped)),
            new("time", Math.Round(results.Sum(result => result.Seconds), 1)),
        ];
        return new XDocument(new XElement("testsuites", Totals(), new XElement("testsuite", Totals(), results.Select(Case))));
    }

    private static XElement Case(TestResult result) => new(
        "testcase",
        new XAttribute("classname", "vdesat.hil"),
        new XAttribute("name", result.Name),
        new XAttribute("time", Math.Round(result.Seconds, 1)),
        result.Outcome switch
        {
            Outcome.Passed => new XElement("system-out", Legal(result.Detail)),
            Outcome.Failed => new XElement("failure", new XAttribute("message", Legal(result.Detail))),
            _ => new XElement("skipped", new XAttribute("message", Legal(result.Detail))),
        });

    private static string Legal(string text) => string.Concat(text.Select(c => XmlConvert.IsXmlChar(c) ? c : ' '));
}
