using Twin.Tests.Support;

namespace Twin.Tests.Formats.Captures;

/// <summary>Captures driving a whole unit.</summary>
public sealed class PlaybackTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task UVLO_trips_where_the_line_between_two_samples_crosses_it()
    {
        // 12 V to 2 V in 10 ms passes 3.5 V after 8.5 ms; on the way back, 4 V comes after 2 ms.
        folder.Write("dip.csv", "Time (ms);Battery (V);Air (°C)\n500;12;25\n510;2;30\n520;2;35\n530;12;40\n");

        await TestScenarios.AssertPassesAsync(folder.Write("dip.yaml", """
            board: bd81a74-reference
            duration: 400ms
            steps: [{ at: 200ms, play: { file: dip.csv, vcc: Battery, ambient: Air } }]
            expect:
              - { event: { type: detected, protection: uvlo }, between: [208.499ms, 208.501ms] }
              - { event: { type: released, protection: uvlo }, between: [221.999ms, 222.001ms] }
              - { state: { mode: running, vcc: 12V, inputs.ambient: 40C } }
            """));
    }

    [Fact]
    public async Task The_short_counter_counts_only_the_captured_pulses()
    {
        // 109.233 ms of PWM high is 87 pulses of 1.25 ms and 0.483 ms of the next.
        var pulses = Enumerable.Range(0, 100).Select(pulse => $"{pulse * 5},1\n{(pulse * 5) + 1.25},0\n");
        folder.Write("pwm.csv", "Time [ms],Channel 0\n" + string.Concat(pulses));

        await TestScenarios.AssertPassesAsync(folder.Write("pwm.yaml", """
            board: bd81a74-reference
            duration: 700ms
            steps:
              - { at: 200ms, play: { file: pwm.csv, pwm: 1 } }
              - { at: 200ms, inject: { fault: led-short, channel: 3, leds: 2 } }
            expect: [{ event: { type: latched, protection: led-short, channel: 3 }, between: [635.47ms, 635.5ms] }]
            """));
    }

    [Theory]
    [InlineData("csv")]
    [InlineData("vcd")]
    public async Task A_waveform_of_ours_plays_back_to_the_same_events(string extension)
    {
        const string Expect = """
            expect:
              - { event: { type: detected, protection: uvlo }, between: [108.4ms, 108.7ms] }
              - { event: { type: mode, mode: "off" }, between: [249.9ms, 250.1ms] }
              - { event: { type: mode, mode: sleeping }, between: [409.1ms, 409.4ms] }
            """;
        var original = folder.Write("original.yaml", $$"""
            board: bd81a74-reference
            duration: 450ms
            steps:
              - { at: 100ms, set: { vcc: 2V }, ramp: 10ms }
              - { at: 120ms, set: { vcc: 12V } }
              - { at: 250ms, set: { en: false } }
              - { at: 270ms, set: { en: true } }
              - { at: 300ms, set: { pwm: { duty: 0% } } }
            {{Expect}}
            """);
        var run = await CliRun.RunAsync("run", original, "--waveform", folder.PathTo($"wave.{extension}"), "--sample", "100us");
        Assert.Equal(0, run.ExitCode);

        await TestScenarios.AssertPassesAsync(folder.Write("again.yaml", $$"""
            board: bd81a74-reference
            duration: 450ms
            steps: [{ at: 0ms, play: { file: wave.{{extension}} } }]
            {{Expect}}
            """));
    }

    [Fact]
    public async Task The_error_for_a_missing_capture_names_the_folder_only_for_a_relative_path()
    {
        var absolutePath = folder.PathTo("missing.csv");

        Assert.EndsWith($"no such file as 'missing.csv' in {folder.Root}", await ReadErrorAsync("missing.csv"));
        Assert.EndsWith($"no such file as '{absolutePath}'", await ReadErrorAsync(absolutePath));

        async Task<string> ReadErrorAsync(string capturePath)
        {
            var scenario = folder.Write("s.yaml", $$"""
                board: bd81a74-reference
                duration: 1s
                steps: [{ at: 0s, play: { file: '{{capturePath}}' } }]
                """);
            var run = await CliRun.RunAsync("run", scenario);
            return run.Error.TrimEnd();
        }
    }

    [Fact]
    public async Task An_ambiguous_capture_stops_the_run_with_its_columns()
    {
        folder.Write("two.csv", "time,CH1,CH2\n0,12,5\n1,11,5\n");
        var scenario =
            folder.Write("s.yaml", "board: bd81a74-reference\nduration: 1s\nsteps: [{ at: 0s, play: { file: two.csv } }]");

        var run = await CliRun.RunAsync("run", scenario);

        Assert.Equal(2, run.ExitCode);
        Assert.Contains("s.yaml:3", run.Error);
        Assert.Contains("1 'CH1', 2 'CH2'", run.Error);
    }
}
