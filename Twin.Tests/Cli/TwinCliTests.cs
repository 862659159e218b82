using Twin.Host.Cli;
using Twin.Tests.Support;

namespace Twin.Tests.Cli;

/// <summary>The exit codes, and the errors for a command line that cannot be parsed.</summary>
public sealed class TwinCliTests
{
    [Fact]
    public void The_exit_codes_are_the_numbers_that_scripts_rely_on()
    {
        Assert.Equal(0, ExitCode.Ok);
        Assert.Equal(1, ExitCode.Failed);
        Assert.Equal(2, ExitCode.BadInput);
    }

    [Theory]
    [InlineData("check bd81a74-reference --corner min", "there is no flag '--corner'. See `twin check --help`.")]
    [InlineData("user add", "See `twin user add --help`.")]
    [InlineData("check --fromat json bd81a74-reference", "there is no flag '--fromat'; did you mean --format?")]
    [InlineData("--format json check bd81a74-reference", "flags come after the command: `twin check --format ...`")]
    [InlineData("check bd81a74-reference again --format=json", "'again'")]
    public async Task A_wrong_command_line_names_the_word_at_fault(string line, string error)
    {
        var run = await CliRun.RunAsync(line.Split(' '));

        Assert.Equal(ExitCode.BadInput, run.ExitCode);
        Assert.Contains(error, run.Error);
    }
}
