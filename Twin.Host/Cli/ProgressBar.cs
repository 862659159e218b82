using System.CommandLine;
using Spectre.Console;

namespace Twin.Host.Cli;

/// <summary>Shows the progress of long work on standard error, if that is a terminal.</summary>
internal static class ProgressBar
{
    private const int MaxTitleLength = 32;

    /// <param name="work">The work to run. It is given a callback to call after each step, or null when no bar is shown.</param>
    public static Task<T> ShowAsync<T>(ParseResult parsed, string title, int steps, Func<Action?, Task<T>> work)
    {
        if (!parsed.IsErrorTerminal())
        {
            return work(null);
        }

        var console = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error) });
        var progress = console.Progress()
            .AutoClear(enabled: true)
            .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new RemainingTimeColumn());
        var label = Markup.Escape(Spelling.Printable(title, MaxTitleLength));
        return progress.StartAsync(context =>
        {
            var bar = context.AddTask(label, maxValue: steps);
            return work(() => bar.Increment(1));
        });
    }
}
