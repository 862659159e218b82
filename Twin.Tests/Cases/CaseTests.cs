using Twin.Tests.Support;

namespace Twin.Tests.Cases;

/// <summary>Each file here is a scenario whose expectations follow from a datasheet.</summary>
public sealed class CaseTests
{
    public static TheoryData<string> Files => [.. Directory
        .EnumerateFiles(Repo.PathTo("Twin.Tests/Cases"), "*.yaml", SearchOption.AllDirectories)
        .Select(path => Path.GetRelativePath(Repo.Root, path))
        .Order()];

    [Theory]
    [MemberData(nameof(Files))]
    public async Task The_twin_does_what_the_datasheet_says(string file) => Assert.NotEmpty((await Lab.PassAsync(file)).Findings);
}
