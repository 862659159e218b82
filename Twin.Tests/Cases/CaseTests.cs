using Twin.Tests.Support;

namespace Twin.Tests.Cases;

/// <summary>Each YAML file here is a scenario whose expectations follow from a datasheet.</summary>
public sealed class CaseTests
{
    public static TheoryData<string> Files
    {
        get
        {
            var paths = Directory.EnumerateFiles(Repo.PathTo("Twin.Tests/Cases"), "*.yaml", SearchOption.AllDirectories);
            return [.. paths.Select(path => Path.GetRelativePath(Repo.Root, path)).Order()];
        }
    }

    [Theory]
    [MemberData(nameof(Files))]
    public async Task The_twin_does_what_the_datasheet_says(string file)
    {
        var passed = await TestScenarios.AssertPassesAsync(file);

        // A scenario with no expectations would pass without checking anything.
        Assert.NotEmpty(passed.ExpectationResults);
    }
}
