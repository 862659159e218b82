using System.CommandLine;
using Spectre.Console;
using Twin.Actors.Studies.Scenarios;

namespace Twin.Host.Cli.Run;

/// <summary>
/// Writes the lines of a <see cref="TextReport"/>, in colour on a terminal. Unlike Spectre's console, it never wraps a line.
/// Each styling method also replaces control characters, so text from a user's file should pass through one of them.
/// </summary>
internal sealed class ConsoleWriter(ParseResult parsed)
{
    private readonly bool usesColour = SupportsColour(parsed);

    /// <summary>The parameters of the Select Graphic Rendition escape sequence of ECMA-48.</summary>
    private enum AnsiStyle
    {
        Bold = 1,
        Faint = 2,
        Red = 31,
        Green = 32,
        Yellow = 33,
        Cyan = 36,
        DefaultColour = 39,
    }

    public void WriteLine(string text = "") => parsed.Out().WriteLine(text);

    public string Plain(string text) => Apply(AnsiStyle.DefaultColour, text);

    public string Bold(string text) => Apply(AnsiStyle.Bold, text);

    public string Faint(string text) => Apply(AnsiStyle.Faint, text);

    public string Red(string text) => Apply(AnsiStyle.Red, text);

    public string Green(string text) => Apply(AnsiStyle.Green, text);

    public string Coloured(TimelineSeverity severity, string text) => severity switch
    {
        TimelineSeverity.Alarm => Red(text),
        TimelineSeverity.Good => Green(text),
        TimelineSeverity.Caution => Apply(AnsiStyle.Yellow, text),
        TimelineSeverity.Step => Apply(AnsiStyle.Cyan, text),
        _ => Plain(text),
    };

    private static bool SupportsColour(ParseResult parsed)
    {
        if (!parsed.IsOutputTerminal())
        {
            return false;
        }

        var capabilities = parsed.Screen().Profile.Capabilities;
        return capabilities.Ansi && capabilities.ColorSystem != ColorSystem.NoColors;
    }

    private string Apply(AnsiStyle style, string text)
    {
        var printable = text.Any(char.IsControl) ? Spelling.Printable(text, text.Length) : text;
        return usesColour ? $"\e[{(int)style}m{printable}\e[0m" : printable;
    }
}
