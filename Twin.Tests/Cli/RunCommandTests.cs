using System.Text.Json;
using System.Xml.Linq;
using Twin.Host.Cli;
using Twin.Tests.Support;

namespace Twin.Tests.Cli;

/// <summary><c>twin run</c>: its reports, corners, sweeps and refusals.</summary>
public sealed class RunCommandTests : IDisposable
{
    private static readonly string ShortedLeds = Repo.PathTo("examples/scenarios/shorted-leds.yaml");
    private static readonly string LatchDeadline = Repo.PathTo("examples/scenarios/latch-deadline.yaml");

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task An_expectation_may_hold_its_own_time()
    {
        // Soft start takes 100 nF x 3.3 V / 5 uA = 66 ms, so each of these expectations would give the opposite result if its
        // time were ignored.
        var scenario = folder.Write("inside.yaml", """
            board: bd81a74-reference
            duration: 100ms
            expect:
              - state: { mode: starting, at: 50ms }
              - never: { mode: running, between: [0, 60ms] }
              - event: { mode: running, between: [0, 60ms] }
            """);

        var report = await RunAsJsonAsync(scenario);

        var expectations = report.GetProperty("expectations").EnumerateArray();
        Assert.Equal([true, true, false], expectations.Select(expectation => expectation.GetProperty("passed").GetBoolean()));
    }

    [Fact]
    public async Task The_timeline_shows_steps_events_and_the_end()
    {
        var run = await CliRun.RunAsync("run", ShortedLeds);

        Assert.Equal(ExitCode.Ok, run.ExitCode);
        Assert.Matches(
            @"(?s)^PASS .*100\.000 ms  step +Inject 2 LEDs shorted on channel 3.*209\.23\d ms.*FAIL2 asserted.*end +running",
            run.Output);
    }

    [Fact]
    public async Task Json_is_one_line_for_each_scenario()
    {
        var run = await CliRun.RunAsync("run", ShortedLeds, WriteFailingScenario(), "--format", "json");

        var lines = run.Output.Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => JsonElement.Parse(line)).ToList();
        Assert.Equal(ExitCode.Failed, run.ExitCode);
        Assert.Equal([true, false], lines.Select(line => line.GetProperty("passed").GetBoolean()));
        Assert.Equal(
            ["scenario", "passed", "events", "final", "expectations", "file"],
            lines[0].EnumerateObject().Select(key => key.Name));
        Assert.Equal("mode is starting", lines[1].GetProperty("expectations")[0].GetProperty("found").GetString());
    }

    [Fact]
    public async Task A_failure_names_its_line_on_the_screen_and_in_junit()
    {
        var junitPath = folder.PathTo("new/results.xml");

        var run = await CliRun.RunAsync("run", ShortedLeds, WriteFailingScenario(), "--quiet", "--junit", junitPath);

        Assert.Matches(
            @"failing.yaml:4\s+expected state \{ mode: running \} at 1 ms\s+but mode is starting\s+1 of 2 scenarios passed",
            run.Output);
        Assert.DoesNotContain('\e', run.Output);
        var suite = XDocument.Load(junitPath).Descendants("testsuite").Single();
        Assert.Equal("2", suite.Attribute("tests")?.Value);
        Assert.Equal("1", suite.Attribute("failures")?.Value);
        Assert.Contains("failing.yaml:4: expected state", suite.Descendants("failure").Single().Value);
    }

    [Fact]
    public async Task The_messages_flag_shows_the_messages_between_blocks()
    {
        var run = await CliRun.RunAsync("run", LatchDeadline, "--messages");

        Assert.Contains("ClockTick", run.Output);
        Assert.Contains("ThresholdCrossed", run.Output);
    }

    // The short is at 100 ms, and the datasheet's t_SHORT is 70 to 130 ms.
    [Theory]
    [InlineData("min", 0.23)]
    [InlineData("max", 0.17)]
    public async Task A_corner_moves_the_oscillator(string corner, double latchSeconds)
    {
        var report = await RunAsJsonAsync(LatchDeadline, "--corner", corner);

        Assert.Equal(latchSeconds, FindLatchSeconds(report), tolerance: 2e-5);
    }

    [Fact]
    public async Task A_sweep_gives_the_pass_rate_and_spread_and_each_sample_runs_alone()
    {
        var report = await RunAsJsonAsync(LatchDeadline, "--samples", "100", "--seed", "5");

        // The deadline needs 32770 clocks / 112 ms = 292.6 kHz. Half the draws are above 300 kHz, and half spread evenly
        // down to 32770 / 130 ms = 252.1 kHz, so 57.7 % meet it.
        var sweep = report.GetProperty("sweep");
        Assert.InRange(sweep.GetProperty("pass_rate").GetDouble(), 0.45, 0.7);
        var latch = sweep.GetProperty("spread").EnumerateArray().Single(IsLatch);
        Assert.InRange(latch.GetProperty("min").GetDouble(), 0.17, 0.175);
        Assert.InRange(latch.GetProperty("max").GetDouble(), 0.225, 0.23);

        var slowestSample = await RunAsJsonAsync(LatchDeadline, "--seed", latch.GetProperty("max_seed").ToString());
        Assert.Equal(latch.GetProperty("max").GetDouble(), FindLatchSeconds(slowestSample));

        var failedSample = await CliRun.RunAsync("run", LatchDeadline, "--seed", sweep.GetProperty("failed_seeds")[0].ToString());
        Assert.Equal(ExitCode.Failed, failedSample.ExitCode);

        var repeatedSweep = await RunAsJsonAsync(LatchDeadline, "--samples", "100", "--seed", "5");
        Assert.Equal(report.ToString(), repeatedSweep.ToString());
    }

    [Theory]
    [InlineData("absent.yaml", "absent.yaml: no such file")]
    [InlineData("--samples 0", "--samples: expected a whole number from 1 to 1000000")]
    [InlineData("--samples 5 --corner min", "--corner fixes every constant")]
    [InlineData("--samples 5 --messages", "follow one unit")]
    [InlineData("--sample 1ms", "for many units use --samples")]
    [InlineData("--waveform out.png", "must end in .csv, .vcd or .html")]
    [InlineData("--waveform out.csv --sample 0", "--sample: '0' is not possible")]
    [InlineData("--waveform out.csv --sample 1ns", "the limit is 10000000; use 50 ns or more")]
    [InlineData("--wavefrom out.csv", "did you mean '--waveform'?")]
    public async Task Bad_input_runs_nothing(string arguments, string message)
    {
        var run = await CliRun.RunAsync(["run", ShortedLeds, .. arguments.Split(' ')]);

        Assert.Equal(ExitCode.BadInput, run.ExitCode);
        Assert.Equal("", run.Output);
        Assert.Contains(message, run.Error);
    }

    private static async Task<JsonElement> RunAsJsonAsync(params string[] arguments)
    {
        var run = await CliRun.RunAsync(["run", .. arguments, "--format", "json"]);
        return JsonElement.Parse(run.Output);
    }

    private static double FindLatchSeconds(JsonElement report)
    {
        var latch = report.GetProperty("events").EnumerateArray().Single(IsLatch);
        return latch.GetProperty("t").GetDouble();
    }

    private static bool IsLatch(JsonElement element) => element.GetProperty("type").GetString() == "latched";

    /// <summary>Its name holds characters that are special in XML, in Spectre's markup and to a terminal.</summary>
    private string WriteFailingScenario() => folder.Write("failing.yaml", """
        name: "<early> & [red] \e[2J \uFFFF"
        board: bd81a74-reference
        duration: 1ms
        expect: [{ state: { mode: running } }]
        """);
}
