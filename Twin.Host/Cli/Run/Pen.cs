using System.CommandLine;
using Spectre.Console;
using Twin.Actors.Studies.Scenarios;
using Twin.Host.Files.Documents;

namespace Twin.Host.Cli.Run;

/// <summary>Writes lines that are never folded, in colour when a person is watching.</summary>
internal sealed class Pen(ParseResult parsed)
{
    private readonly bool coloured = parsed.Out() == Console.Out && !Console.IsOutputRedirected
        && parsed.Screen().Profile.Capabilities is { Ansi: true, ColorSystem: not ColorSystem.NoColors };

    public void Line(string text = "") => parsed.Out().WriteLine(text);

    public string Bold(string text) => Paint(text, 1);

    public string Faint(string text) => Paint(text, 2);

    public string In(Tone tone, string text) => Paint(text, tone switch
    {
        Tone.Alarm => 31,
        Tone.Good => 32,
        Tone.Caution => 33,
        Tone.Step => 36,
        _ => 39,
    });

    public string Verdict(bool passed) => passed ? In(Tone.Good, "PASS") : In(Tone.Alarm, "FAIL");

    private string Paint(string text, int code)
    {
        var safe = text.Any(char.IsControl) ? Spelling.Printable(text, text.Length) : text;
        return coloured ? $"\e[{code}m{safe}\e[0m" : safe;
    }
}
