using Twin.Actors.Studies;
using Twin.Actors.Studies.Scenarios;
using Twin.Actors.Units;
using Twin.Tests.Support;

namespace Twin.Tests.Studies;

/// <summary>Running a scenario in slices: its stops, its waveform and its captures.</summary>
public sealed class ScenarioRunnerTests
{
    public static TheoryData<string> Examples =>
        [.. new DirectoryInfo(Repo.PathTo("examples/scenarios")).GetFiles("*.yaml").Select(file => file.Name)];

    [Theory]
    [MemberData(nameof(Examples))]
    public Task An_example_meets_its_expectations(string name) => TestScenarios.AssertPassesAsync($"examples/scenarios/{name}");

    [Fact]
    public Task A_state_is_read_at_its_moment_and_after_that_moment_s_steps() => TestScenarios.AssertPassesAsync("""
        board: bd81a74-reference
        duration: 100ms
        steps: [{ at: 0, set: { vcc: 9V } }, { at: 80ms, set: { en: false } }]
        expect:
          - { state: { mode: "off" }, at: 80ms }
          - { state: { mode: starting, vcc: 9V }, at: 0 }
          - { state: { mode: running }, at: 79ms }
        """);

    [Fact]
    public async Task A_long_waveform_has_each_sample_once()
    {
        var samples = await TestScenarios.RecordWaveformAsync("{ board: bd81a74-reference, duration: 40ms }", everyNs: 1000);

        Assert.Equal(Enumerable.Range(0, 40_001).Select(count => count * 1000L), samples.Select(sample => sample.AtNs));
    }

    [Fact]
    public void An_endless_capture_is_fed_in_slices_that_keep_a_moment_together()
    {
        var scenario =
            TestScenarios.Read("{ board: bd81a74-reference, duration: 1s, steps: [{ at: 2ns, id: step, clear: all }] }");
        var capture = new CapturePlayback(AtNs: 1, "endless", new ThreeEachNanosecond());
        using var feed = new CommandFeed(scenario with { Captures = [capture] });

        var first = feed.TakeSlice(scenario.EndNs);
        var second = feed.TakeSlice(scenario.EndNs);

        Assert.InRange(first.Commands.Length, 4096, 4098);
        Assert.Equal("step", first.Commands[3].Command.Id);
        Assert.Equal(first.UntilNs, first.Commands[^1].AtNs);
        Assert.Equal(first.UntilNs + 1, second.Commands[0].AtNs);
    }

    /// <summary>A practically endless capture, with three commands at each nanosecond.</summary>
    private sealed class ThreeEachNanosecond : IInputSequence
    {
        public IEnumerable<TimedCommand> ReadCommands(long startNs) =>
            Enumerable.Range(0, int.MaxValue).Select(count => new TimedCommand(startNs + (count / 3), new UnitCommand()));
    }
}
