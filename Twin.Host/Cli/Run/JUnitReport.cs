using System.Text;
using System.Xml;
using System.Xml.Linq;

namespace Twin.Host.Cli.Run;

/// <summary>The file of <c>twin run --junit</c>, which CI servers read: one test case for each scenario.</summary>
internal static class JUnitReport
{
    public static void Write(string path, IReadOnlyList<RunSummary> runs)
    {
        var suite = new XElement("testsuite", CreateTotals(runs), runs.Select(CreateTestCase));
        var root = new XElement("testsuites", CreateTotals(runs), suite);

        var utf8 = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        using var file = File.Create(path);
        using var writer = XmlWriter.Create(file, new XmlWriterSettings { Indent = true, Encoding = utf8 });
        root.Save(writer);
    }

    private static XAttribute[] CreateTotals(IReadOnlyList<RunSummary> runs) =>
    [
        new("name", "twin run"),
        new("tests", runs.Count),
        new("failures", runs.Count(run => !run.Passed)),
        new("errors", 0),
        new("time", $"{runs.Sum(run => run.Elapsed.TotalSeconds):0.000}"),
    ];

    private static XElement CreateTestCase(RunSummary run)
    {
        var testCase = new XElement(
            "testcase",
            new XAttribute("name", ToXmlText(run.Name)),
            new XAttribute("classname", ToXmlText(Path.GetFileNameWithoutExtension(run.ScenarioPath))),
            new XAttribute("file", ToXmlText(run.ScenarioPath)),
            new XAttribute("time", $"{run.Elapsed.TotalSeconds:0.000}"));
        if (!run.Passed)
        {
            testCase.Add(CreateFailure(run));
        }

        return testCase;
    }

    /// <summary>The message is the first failed expectation, and the text lists them all.</summary>
    private static XElement CreateFailure(RunSummary run)
    {
        var lines = run.Expectations
            .Where(expectation => !expectation.Passed)
            .Select(failed => ToXmlText($"{run.ScenarioPath}:{failed.Line}: expected {failed.Expected}, but {failed.Found}"))
            .ToList();
        return new XElement(
            "failure", new XAttribute("message", lines[0]), new XAttribute("type", "expectation"), string.Join('\n', lines));
    }

    /// <summary>Replaces the characters that XML cannot hold, even escaped (XML 1.0, section 2.2).</summary>
    private static string ToXmlText(string text) =>
        string.Concat(text.EnumerateRunes().Select(rune => IsAllowedInXml(rune) ? rune : Rune.ReplacementChar));

    private static bool IsAllowedInXml(Rune rune) => !rune.IsBmp || XmlConvert.IsXmlChar((char)rune.Value);
}
