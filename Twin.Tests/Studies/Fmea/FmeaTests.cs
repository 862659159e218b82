using System.Text.Json;
using Twin.Actors.Chips;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Studies.Fmea;
using Twin.Tests.Support;

namespace Twin.Tests.Studies.Fmea;

/// <summary>The rows and the coverage of an FMEA, and how <c>twin fmea</c> prints them.</summary>
public sealed class FmeaTests
{
    /// <summary>32770 clocks at the reference board's 300 kHz.</summary>
    private const double LatchSeconds = 32770 / 300e3;

    private static readonly Task<FmeaReport> Bd81a44Report =
        RunFmeaAsync("{ base: bd81a44-reference, design: { min_duty: 1% } }");

    [Fact]
    public async Task One_shorted_LED_and_a_shorted_ISET_go_unflagged_and_come_first()
    {
        var report = await Bd81a44Report;

        var led = FindRow(report, "1 LED shorted on channel 3");
        var iset = FindRow(report, "r_iset shorted");
        Assert.Equal((false, null, false, false), (led.Detected, led.Protection, led.Fail1, led.Fail2));
        Assert.Equal(1, led.Brightness, 0.001);
        Assert.Equal((false, Protection.IsetShort, null, 0), (iset.Detected, iset.Protection, iset.Delay, iset.Brightness));
        Assert.Equal(report.Rows.OrderBy(row => row.Detected), report.Rows);
    }

    [Theory]
    [InlineData("2 LEDs shorted on channel 2", Protection.LedShort, 0.75)]
    [InlineData("7 LEDs shorted on channel 4", Protection.LedShort, 0.75)]
    [InlineData("VOUT shorted to ground", Protection.Scp, 0)]
    [InlineData("LED pin shorted to ground on channel 1", Protection.Scp, 0)]
    [InlineData("r_ovp_top open", Protection.Scp, 0)]
    public async Task A_latch_gives_its_protection_its_delay_and_the_light_left(string fault, Protection protection, double light)
    {
        var row = FindRow(await Bd81a44Report, fault);

        Assert.Equal((true, protection, true), (row.Detected, row.Protection, row.Fail2));
        Assert.Equal(LatchSeconds, row.Delay ?? 0, 1e-5);
        Assert.Equal(light, row.Brightness, 0.001);
    }

    [Fact]
    public async Task Coverage_counts_each_modelled_fault_and_no_other()
    {
        var report = await Bd81a44Report;

        // Five faults and two drifts on each of four strings, the output, ten parts open, short and drifted both ways,
        // c_vreg short, and two diodes and two FETs open and short.
        Assert.Equal(28 + 1 + 40 + 1 + 8, report.Rows.Length);
        Assert.Equal(report.Rows.Count(row => row.Fail1 == true || row.Fail2 == true) / 78.0, report.Coverage);
        Assert.Contains("c_vreg open", report.NotModelled);
        Assert.Null(report.Caveat);
    }

    [Fact]
    public async Task A_shorted_c_ss_is_flagged_in_mid_run_but_is_dark_and_silent_from_power_up()
    {
        var report = await Bd81a44Report;

        // SCP is armed once SS has reached 3.3 V.
        var row = FindRow(report, "c_ss shorted");
        Assert.True(row.Detected);
        Assert.Equal((false, null, 0), (row.Conditions.PowerUp.Detected, row.Conditions.PowerUp.Delay, row.Brightness));
        Assert.Equal(0, row.Conditions.PowerUp.Brightness);
        Assert.Equal("power-up (dark)", report.DescribeUnflagged(row));
    }

    [Fact]
    public async Task Each_condition_has_its_own_delay_and_light()
    {
        var report = await Bd81a44Report;

        // The short counter runs only while PWM is high, and SCP waits for soft start's 100 nF x 3.3 V / 5 uA.
        var shortedLeds = FindRow(report, "7 LEDs shorted on channel 1").Conditions.Dimmed;
        Assert.Equal(LatchSeconds / 0.01, shortedLeds.Delay ?? 0, 0.01);
        Assert.Equal(0.75 * 0.01, shortedLeds.Brightness, 1e-4);
        Assert.Equal(0.066 + LatchSeconds, FindRow(report, "VOUT shorted to ground").Conditions.PowerUp.Delay ?? 0, 1e-4);
    }

    [Fact]
    public async Task Drifts_are_tried_both_ways()
    {
        var report = await Bd81a44Report;

        // The LED current is 5000 / r_iset. Half of r_ovp_top puts OVP at 20 V, under the strings' 23.4 V.
        Assert.Equal(0.5, FindRow(report, "r_iset drifted to 200 kΩ").Brightness, 0.001);
        Assert.False(FindRow(report, "r_iset drifted to 200 kΩ").Detected);
        Assert.True(FindRow(report, "r_ovp_top drifted to 180 kΩ").Fail1);
    }

    [Fact]
    public async Task The_weighted_coverage_follows_the_handbooks_rates()
    {
        var report = await Bd81a44Report;

        // Six resistors, three capacitors, the coil and 28 LEDs; then c_vreg shorted, and the diodes and FETs without drift.
        var wholeParts = (6 * 11) + (3 * 13) + 23 + (28 * 3.5);
        var totalFit = wholeParts + (13 * 0.49) + (2 * 39 * 0.8) + (2 * 160 * 0.56);
        var flaggedFit = report.Rows.Where(row => row.Detected).Sum(row => row.Fit ?? 0);
        Assert.Equal(160 * 0.51, FindRow(report, "fet_low shorted").Fit ?? 0, 1e-6);
        Assert.Equal(flaggedFit / totalFit, report.CoverageIn(FmeaCondition.Running).Weighted, 1e-6);
    }

    [Fact]
    public async Task A_flag_that_the_sound_board_raises_too_detects_nothing()
    {
        // SS reaches the 0.7 V of the first pulse after 140 ms, and SCP latches at 109 ms with or without a fault.
        var report = await RunFmeaAsync("{ base: bd81a34-reference, leds: { strings: 1 }, parts: { c_ss: 1u } }");

        Assert.False(FindRow(report, "1 LED shorted on channel 1").Conditions.PowerUp.Detected);
        Assert.False(FindRow(report, "VOUT shorted to ground").Conditions.PowerUp.Detected);
        Assert.Contains("with no fault the board is failed", report.Caveat);
    }

    [Fact]
    public async Task A_chip_without_FAIL_pins_is_judged_by_its_latches()
    {
        var report = await RunFmeaAsync("{ base: bd9421-reference, leds: { strings: 2 } }");

        var row = FindRow(report, "LED pin shorted to ground on channel 2");
        Assert.Equal((true, Protection.LedGndShort, null, null), (row.Detected, row.Protection, row.Fail1, row.Fail2));
        Assert.Equal((4 + 32768 + 128) / 150e3, row.Delay ?? 0, 1e-5);
        Assert.Equal(0.5, FindRow(report, "r_cl shorted on channel 1").Brightness, 0.001);

        // 0.6 V + 2 x 3.2 V is under the 9 V of short detection.
        Assert.False(FindRow(report, "2 LEDs shorted on channel 1").Detected);
    }

    [Fact]
    public async Task A_fault_that_only_heats_the_chip_is_watched_until_TSD()
    {
        // 0.25 W is 160 C at the junction; a shorted LED adds 3.2 V x 50 mA, and so 32 C. 175 C comes after 10 s x ln(32 / 17).
        var report = await RunFmeaAsync(
            "{ base: bd8113-reference, ambient: { nominal: 110C, max: 110C }, thermal: { theta_ja: 200 } }");

        var row = FindRow(report, "1 LED shorted on channel 1");
        Assert.Equal((true, Protection.Tsd), (row.Detected, row.Protection));
        Assert.InRange(row.Delay ?? 0, 5, 8);
    }

    [Fact]
    public async Task A_corner_moves_the_delays_and_JSON_has_every_key_in_every_row()
    {
        var run = await CliRun.RunAsync("fmea", "bd81a74-reference", "--corner", "min", "--format", "json");

        var rows = JsonSerializer.Deserialize<JsonElement>(run.Output).GetProperty("rows").EnumerateArray().ToList();
        Assert.All(rows, row => Assert.Equal(
            [
                "fault", "detected", "protection", "fail1", "fail2", "delay", "first_flag", "brightness", "effect",
                "conditions", "unflagged_in", "warnings", "fit",
            ],
            row.EnumerateObject().Select(key => key.Name)));
        var two = rows.Single(row => row.GetProperty("fault").GetRawText() == """{"fault":"led-short","channel":1,"leds":2}""");
        Assert.Equal(0.130, two.GetProperty("delay").GetDouble(), 1e-5);
    }

    [Fact]
    public async Task CSV_is_one_plain_table_with_no_formula_in_it()
    {
        using var folder = new TempFolder();
        var board = folder.Write("board.yaml", "{ name: '=1+1', base: bd8113-reference }");

        var run = await CliRun.RunAsync("fmea", board, "--min-duty", "50%", "--format", "csv");

        var lines = run.Output.ReplaceLineEndings("\n").TrimEnd().Split('\n');
        Assert.StartsWith(
            "fault,channel,leds,part,detected,protection,fail1,fail2,delay,first_flag,brightness,effect,", lines[0]);
        Assert.Contains(
            "led-short,2,1,,false,,false,false,,,1,\"still lit\",,,false,,1,false,,0.5,running power_up dimmed,,7.35",
            lines);
        Assert.All(lines, line => Assert.DoesNotMatch("(^|,)\"?[=+@-]", line));
        Assert.Contains("Diagnostic coverage", run.Error);
    }

    [Fact]
    public async Task The_table_marks_what_is_unflagged()
    {
        var run = await CliRun.RunAsync("fmea", "bd81a44-reference");

        Assert.Matches("r_iset shorted +unflagged +iset-short +0 % +dark", run.Output);
        Assert.Matches("1 LED shorted on channel 1 +unflagged .* running, power-up", run.Output);
        Assert.Matches(@"c_ss shorted +FAIL2 .* power-up \(dark\)", run.Output);
    }

    private static Task<FmeaReport> RunFmeaAsync(string board)
    {
        var model = BoardFile.Read(Document.Parse(board, "board.yaml"), folder: null);
        return FmeaStudy.RunAsync(TestScenarios.Engine, Device.CreateTypical(model));
    }

    private static FmeaRow FindRow(FmeaReport report, string fault) => report.Rows.Single(row => row.DescribeFault() == fault);
}
