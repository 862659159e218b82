using Twin.Actors.Chips;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Studies.Design;
using Twin.Tests.Support;

namespace Twin.Tests.Studies.Design;

/// <summary>A rule that rests on an assumed constant only warns, and no suggestion leaves an operating range.</summary>
public sealed class AssumedRuleTests
{
    private const string HotBd9421 = "ambient: { max: 85C }, supply: { max: 35V }, parts: { r_rt: 75k }";

    [Theory]
    [InlineData("bd9421", HotBd9421, "junction", "packages.SOP24.theta_ja")]
    [InlineData("bd9421", HotBd9421 + ", thermal: { theta_ja: 300 }", "junction", "ratings.junction")]
    [InlineData("bd8113", "ambient: { max: 125C }", "junction", "ratings.junction")]
    [InlineData("bd8113", "parts: { r_iset: 33k }", "led-current", "drivers.gain")]
    [InlineData("bd8113", "parts: { r_cs: 1 }", "ocp-margin", "drivers.gain")]
    [InlineData("bd8113", "parts: { c_ss: 470n }", "soft-start", "design.rise_volts")]
    [InlineData("bd8113", "leds: { strings: 1 }, straps: { leden: low }", "channels", "drivers.straps_turn_off.leden")]
    [InlineData("bd81a44", "supply: { min: 2V }", "max-duty", "converter.max_duty")]

    // 23.75 V / 14.18 is 1.675 V: under the datasheet's 1.7 V, and over the assumed lower limit.
    [InlineData("bd8113", "parts: { r_ovp_top: 290k }", "ovp-divider", "protections.led-open.trips.ovp-pin.above")]

    // vout_min is 12 x 3.1 V + 0.55 V + the assumed 0.7 V, which is 38.45 V.
    [InlineData("bd9421", "supply: { max: 38.8V }", "topology", "drivers.pin_below_cathode")]

    // 125 °C + 64 °C/W x 405 mW is 150.9 °C. With FETs of 500 pF it is 382.5 mW and 149.5 °C.
    [InlineData("bd81a74", "ambient: { max: 125C }, thermal: { theta_ja: 64 }", "junction", "c_iss_low")]
    public async Task A_rule_on_an_assumed_constant_warns_and_names_it(string chip, string changes, string rule, string assumed)
    {
        var check = await CheckOutput.RunAsync(chip, changes);

        Assert.Equal("warn", check.GetStatus(rule));
        Assert.Contains(assumed, check.GetRule(rule).GetProperty("assumed").EnumerateArray().Select(path => path.GetString()));
        Assert.Contains(assumed, check.GetMessage(rule));
        Assert.DoesNotContain("must", check.GetMessage(rule));
    }

    [Theory]
    [InlineData("bd8113", "parts: { r_ovp_top: 220k }", "ovp-divider")]
    [InlineData("bd8113", "leds: { vf_tolerance: 0.6V }", "vf-spread")]
    [InlineData("bd8113", "parts: { r_iset: 33k }, overrides: { drivers.gain: 3000 }", "led-current")]
    [InlineData("bd9421", "leds: { series: 6 }", "topology")]
    [InlineData("bd9421", HotBd9421 + ", thermal: { theta_ja: 300 }, overrides: { ratings.junction: 150C }", "junction")]
    public async Task It_fails_where_no_guess_decides(string chip, string changes, string rule) =>
        Assert.Equal("fail", (await CheckOutput.RunAsync(chip, changes)).GetStatus(rule));

    [Theory]
    [InlineData("bd9421", HotBd9421)]
    [InlineData("bd9421", HotBd9421 + ", thermal: { theta_ja: 140 }")]
    [InlineData("bd81a74", "ambient: { max: 125C }, thermal: { theta_ja: 107 }")]
    [InlineData("bd81a44", "ambient: { max: 125C }, thermal: { theta_ja: 107 }, parts: { r_iset: 300k, r_rt: 3k }")]
    [InlineData("bd81a44", "topology: boost, design: { min_duty: 0.02% }")]
    [InlineData("bd81a34", "parts: { r_cs: 1.5 }")]
    [InlineData("bd8113", "ambient: { max: 125C }, parts: { r_cs: 30m }")]
    public void No_suggestion_leaves_an_operating_range(string chip, string changes)
    {
        using var folder = new TempFolder();
        var model = BoardFile.Load(folder.Write("board.yaml", $"{{ base: {chip}-reference, {changes} }}"));
        var operating = model.Chip.Operating;
        var rules = DesignCheck.Calculate(model).Rules;

        Assert.Contains(rules, rule => rule.Status != RuleStatus.Pass);
        foreach (var change in rules.SelectMany(rule => rule.Changes))
        {
            Assert.True(operating.Parts.GetValueOrDefault(change.Part, Bounds.Unbounded).Contains(change.Value), $"{change}");
            if (change.Part == Part.RRt)
            {
                Assert.True(operating.Fosc.Contains(model.Chip.FoscHertz(change.Value, Variation.Typical)), $"{change}");
            }
        }
    }
}
