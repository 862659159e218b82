using System.CommandLine;
using Spectre.Console;

namespace Twin.Host.Cli;

internal enum OutputFormat
{
    Table,
    Json,
    Csv,
}

/// <summary>Where a command writes. Commands never touch <see cref="Console"/>, so that tests can run them side by side.</summary>
internal static class Terminal
{
    /// <summary>Wide enough that a table in a pipe or a log is not folded.</summary>
    private const int RedirectedWidth = 160;

    public static TextWriter Out(this ParseResult parsed) => parsed.InvocationConfiguration.Output;

    public static TextWriter Error(this ParseResult parsed) => parsed.InvocationConfiguration.Error;

    /// <summary>For tables and colour, which it leaves out unless a person is watching.</summary>
    public static IAnsiConsole Screen(this ParseResult parsed)
    {
        if (parsed.Out() == Console.Out && !Console.IsOutputRedirected)
        {
            return AnsiConsole.Console;
        }

        var plain = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(parsed.Out()),
            Ansi = AnsiSupport.No,
            ColorSystem = ColorSystemSupport.NoColors,
            Interactive = InteractionSupport.No,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        plain.Profile.Width = RedirectedWidth;
        return plain;
    }

    /// <summary>A <c>--format</c> option that takes <c>table</c> and the formats given.</summary>
    public static Option<OutputFormat> FormatOption(params OutputFormat[] others) =>
        Choice("--format", "Tables for people, or data for programs", [OutputFormat.Table, .. others]);

    /// <summary>An option that takes one of a few words. The first is the default.</summary>
    public static Option<T> Choice<T>(string name, string description, params T[] choices)
        where T : struct, Enum => new(name)
        {
            Description = description,
            HelpName = string.Join('|', choices.Select(choice => choice.Wire())),
            DefaultValueFactory = _ => choices[0],
            CustomParser = result =>
            {
                var word = result.Tokens[^1].Value;
                if (!WireName.TryParse<T>(word, out var value) || !choices.Contains(value))
                {
                    result.AddError($"{name} takes {string.Join(", ", choices.Select(choice => choice.Wire()))}, not '{word}'");
                }

                return value;
            },
        };
}
