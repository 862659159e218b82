using Twin.Tests.Support;

namespace Twin.Tests.Studies.Design;

/// <summary>The rules of <c>twin check</c> that come of running the board.</summary>
public sealed class RunRuleTests
{
    // With no pre-boost, 80 µA at 1 % duty takes 100 nF to 0.87 V in SCP's 109 ms, which is barely past where switching begins.
    private const string DimBd8113 = "design: { min_duty: 1% }";

    [Theory]
    [InlineData("bd8113", DimBd8113, "run-dim-start", "SCP latched", "converter.gm")]

    // At 9 V the coil carries over 1 A, and OCP is at 0.2 V / 0.22 Ω.
    [InlineData("bd81a74", "parts: { r_cs: 220m }", "run-start", "OCP detected", "converter.sense_gain")]

    // 85 °C + 180 °C/W x 35 V x 10 mA is 148 °C. The gate's 20 mW take it past 150 °C, after many seconds.
    [InlineData("bd9421", "ambient: { max: 85C }, supply: { max: 35V }", "run-start", "junction", "packages.SOP24.theta_ja")]

    // The pins of a boost from 28 V sit at 5.25 V.
    [InlineData("bd81a74", "topology: boost, supply: { max: 28V }", "run-start", "28 V", "converter.gm")]

    // SS takes 660 s, so the run is given up with the LEDs dark and nothing flagged.
    [InlineData("bd81a44", "parts: { c_ss: 1m }", "run-start", "the light", "converter.gm")]
    public async Task A_run_that_goes_wrong_warns_and_comes_as_a_scenario_that_fails(
        string chip, string changes, string rule, string words, string assumed)
    {
        var check = await CheckOutput.RunWholeAsync(chip, changes);

        Assert.Equal("warn", check.GetStatus(rule));
        Assert.Contains(words, check.GetMessage(rule));
        Assert.Contains(assumed, check.GetRule(rule).GetProperty("assumed").EnumerateArray().Select(path => path.GetString()));

        var repeated = await TestScenarios.RunAsync(check.GetRule(rule).GetProperty("scenario").GetRawText());
        Assert.False(repeated.Passed);
    }

    [Fact]
    public async Task The_table_prints_a_scenario_that_names_the_board()
    {
        using var folder = new TempFolder();
        var board = folder.Write("dim board.yaml", $"{{ base: bd8113-reference, {DimBd8113} }}");

        var check = await CliRun.RunAsync("check", board);

        Assert.Equal(0, check.ExitCode);
        var lines = check.Output.ReplaceLineEndings("\n").Split('\n').SkipWhile(line => line != "{");
        var scenario = folder.Write("run.yaml", string.Join('\n', lines.TakeWhile(line => line != "")));
        var run = await CliRun.RunAsync("run", scenario);
        Assert.Equal(1, run.ExitCode);
        Assert.Contains("SCP latched everything off", run.Output);
    }

    // Three corners, each at the nominal conditions and at the four extremes.
    [Fact]
    public async Task A_sound_board_is_clean_in_every_run()
    {
        var check = await CheckOutput.RunWholeAsync("bd81a74", "ambient: { min: -40C, max: 85C }, design: { min_duty: 20% }");

        Assert.Empty(check.ListRulesWithStatus("warn"));
        Assert.Contains("clean in 15 runs", check.GetMessage("run-start"));
        Assert.Contains("clean in 15 runs", check.GetMessage("run-dim-start"));
        Assert.Contains("clean in 30 runs", check.GetMessage("run-dim"));
        Assert.Contains("clean in 30 runs", check.GetMessage("run-wake"));
    }

    // The shortest pulse is 1 µs. 0.01 % of 100 Hz is just that, and 1 % of 20 kHz is half of it.
    [Fact]
    public async Task PWM_is_slow_enough_for_the_shortest_pulse_unless_its_frequency_is_given()
    {
        var chosen = await CheckOutput.RunWholeAsync("bd81a34", "design: { min_duty: 0.01% }");
        var given = await CheckOutput.RunWholeAsync("bd81a74", "design: { min_duty: 1% }", "--pwm", "20kHz");

        Assert.Contains("100 Hz PWM at 0.01 %", chosen.GetMessage("run-dim-start"));
        Assert.DoesNotContain("the PWM pulse", chosen.GetMessage("run-dim-start"));
        Assert.Contains("the PWM pulse is 500 ns", given.GetMessage("run-dim"));
    }

    [Theory]
    [InlineData("bd81a44", "supply: { min: 0V }")]
    [InlineData("bd81a34", "topology: buck, parts: { r_iset: 1e12, r_rt: 1k, l: 1n }")]
    [InlineData("bd81a74", "parts: { c_ss: 1, c_out: 1 }, design: { min_duty: 1e-8 }")]
    public async Task The_runs_of_an_absurd_board_end(string chip, string changes) =>
        Assert.Equal("warn", (await CheckOutput.RunWholeAsync(chip, changes)).GetStatus("run-start"));
}
