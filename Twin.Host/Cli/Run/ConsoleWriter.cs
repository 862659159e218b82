using System.CommandLine;
using Spectre.Console;
using Twin.Actors.Studies.Scenarios;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Cli.Run;

/// <summary>Writes lines that are never folded, in colour when a person is watching.</summary>
internal sealed class ConsoleWriter(ParseResult parsed)
{
    private readonly bool coloured = parsed.Out() == Console.Out && !Console.IsOutputRedirected
        && parsed.Screen().Profile.Capabilities is { Ansi: true, ColorSystem: not ColorSystem.NoColors };

    public void Line(string text = "") => parsed.Out().WriteLine(text);

    public string Bold(string text) => Paint(text, 1);

    public string Faint(string text) => Paint(text, 2);

    public string In(TimelineSeverity tone, string text) => Paint(text, tone switch
    {
        TimelineSeverity.Alarm => 31,
        TimelineSeverity.Good => 32,
        TimelineSeverity.Caution => 33,
        TimelineSeverity.Step => 36,
        _ => 39,
    });

    public string Verdict(bool passed) => passed ? In(TimelineSeverity.Good, "PASS") : In(TimelineSeverity.Alarm, "FAIL");

    private string Paint(string text, int code)
    {
        var safe = text.Any(char.IsControl) ? Spelling.Printable(text, text.Length) : text;
        return coloured ? $"\e[{code}m{safe}\e[0m" : safe;
    }
}
