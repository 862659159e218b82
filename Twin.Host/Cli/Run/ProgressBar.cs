using System.CommandLine;
using Spectre.Console;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Cli.Run;

/// <summary>Shows how far long work has come, on standard error and only when that is a terminal.</summary>
internal static class ProgressBar
{
    private const int MaxTitleLength = 32;

    /// <param name="work">Is given what to call as each step ends; null when no one is watching.</param>
    public static Task<T> ShowAsync<T>(ParseResult parsed, string title, int steps, Func<Action?, Task<T>> work)
    {
        if (parsed.Error() != Console.Error || Console.IsErrorRedirected)
        {
            return work(null);
        }

        var console = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error) });
        return console.Progress().AutoClear(true)
            .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new RemainingTimeColumn())
            .StartAsync(context =>
            {
                var bar = context.AddTask(Markup.Escape(Spelling.Printable(title, MaxTitleLength)), maxValue: steps);
                return work(() => bar.Increment(1));
            });
    }
}
