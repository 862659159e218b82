using Twin.Actors.Studies.Scenarios;
using Twin.Actors.Units;
using Twin.Host.Formats.Scenarios;

namespace Twin.Tests.Support;

/// <summary>Runs scenarios for tests. Each is given as YAML text, or as a path from the top of the checkout.</summary>
internal static class TestScenarios
{
    private const int MaxEventsShown = 100;

    /// <summary>All tests can use one engine, because its units share nothing.</summary>
    public static UnitEngine Engine { get; } = UnitEngine.Start();

    public static Scenario Read(string yamlOrPath)
    {
        var path = Repo.PathTo(yamlOrPath);
        if (File.Exists(path))
        {
            return ScenarioFile.Load(path);
        }

        return ScenarioFile.Read(Document.Parse(yamlOrPath, "scenario.yaml"), Repo.Root, "scenario");
    }

    public static Task<ScenarioResult> RunAsync(string yamlOrPath) => Engine.RunAsync(Read(yamlOrPath));

    /// <summary>Fails the test, with the whole timeline, unless every expectation holds.</summary>
    public static async Task<ScenarioResult> AssertPassesAsync(string yamlOrPath)
    {
        var result = await RunAsync(yamlOrPath);
        var failures = result.ExpectationResults
            .Where(finding => !finding.Passed)
            .Select(finding => $"expected {finding.Expectation.Describe()}\n     but {finding.Explain()}");
        var timeline = result.Events
            .Take(MaxEventsShown)
            .Select(unitEvent => $"{ScenarioTime.Format(unitEvent.T),14}  {unitEvent.Describe()}");
        Assert.True(result.Passed, string.Join('\n', [result.Scenario.Name, .. failures, .. timeline]));
        return result;
    }

    /// <summary>Runs the scenario, and returns its waveform sampled at a fixed interval.</summary>
    public static async Task<List<WaveformSample>> RecordWaveformAsync(string yamlOrPath, long everyNs)
    {
        List<WaveformSample> samples = [];
        await Engine.RunAsync(Read(yamlOrPath), new RunRecorders { SampleEveryNs = everyNs, OnSample = samples.Add });
        return samples;
    }
}
