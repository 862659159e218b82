using Twin.Actors.Studies.Scenarios;
using Twin.Tests.Support;

namespace Twin.Tests.Circuit;

/// <summary>How a board ends once a diode, a FET or r_cs has failed. Each expectation is worked out from the circuit.</summary>
public sealed class StageFaultTests
{
    private const double FailsAtSeconds = 0.3;

    // All three run from 12 V. VOUT is 23.4 V, 23.4 V and 7.4 V.
    private const string BuckBoost = "bd81a44-reference";
    private const string Boost = "{ base: bd81a44-reference, topology: boost }";
    private const string Buck = "{ base: bd81a44-reference, topology: buck, leds: { series: 2 }, parts: { r_ovp_top: 110k } }";

    [Theory]
    [InlineData(BuckBoost, "open", "fet_high", false, 0, null)]
    [InlineData(BuckBoost, "open", "fet_low", false, 0, null)]
    [InlineData(BuckBoost, "short", "fet_low", true, 0, null)]
    [InlineData(BuckBoost, "open", "diode_out", true, 0, "avalanche")]
    [InlineData(BuckBoost, "short", "diode_out", true, 0, "shoot-through")]
    [InlineData(BuckBoost, "short", "diode_freewheel", true, 0, null)]
    [InlineData(Boost, "open", "fet_low", false, 11.65, null)]
    [InlineData(Boost, "short", "fet_low", true, 0, "boost-short")]
    [InlineData(Boost, "open", "diode_out", true, 0, "avalanche")]
    [InlineData(Boost, "short", "diode_out", true, 12, "shoot-through")]
    [InlineData(Buck, "open", "fet_high", false, 0, null)]
    [InlineData(Buck, "short", "diode_freewheel", true, 0, null)]
    public async Task A_stage_that_cannot_feed_the_strings_ends_in_SCP(
        string board, string failure, string part, bool tripsOcp, double finalVout, string? warning)
    {
        // The dividers take 380k x 40u = 15 s to empty a boost's c_out.
        var result = await RunAsync(board, failure, part, duration: "200s");

        var latch = Assert.Single(result.Events.OfType<Latched>());
        Assert.Equal(Protection.Scp, latch.Protection);
        Assert.InRange(latch.T - FailsAtSeconds, 0.1092, 0.112);
        Assert.Equal((tripsOcp, true, 0), (result.FinalState.Fail1, result.FinalState.Fail2, result.FinalState.Brightness));
        Assert.Equal(finalVout, result.FinalState.Vout ?? -1, 0.01);
        Assert.Equal(warning, result.Events.OfType<RuleBroken>().SingleOrDefault()?.Rule);
    }

    [Theory]
    [InlineData(BuckBoost, "short", "fet_high", "shoot-through")]
    [InlineData("{ base: bd81a44-reference, leds: { strings: 2 } }", "open", "diode_freewheel", "avalanche")]
    [InlineData(Buck, "open", "diode_freewheel", "avalanche")]
    public async Task A_stage_that_still_regulates_stays_lit_with_a_warning(
        string board, string failure, string part, string warning)
    {
        var result = await RunAsync(board, failure, part);

        Assert.Equal(1, result.FinalState.Brightness ?? 0, 0.001);
        Assert.Empty(result.Events.OfType<Latched>());
        Assert.Equal(warning, Assert.Single(result.Events.OfType<RuleBroken>()).Rule);
    }

    [Fact]
    public async Task A_shorted_fet_high_puts_VCC_on_a_bucks_strings()
    {
        var result = await RunAsync(Buck, "short", "fet_high");

        // The inrush is 4.6 V / 0.96 ohm, over OCP's 2.67 A. Then each pin has 12 V - 6.4 V, which is over 4.5 V.
        Assert.Equal((12, true), (result.FinalState.Vout, result.FinalState.Fail1));
        Assert.Equal(4, result.Events.OfType<Latched>().Count(latch => latch.Protection == Protection.LedShort));
    }

    [Fact]
    public Task A_shorted_fet_high_makes_a_boost_that_EN_cannot_turn_off() => TestScenarios.AssertPassesAsync("""
        board: bd81a74-reference
        duration: 1s
        steps:
          - { at: 0ms, inject: { fault: part-short, part: fet_high } }
          - { at: 500ms, set: { en: false } }
        expect:
          - { never: { type: fail } }
          - { state: { vout: [11.6, 11.7] } }
        """);

    [Fact]
    public async Task An_open_fet_low_leaves_a_buck_which_can_light_a_short_string()
    {
        const string TwoLeds = "{ base: bd81a44-reference, leds: { series: 2 }, parts: { r_ovp_top: 110k } }";

        var result = await RunAsync(TwoLeds, "open", "fet_low");

        Assert.Equal(1, result.FinalState.Brightness ?? 0, 0.001);
        Assert.Equal(Health.Ok, result.FinalState.Health);
    }

    [Theory]
    [InlineData("bd81a44-reference", true)]
    [InlineData("bd81a74-reference", true)]
    [InlineData("bd81a34-reference", true)]
    [InlineData("bd8113-reference", false)]
    [InlineData("bd9421-reference", false)]
    public async Task An_open_r_cs_trips_OCP_at_once_and_FAIL1_where_OCP_has_it(string board, bool flagsFail1)
    {
        var result = await RunAsync(board, "open", "r_cs", duration: "301ms");

        var atOnce = result.Events.Where(unitEvent => unitEvent.T == FailsAtSeconds).ToList();
        Assert.Contains(atOnce, unitEvent => unitEvent is Detected { Protection: Protection.Ocp });
        Assert.Equal(flagsFail1, atOnce.Exists(unitEvent => unitEvent is FailChanged { Pin: FailPin.Fail1, Asserted: true }));
    }

    [Theory]
    [InlineData("open", "r_cs", 24 - 0.35)]
    [InlineData("short", "fet_low", (24 * 0.1 / 0.16) - 0.35)]
    public async Task VCC_still_feeds_VOUT_where_r_cs_is_under_the_FET(string failure, string part, double finalVout)
    {
        var result = await RunAsync("bd9421-reference", failure, part, duration: "200s");

        Assert.Equal(finalVout, result.FinalState.Vout ?? -1, 0.01);
    }

    [Theory]
    [InlineData(Boost, "{ fault: part-open, part: fet_high }", "a boost board has no fet_high")]
    [InlineData(Boost, "{ fault: part-short, part: diode_freewheel }", "a boost board has no diode_freewheel")]
    [InlineData(Buck, "{ fault: part-short, part: fet_low }", "a buck board has no fet_low")]
    [InlineData(Buck, "{ fault: part-open, part: diode_out }", "a buck board has no diode_out")]
    [InlineData(BuckBoost, "{ fault: part-drift, part: fet_low, value: 1 }", "fet_low has no value")]
    [InlineData("{ base: bd81a44-reference, parts: { diode_out: 0.4 } }", "vout-short", "diode_out has no value")]
    public void A_missing_part_or_a_value_is_refused(string board, string fault, string reason)
    {
        var scenario = $$"""{ board: {{board}}, duration: 1s, steps: [{ at: 0s, inject: {{fault}} }] }""";

        Assert.Contains(reason, Assert.Throws<InputException>(() => TestScenarios.Read(scenario)).Message);
    }

    private static Task<ScenarioResult> RunAsync(string board, string failure, string part, string duration = "1s") =>
        TestScenarios.RunAsync($$"""
            board: {{board}}
            duration: {{duration}}
            steps: [{ at: 300ms, inject: { fault: part-{{failure}}, part: {{part}} } }]
            """);
}
