using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using Twin.Host.Cli.Clients;
using Twin.Host.Cli.Design;
using Twin.Host.Cli.Run;

namespace Twin.Host.Cli;

/// <summary>
/// The <c>twin</c> command line: parses it, runs the command, and turns any error into one line and an exit code.
/// </summary>
internal static class TwinCli
{
    /// <returns>An <see cref="ExitCode"/>.</returns>
    public static async Task<int> RunAsync(
        string[] args, TextWriter output, TextWriter error, CancellationToken cancellation = default)
    {
        var root = CreateRootCommand();

        // With no replacer, an argument that begins with @ is not read as a response file.
        var parsed = root.Parse(WithDefaultCommand(args), new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Errors.Count > 0 && parsed.Action is ParseErrorAction)
        {
            await error.WriteLineAsync($"error: {UsageError.Describe(root, parsed, args)}");
            return ExitCode.BadInput;
        }

        // Exceptions are handled below, and signals by the commands that need to (see StopSignal).
        var invocation = new InvocationConfiguration
        {
            Output = output,
            Error = error,
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = null,
        };
        try
        {
            return await parsed.InvokeAsync(invocation, cancellation);
        }
        catch (Exception problem) when (problem is InputException or IOException or UnauthorizedAccessException)
        {
            await error.WriteLineAsync($"error: {problem.Message}");
            return ExitCode.BadInput;
        }
        catch (Exception problem) when (problem is not OperationCanceledException)
        {
            await error.WriteLineAsync($"error: a bug in twin: {DescribeBug(problem)}");
            return ExitCode.Bug;
        }
    }

    private static Command CreateRootCommand() => new("twin", "A digital twin of LCD backlight units built on ROHM LED drivers.")
    {
        new HelpOption(),
        new VersionOption(),

        // The service
        new ServeCommand(),
        new UserCommand(),

        // Scenarios
        new RunCommand(),

        // A board's design
        new CheckCommand(),
        new FmeaCommand(),
        new ChipsCommand(),
        new CaptureCommand(),

        // Real units
        new DiagnoseCommand(),
        new TelemetryCommand(),

        // Clients of a running service
        new InjectCommand(),
        new ClearCommand(),
        new SetCommand(),
        new AdvanceCommand(),
        new WatchCommand(),
        new ExportCommand(),
        new StraysCommand(),

        // Sizing
        new BenchCommand(),
    };

    /// <summary><c>twin</c> alone, or with only flags of the service, means <c>twin serve</c>.</summary>
    private static string[] WithDefaultCommand(string[] args)
    {
        if (args.Length == 0)
        {
            return ["serve"];
        }

        var startsWithFlag = args[0].StartsWith("--", StringComparison.Ordinal);
        var isRootFlag = args[0] is "--help" or "--version";
        return startsWithFlag && !isRootFlag ? ["serve", .. args] : args;
    }

    private static string DescribeBug(Exception problem)
    {
        var wantsStackTrace = Environment.GetEnvironmentVariable("TWIN_TRACE") is not null;
        return wantsStackTrace ? problem.ToString() : $"{problem.Message} (TWIN_TRACE=1 shows where)";
    }
}
