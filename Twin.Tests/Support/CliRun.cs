using Twin.Host.Cli;

namespace Twin.Tests.Support;

/// <summary>What one <c>twin</c> command line did, run inside the test process.</summary>
internal sealed record CliRun(int ExitCode, string Output, string Error)
{
    public static async Task<CliRun> RunAsync(params string[] args)
    {
        using var output = new StringWriter();
        using var error = new StringWriter();
        var exit = await TwinCli.RunAsync(args, output, error);
        return new CliRun(exit, output.ToString(), error.ToString());
    }
}
