using System.Text;
using System.Xml;
using System.Xml.Linq;

namespace Twin.Host.Cli.Run;

/// <summary>The results as CI servers read them: one test case for each scenario.</summary>
internal static class JUnitReport
{
    public static void Write(string path, IReadOnlyList<RunSummary> verdicts)
    {
        var suites = new XElement(
            "testsuites", Totals(verdicts), new XElement("testsuite", Totals(verdicts), verdicts.Select(Case)));
        using var file = File.Create(path);
        using var xml = XmlWriter.Create(file, new() { Indent = true, Encoding = new UTF8Encoding(false) });
        suites.Save(xml);
    }

    private static XAttribute[] Totals(IReadOnlyList<RunSummary> verdicts) =>
    [
        new("name", "twin run"), new("tests", verdicts.Count),
        new("failures", verdicts.Count(verdict => !verdict.Passed)), new("errors", 0),
        new("time", $"{verdicts.Sum(verdict => verdict.Elapsed.TotalSeconds):0.000}"),
    ];

    private static XElement Case(RunSummary verdict)
    {
        var failures = verdict.Expectations.Where(expectation => !expectation.Passed)
            .Select(failure => Legal($"{verdict.Source}:{failure.Line}: expected {failure.Expected}, but {failure.Found}"))
            .ToList();
        return new XElement(
            "testcase",
            new XAttribute("name", Legal(verdict.Name)),
            new XAttribute("classname", Legal(Path.GetFileNameWithoutExtension(verdict.Source))),
            new XAttribute("file", Legal(verdict.Source)),
            new XAttribute("time", $"{verdict.Elapsed.TotalSeconds:0.000}"),
            failures is [var first, ..]
                ? new XElement(
                    "failure", new XAttribute("message", first), new XAttribute("type", "expectation"),
                    string.Join('\n', failures))
                : null);
    }

    /// <summary>XML has no way to write some characters, not even escaped.</summary>
    private static string Legal(string text) =>
        string.Concat(text.EnumerateRunes().Select(rune =>
            !rune.IsBmp || XmlConvert.IsXmlChar((char)rune.Value) ? rune : Rune.ReplacementChar));
}
