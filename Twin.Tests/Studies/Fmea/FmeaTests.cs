using System.Text.Json;
using Twin.Actors.Chips;
using Twin.Actors.Studies.Fmea;
using Twin.Host.Formats.Boards;
using Twin.Host.Parsing.Documents;
using Twin.Tests.Support;

namespace Twin.Tests.Studies.Fmea;

/// <summary>The rows and the coverage of an FMEA, and how <c>twin fmea</c> prints them.</summary>
public sealed class FmeaTests
{
    /// <summary>32770 clocks at the reference board's 300 kHz.</summary>
    private const double LatchSeconds = 32770 / 300e3;

    private static readonly Task<FmeaReport> Bd81a44Report = RunFmeaAsync("bd81a44-reference");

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

        // Five faults on each of four strings, the output, ten parts open and short, and c_vreg short.
        Assert.Equal(20 + 1 + 20 + 1, report.Rows.Length);
        Assert.Equal(report.Rows.Count(row => row.Fail1 == true || row.Fail2 == true) / 42.0, report.Coverage);
        Assert.Contains("c_vreg open", report.NotModelled);
        Assert.Contains("boost diode open or shorted", report.NotModelled);
        Assert.Null(report.Caveat);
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
    public async Task A_board_that_fails_by_itself_gets_a_caveat()
    {
        var report = await RunFmeaAsync("{ base: bd81a34-reference, parts: { c_ss: 1u } }");

        Assert.Contains("with no fault the board is failed", report.Caveat);
    }

    [Fact]
    public async Task A_corner_moves_the_delays_and_JSON_has_every_key_in_every_row()
    {
        var run = await CliRun.RunAsync("fmea", "bd81a74-reference", "--corner", "min", "--format", "json");

        var rows = JsonSerializer.Deserialize<JsonElement>(run.Output).GetProperty("rows").EnumerateArray().ToList();
        Assert.All(rows, row => Assert.Equal(
            ["fault", "detected", "protection", "fail1", "fail2", "delay", "first_flag", "brightness", "effect"],
            row.EnumerateObject().Select(key => key.Name)));
        var two = rows.Single(row => row.GetProperty("fault").GetRawText() == """{"fault":"led-short","channel":1,"leds":2}""");
        Assert.Equal(0.130, two.GetProperty("delay").GetDouble(), 1e-5);
    }

    [Fact]
    public async Task CSV_is_one_plain_table_with_no_formula_in_it()
    {
        using var folder = new TempFolder();
        var board = folder.Write("board.yaml", "{ name: '=1+1', base: bd8113-reference }");

        var run = await CliRun.RunAsync("fmea", board, "--format", "csv");

        var lines = run.Output.ReplaceLineEndings("\n").TrimEnd().Split('\n');
        Assert.Equal("fault,channel,leds,part,detected,protection,fail1,fail2,delay,first_flag,brightness,effect", lines[0]);
        Assert.Contains("led-short,2,1,,false,,false,false,,,1,\"still lit\"", lines);
        Assert.All(lines, line => Assert.DoesNotMatch("(^|,)\"?[=+@-]", line));
        Assert.Contains("Diagnostic coverage", run.Error);
    }

    [Fact]
    public async Task The_table_marks_what_is_unflagged()
    {
        var run = await CliRun.RunAsync("fmea", "bd81a44-reference");

        Assert.Matches("r_iset shorted +unflagged +iset-short +0 % +dark", run.Output);
    }

    private static Task<FmeaReport> RunFmeaAsync(string board)
    {
        var model = BoardFile.Read(Document.Parse(board, "board.yaml"), folder: null);
        return FmeaStudy.RunAsync(TestScenarios.Engine, Device.CreateTypical(model));
    }

    private static FmeaRow FindRow(FmeaReport report, string fault) => report.Rows.Single(row => row.Fault.Describe() == fault);
}
