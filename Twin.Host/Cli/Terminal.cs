using System.CommandLine;
using Spectre.Console;

namespace Twin.Host.Cli;

/// <summary>
/// Where a command writes. Commands write here and not to <see cref="Console"/>, so that tests can run them side by side.
/// </summary>
internal static class Terminal
{
    /// <summary>Wide enough that a table in a pipe or a log is not wrapped.</summary>
    private const int RedirectedWidth = 160;

    /// <summary>Standard output, for results.</summary>
    public static TextWriter Out(this ParseResult parsed) => parsed.InvocationConfiguration.Output;

    /// <summary>Standard error, for progress, warnings and errors.</summary>
    public static TextWriter Error(this ParseResult parsed) => parsed.InvocationConfiguration.Error;

    public static bool IsOutputTerminal(this ParseResult parsed) => parsed.Out() == Console.Out && !Console.IsOutputRedirected;

    public static bool IsErrorTerminal(this ParseResult parsed) => parsed.Error() == Console.Error && !Console.IsErrorRedirected;

    /// <summary>Writes a value to standard output as one line of JSON.</summary>
    public static void WriteJson<T>(this ParseResult parsed, T value) => parsed.Out().WriteLine(TwinJson.ToText(value));

    public static void WriteWarning(this ParseResult parsed, string message) => parsed.Error().WriteLine($"warning: {message}");

    /// <summary>Standard output as a console that draws tables. It uses colour only on a terminal.</summary>
    public static IAnsiConsole Screen(this ParseResult parsed)
    {
        if (parsed.IsOutputTerminal())
        {
            return AnsiConsole.Console;
        }

        var plain = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(parsed.Out()),
            Ansi = AnsiSupport.No,
            ColorSystem = ColorSystemSupport.NoColors,
            Interactive = InteractionSupport.No,

            // The default enrichers turn ANSI back on when they find a CI server's variables.
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        plain.Profile.Width = RedirectedWidth;
        return plain;
    }
}
