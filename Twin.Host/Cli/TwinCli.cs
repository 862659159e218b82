using System.CommandLine;
using Twin.Host.Cli.Clients;
using Twin.Host.Cli.Run;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Cli;

/// <summary>The <c>twin</c> command line.</summary>
internal static class TwinCli
{
    public static async Task<int> RunAsync(
        string[] args, TextWriter output, TextWriter error, CancellationToken cancellation = default)
    {
        var root = new Command("twin", "A digital twin of LCD backlight units built on ROHM LED drivers.")
        {
            new System.CommandLine.Help.HelpOption(),
            new VersionOption(),
        };
        foreach (var command in Commands())
        {
            root.Add(command);
        }

        // `twin` alone, or with only flags of the service, is `twin serve`.
        var serves = args is []
            || (args[0].StartsWith("--", StringComparison.Ordinal) && args[0] is not ("--help" or "--version"));
        var parsed = root.Parse(serves ? ["serve", .. args] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Errors.Count > 0 && parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
        {
            await error.WriteLineAsync($"error: {Complaint(root, parsed, args)}");
            return ExitCode.BadInput;
        }

        try
        {
            var invocation = new InvocationConfiguration
            {
                Output = output,
                Error = error,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            };
            return await parsed.InvokeAsync(invocation, cancellation);
        }
        catch (Exception problem) when (problem is InputException or IOException or UnauthorizedAccessException)
        {
            await error.WriteLineAsync($"error: {problem.Message}");
            return ExitCode.BadInput;
        }
        catch (Exception problem) when (problem is not OperationCanceledException)
        {
            var traced = Environment.GetEnvironmentVariable("TWIN_TRACE") is not null;
            await error.WriteLineAsync(
                $"error: a bug in twin: {(traced ? problem : $"{problem.Message} (TWIN_TRACE=1 shows where)")}");
            return ExitCode.Bug;
        }
    }

    private static string Complaint(Command root, ParseResult parsed, string[] args)
    {
        if (args is [['-', ..] flag, ..] && root.Subcommands.FirstOrDefault(command => args.Contains(command.Name)) is { } meant)
        {
            return $"flags come after the command: `twin {meant.Name} {Spelling.Printable(flag)} ...`";
        }

        // An unknown flag leaves its value unmatched too, or is taken for an argument and leaves the true one so.
        var command = parsed.CommandResult.Command;
        string[] flags = ["--help", .. command.Options.SelectMany(option => option.Aliases.Prepend(option.Name))];
        var unknown = args.TakeWhile(arg => arg != "--").Select(arg => arg.Split('=', ':')[0])
            .FirstOrDefault(arg => arg is ['-', '-', _, ..] && !flags.Contains(arg));
        var help = $"See `{(command == root ? "twin" : $"twin {command.Name}")} --help`.";
        return unknown is null || command == root ? $"{parsed.Errors[^1].Message.TrimEnd('.')}. {help}"
            : Spelling.Near(unknown, flags) is { } near
                ? $"there is no flag {Spelling.Quote(unknown)}; did you mean {near}? {help}"
            : $"there is no flag {Spelling.Quote(unknown)}. {help}";
    }

    private static IEnumerable<Command> Commands() =>
    [
        // The service
        new ServeCommand(),
        new UserCommand(),

        // Scenarios
        Run.RunCommand.Create(),

        // A board's design
        new Design.CheckCommand(),
        new Design.FmeaCommand(),
        new Design.ChipsCommand(),
        new Design.CaptureCommand(),

        // Real units
        new DiagnoseCommand(),

        // Clients of a running service
        new InjectCommand(),
        new ClearCommand(),
        new SetCommand(),
        new WatchCommand(),
        new ExportCommand(),

        // Sizing
        new BenchCommand(),
    ];
}
