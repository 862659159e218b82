using Twin.Actors.Chips;
using Twin.Actors.Readers.Chips;
using Twin.Actors.Studies.Scenarios;
using Twin.Tests.Support;

namespace Twin.Tests.Units;

/// <summary>Corners and samples reach what the datasheets' tables guarantee, and go no further.</summary>
public sealed class GuaranteedLimitTests
{
    private static readonly string[] ChipsWithDelayLimits = ["bd81a34", "bd81a44", "bd81a74"];

    public static TheoryData<string, string, string> DelayCorners
    {
        get
        {
            var rows = new TheoryData<string, string, string>();
            foreach (var chip in ChipsWithDelayLimits)
            {
                rows.Add(chip, "min", "[329.99ms, 330ms]");
                rows.Add(chip, "typ", "[309.22ms, 309.24ms]");
                rows.Add(chip, "max", "[270ms, 270.01ms]");
            }

            return rows;
        }
    }

    [Theory]
    [MemberData(nameof(DelayCorners))]
    public async Task Each_delay_is_70_to_130_ms_at_27k(string chip, string corner, string window)
    {
        (string Step, string Event)[] delays =
        [
            ("inject: { fault: vout-short }", "type: latched, protection: scp"),
            ("inject: { fault: led-short, channel: 1, leds: 3 }", "type: latched, protection: led-short"),
            ("set: { pwm: { duty: 0 } }", "type: mode, mode: sleeping"),
        ];
        foreach (var delay in delays)
        {
            await TestScenarios.AssertPassesAsync($$"""
                board: {{chip}}-reference
                variation: { corner: {{corner}} }
                duration: 340ms
                steps: [{ at: 200ms, {{delay.Step}} }]
                expect: [{ event: { {{delay.Event}} }, between: {{window}} }]
                """);
        }
    }

    [Theory]
    [InlineData("BD81A34", 3900, 1800e3, 2200e3)]
    [InlineData("BD81A44", 3900, 1800e3, 2200e3)]
    [InlineData("BD81A74", 3900, 1800e3, 2200e3)]
    [InlineData("BD81A34", 27e3, 285e3, 315e3)]
    [InlineData("BD81A44", 27e3, 285e3, 315e3)]
    [InlineData("BD81A74", 27e3, 285e3, 315e3)]
    [InlineData("BD8113", 100e3, 285e3, 315e3)]
    [InlineData("BD9421", 100e3, 142.5e3, 157.5e3)]
    public void The_oscillator_fills_its_limits(string name, double rRtOhms, double lowestHertz, double highestHertz)
    {
        var chip = ChipFile.Load(name);
        var samples = Enumerable.Range(1, 1000).Select(seed => chip.FoscHertz(rRtOhms, Variation.FromSeed((ulong)seed))).ToList();

        Assert.Equal(lowestHertz, chip.FoscHertz(rRtOhms, Variation.AtCorner(Limit.Min)), tolerance: 1e-6);
        Assert.Equal(highestHertz, chip.FoscHertz(rRtOhms, Variation.AtCorner(Limit.Max)), tolerance: 1e-6);
        Assert.InRange(samples.Min(), lowestHertz, lowestHertz * 1.005);
        Assert.InRange(samples.Max(), highestHertz * 0.995, highestHertz);
    }

    // 32770 clocks of 320 kHz take 102.406 ms.
    [Fact]
    public Task Clocks_on_SYNC_are_counted_exactly_at_any_corner() => TestScenarios.AssertPassesAsync("""
        board: bd81a44-reference
        variation: { corner: min }
        duration: 310ms
        steps: [{ at: 0ms, set: { sync: 320kHz } }, { at: 200ms, inject: { fault: vout-short } }]
        expect: [{ event: { type: latched, protection: scp }, between: [302.40ms, 302.42ms] }]
        """);

    // 5.4e9 / 27k is 200 kHz, and 32770 clocks of that take 163.85 ms.
    [Fact]
    public Task A_board_that_overrides_the_gain_gives_its_own_limits() => TestScenarios.AssertPassesAsync("""
        board: { base: bd81a44-reference, overrides: { oscillator.gain: 5.4e9 } }
        variation: { corner: min }
        duration: 370ms
        steps: [{ at: 200ms, inject: { fault: vout-short } }]
        expect: [{ event: { type: latched, protection: scp }, between: [363.84ms, 363.86ms] }]
        """);

    [Theory]
    [InlineData("bd8113", "5V")]
    [InlineData("bd81a34", "4.5V")]
    [InlineData("bd81a44", "4.5V")]
    [InlineData("bd81a74", "4.5V")]
    [InlineData("bd9421", "9V")]
    public async Task Every_chip_leaves_UVLO_at_its_lowest_supply(string chip, string vcc)
    {
        var scenario = TestScenarios.Read($$"""
            board: {{chip}}-reference
            duration: 10us
            steps: [{ at: 0ms, set: { vcc: {{vcc}} } }]
            expect: [{ state: { mode: starting } }]
            """);

        var highest = await TestScenarios.Engine.RunAsync(scenario.WithVariation(Variation.AtCorner(Limit.Max)));
        var sweep = await TestScenarios.Engine.SweepAsync(scenario, samples: 200, seed: 1);

        Assert.True(highest.Passed);
        Assert.Equal(200, sweep.Passes);
    }

    [Theory]
    [InlineData("bd81a44", "3.9k", "2.4MHz", "event")]
    [InlineData("bd81a44", "3.9k", "2.2MHz", "never")]
    [InlineData("bd81a74", "39k", "180kHz", "event")]
    [InlineData("bd81a74", "39k", "200kHz", "never")]
    [InlineData("bd81a34", "27k", "2.3MHz", "event")]
    [InlineData("bd81a34", "27k", "2.2MHz", "never")]
    [InlineData("bd8113", "100k", "2MHz", "event")]
    [InlineData("bd8113", "100k", "400kHz", "never")]
    public Task SYNC_warns_outside_its_own_range(string chip, string rRt, string sync, string expectation) =>
        TestScenarios.AssertPassesAsync($$"""
            board: { base: {{chip}}-reference, parts: { r_rt: {{rRt}} } }
            duration: 1ms
            steps: [{ at: 0ms, set: { sync: {{sync}} } }]
            expect: [{ {{expectation}}: { type: warning, rule: sync-range } }]
            """);

    [Theory]
    [InlineData("bd81a44", "ovp")]
    [InlineData("bd81a74", "ovp")]
    [InlineData("bd81a34", "ovp")]
    [InlineData("bd81a34", "fb")]
    [InlineData("bd8113", "ovp")]
    [InlineData("bd9421", "ovp")]
    public Task A_shorted_divider_puts_its_pin_over_its_rating(string chip, string pin) => TestScenarios.AssertPassesAsync($$"""
        board: {{chip}}-reference
        duration: 110ms
        steps: [{ at: 100ms, inject: { fault: part-short, part: r_{{pin}}_top } }]
        expect:
          - { never: { type: warning }, between: [0ms, 99ms] }
          - { event: { type: warning, rule: {{pin}}-pin-rating }, between: [100ms, 100.1ms] }
        """);
}
