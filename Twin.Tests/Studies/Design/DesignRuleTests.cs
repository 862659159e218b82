using Twin.Actors.Studies.Design;
using Twin.Tests.Support;

namespace Twin.Tests.Studies.Design;

/// <summary>The values, rules and suggested changes of <c>twin check</c>.</summary>
public sealed class DesignRuleTests
{
    [Theory]
    [InlineData("bd81a44")]
    [InlineData("bd81a74")]
    [InlineData("bd81a34")]
    [InlineData("bd8113")]
    [InlineData("bd9421", "coil-ripple")]
    public async Task No_reference_board_fails_a_rule(string chip, params string[] warned)
    {
        var check = await CheckOutput.RunWholeAsync(chip);

        Assert.Equal(0, check.ExitCode);
        Assert.True(check.Json.GetProperty("passed").GetBoolean());
        Assert.Equal(warned, check.ListRulesWithStatus("warn"));
    }

    // Each expected value is the datasheet's formula, written out.
    [Theory]
    [InlineData("bd81a44", "", "il_avg", (9 + 24.2) * 0.21 / (0.8 * 9))]
    [InlineData("bd81a44", "", "il_ripple", 9 / 22e-6 / 300e3 * 24.2 / (9 + 24.2))]
    [InlineData("bd81a44", "topology: boost", "il_avg", 24.2 * 0.21 / (0.8 * 9))]
    [InlineData("bd81a44", "topology: boost", "il_ripple", 9 / 22e-6 / 300e3 * (24.2 - 9) / 24.2)]
    [InlineData("bd81a44", "topology: buck, leds: { series: 2 }", "il_avg", 0.21 / 0.8)]
    [InlineData("bd81a44", "topology: buck, leds: { series: 2 }", "il_ripple", 7.7 / 22e-6 / 300e3 * (9 - 7.7) / 9)]
    [InlineData("bd81a74", "", "i_ocp", 0.18 / 0.075)]
    [InlineData("bd81a74", "", "vout_ripple", 20 * 0.2 / (300e3 * 40e-6 * 0.8))]
    [InlineData("bd81a74", "", "t_ss", 100e-9 * 3.3 / 5e-6)]
    [InlineData("bd81a74", "", "t_latch", 32770 / 300e3)]
    [InlineData("bd81a74", "", "t_disc", 3 * 24.2 * 40e-6 / (4 * 0.076))]
    [InlineData("bd81a74", "", "f_sscg", 3 / (4 * 10e-9 * 27e3))]
    [InlineData("bd81a74", "ambient: { max: 85C }", "tj_max", 85 + (25.1 * (0.16 + 0.03 + 0.215)))]
    [InlineData("bd81a34", "", "tj_max", 25 + (86.2 * (0.16 + 0.03 + 0.215)))]
    [InlineData("bd81a34", "", "t_ss", 10e-9 * 0.7 / 5e-6)]
    [InlineData("bd81a34", "", "t_rise", 10e-9 * 2.5 / 2e-6)]
    [InlineData("bd81a34", "", "t_disc", 20e-6 * 17.6 / 0.33)]
    [InlineData("bd81a34", "", "vout_ripple", 0.206 / 20e-6 * 17.6 / (17.6 + 9) / 300e3)]
    [InlineData("bd81a34", "", "f_rhp", 17.6 * (9 / 26.6) * (9 / 26.6) / (Math.Tau * 0.206 * 33e-6))]
    [InlineData("bd8113", "", "vout_max", (3.25 * 7) + 1)]
    [InlineData("bd8113", "", "i_ocp", 0.54 / 0.22)]
    [InlineData("bd9421", "", "vout_max", (3.3 * 12) + 0.7 + 0.6)]
    [InlineData("bd9421", "parts: { r_cl: [2.5, 2.5, 2.5, 5, 5, 5] }", "iout_max", (3 * 0.12) + (3 * 0.06))]
    [InlineData("bd9421", "", "r_comp_ideal", 40.9 * 100e-6 * (21.6 / 40.9) * 0.1 / (5 * 4e-4 * 47e-6 * 0.72))]
    public async Task Values_follow_each_chips_own_formulas(string chip, string changes, string value, double expected) =>
        Assert.Equal(expected, (await CheckOutput.RunAsync(chip, changes)).GetValue(value), expected * 1e-9);

    [Theory]
    [InlineData("bd81a44", "parts: { r_iset: 39k }", "led-current", "fail")]
    [InlineData("bd81a44", "leds: { strings: 3 }, straps: { leden1: low }", "channels", "fail")]
    [InlineData("bd81a44", "straps: { leden1: high }", "channels", "warn")]
    [InlineData("bd81a44", "topology: boost, leds: { series: 4 }", "topology", "fail")]
    [InlineData("bd81a44", "topology: buck", "topology", "fail")]
    [InlineData("bd81a44", "leds: { vf_tolerance: 0.45V }", "vf-spread", "fail")]
    [InlineData("bd8113", "leds: { vf_tolerance: 0.45V }", "vf-spread", "pass")]
    [InlineData("bd81a44", "leds: { vf_tolerance: 0.3V }", "vf-spread-worst-case", "warn")]
    [InlineData("bd81a44", "parts: { r_cs: 130m }", "ocp-margin", "fail")]
    [InlineData("bd81a44", "parts: { r_cs: 110m }", "ocp-worst-case", "warn")]
    [InlineData("bd81a44", "parts: { l: 47u }", "slope", "fail")]
    [InlineData("bd81a44", "parts: { l: 8.2u }", "slope", "fail")]
    [InlineData("bd81a34", "parts: { l: 15u }", "slope", "fail")]
    [InlineData("bd81a74", "supply: { min: 4.5V }, parts: { r_rt: 3.9k }", "low-supply-coil", "fail")]
    [InlineData("bd81a44", "parts: { c_out: 10u }", "output-ripple", "warn")]
    [InlineData("bd81a44", "parts: { c_comp: 100n }", "compensation", "warn")]
    [InlineData("bd9421", "parts: { r_comp: 20k }", "rhp-zero", "warn")]
    [InlineData("bd9421", "parts: { l: 15u }", "continuous-conduction", "warn")]
    [InlineData("bd81a44", "parts: { r_ovp_top: 220k }", "ovp-divider", "fail")]
    [InlineData("bd81a44", "parts: { r_ovp_top: 240k }, ambient: { min: -40C }", "ovp-divider-cold", "warn")]
    [InlineData("bd81a44", "parts: { r_ovp_top: 390k }", "ovp-rating", "fail")]
    [InlineData("bd81a44", "leds: { series: 4 }", "scp-divider", "fail")]
    [InlineData("bd8113", "parts: { r_ovp_top: 312k }", "ovp-pin-running", "warn")]
    [InlineData("bd81a34", "parts: { r_fb_top: 430k }", "fb-divider", "fail")]
    [InlineData("bd81a34", "parts: { c_ss: 100n }", "soft-start", "fail")]
    [InlineData("bd81a44", "topology: boost, design: { min_duty: 0.2% }", "boost-start", "fail")]
    [InlineData("bd81a44", "design: { min_duty: 0.005% }", "min-pulse", "warn")]
    [InlineData("bd9421", "design: { min_duty: 0.1% }", "discharge", "warn")]
    [InlineData("bd81a74", "parts: { c_sscg: 100n }", "spread-spectrum", "fail")]
    [InlineData("bd81a74", "ambient: { max: 125C }, thermal: { theta_ja: 107 }", "junction", "fail")]
    [InlineData("bd81a74", "supply: { max: 36V }", "supply-max", "fail")]
    [InlineData("bd9421", "parts: { r_rt: 200k }", "fosc", "fail")]
    [InlineData("bd81a74", "parts: { r_rt: 41k }", "fosc", "warn")]
    [InlineData("bd81a74", "parts: { c_ss: 22n }", "c-ss-range", "warn")]
    public async Task A_broken_rule_is_named_and_each_change_that_it_offers_satisfies_it(
        string chip, string changes, string rule, string status)
    {
        var check = await CheckOutput.RunAsync(chip, changes);

        Assert.Equal(status, check.GetStatus(rule));
        Assert.Equal(check.ListRulesWithStatus("fail").Length > 0 ? 1 : 0, check.ExitCode);

        using var folder = new TempFolder();
        var brokenBoard = folder.Write("broken-reference", $"{{ base: {chip}-reference, {changes} }}");
        foreach (var change in check.GetRule(rule).GetProperty("changes").EnumerateArray())
        {
            var newPart = $"parts: {{ {change.GetProperty("part")}: {change.GetProperty("value")} }}";
            var repaired = await CheckOutput.RunOnBaseAsync(brokenBoard, newPart);
            Assert.Equal("pass", repaired.GetStatus(rule));
        }
    }

    [Fact]
    public async Task A_failure_gives_its_numbers_its_margin_and_the_nearest_standard_values()
    {
        var check = await CheckOutput.RunAsync("bd81a44", "leds: { series: 8, vf_tolerance: 0.3V }, parts: { r_ovp_top: 270k }");

        // 29.1 V / 14.5 is 2.007 V; the top must exceed 286.3k.
        Assert.Equal(
            "The OVP pin at vout_max is 2.007 V and must be at most 1.9 V (the lowest level of open detection); margin -5.63 %. "
            + "A healthy string may latch as open. Change r_ovp_top to 300 kΩ (E24) or 287 kΩ (E96).",
            check.GetMessage("ovp-divider"));
    }

    [Fact]
    public async Task A_change_that_breaks_another_rule_says_so()
    {
        var check = await CheckOutput.RunAsync("bd81a44", "leds: { series: 12 }");

        Assert.Contains("That breaks ovp-rating", check.GetMessage("ovp-divider"));
    }

    [Fact]
    public async Task A_step_that_does_not_apply_is_left_out()
    {
        var check = await CheckOutput.RunAsync("bd81a44", "straps: { shdeten: high }, leds: { vf_tolerance: 0.45V }");

        Assert.True(check.Json.GetProperty("passed").GetBoolean());
        Assert.All(["t1", "t2", "t_off", "f_sscg", "r_fb_top_max"], value => Assert.False(check.HasValue(value)));
    }

    [Fact]
    public async Task The_parts_are_rated_as_the_datasheets_table_says()
    {
        var check = await CheckOutput.RunAsync("bd81a44");
        var ratings = check.Json.GetProperty("ratings").EnumerateArray().Select(rating => rating.GetRawText());

        Assert.Contains("""{"part":"buck FET","current":2.4,"voltage":16}""", ratings);
        Assert.Contains("""{"part":"boost diode","current":2.4,"voltage":39.9}""", ratings);
        Assert.Contains("""{"part":"r_cs","power":0.432}""", ratings);
    }

    [Theory]
    [InlineData("bd81a44", "supply: { min: 0V }")]
    [InlineData("bd9421", "supply: { min: 0V }")]
    [InlineData("bd81a34", "topology: buck, parts: { r_iset: 1e12, r_rt: 100, l: 1n }")]
    public async Task An_absurd_board_fails_and_is_still_JSON(string chip, string changes) =>
        Assert.Equal(1, (await CheckOutput.RunAsync(chip, changes)).ExitCode);

    [Fact]
    public void E96_has_the_standards_values()
    {
        var decade = PreferredValues.E96.Hundredths;

        Assert.Equal([100, 102, 105, 107, 110, 113, 953, 976], [.. decade[..6], .. decade[^2..]]);
    }
}
