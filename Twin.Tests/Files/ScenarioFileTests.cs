using Twin.Host.Files;
using Twin.Tests.Support;

namespace Twin.Tests.Files;

public sealed class ScenarioFileTests
{
    [Theory]
    [InlineData("Twin.Tests/Cases")]
    [InlineData("Twin.Tests/Spice")]
    public void The_reference_scenarios_read(string folder)
    {
        var scenarios = Directory.GetFiles(Repo.PathTo(folder), "*.yaml").Select(ScenarioFile.Load).ToList();

        Assert.NotEmpty(scenarios);
        Assert.All(scenarios, scenario => Assert.True(scenario.EndNs > 0));
    }
}
