using Twin.Tests.Support;

namespace Twin.Tests.Cli;

/// <summary>The errors for a command line that cannot be parsed.</summary>
public sealed class TwinCliTests
{
    [Theory]
    [InlineData("check bd81a74-reference --corner min", "there is no flag '--corner'. See `twin check --help`.")]
    [InlineData("check --fromat json bd81a74-reference", "there is no flag '--fromat'; did you mean --format?")]
    [InlineData("--format json check bd81a74-reference", "flags come after the command: `twin check --format ...`")]
    [InlineData("check bd81a74-reference again --format=json", "'again'")]
    public async Task A_wrong_command_line_names_the_word_at_fault(string line, string error)
    {
        var run = await CliRun.RunAsync(line.Split(' '));

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(error, run.Error);
    }
}
