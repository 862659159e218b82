using Twin.Actors.Chips;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Units;
using Twin.Tests.Support;
using static Twin.Actors.Circuit.VirtualTime;

namespace Twin.Tests.Units;

/// <summary>TM-21, and a simulated unit's wear. The figures at 95 °C are PNNL's, and the rest follow by hand.</summary>
public sealed class LifeTests
{
    private const long Hour = 3600 * Second;

    [Fact]
    public void The_worked_example_holds()
    {
        var row = LifeBoards.Read().LedLife?.RowAt(95) ?? default;

        Assert.Equal(9.8925e-6, row.AlphaPerHour, 5e-11);
        Assert.Equal(0.994147, row.B, 1e-6);
        Assert.Equal(35_462, row.L70Hours, 1.0);
    }

    [Theory]
    [InlineData("[]", "1 to 20 rows")]
    [InlineData("[85C]", "a row such as")]
    [InlineData("[{ at: 85C }]", "either alpha and b, or l70")]
    [InlineData("[{ at: 85C, alpha: 1e-6, l70: 5000h }]", "either alpha and b, or l70")]
    [InlineData("[{ at: 85C, alpha: -1e-6 }]", "decay per hour")]
    [InlineData("[{ at: 85C, alpha: 1e-6, b: 0.7 }]", "over 0.7")]
    [InlineData("[{ at: 85C, l70: 0h }]", "from 1 to")]
    [InlineData("[{ at: 85C, l70: 5000h }, { at: 85C, l70: 6000h }]", "two rows")]
    public void A_bad_row_is_refused(string rows, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => LifeBoards.Read(rows)).Message);

    [Theory]
    [InlineData(95, 1, 0, 35_462, false)]
    [InlineData(95, 0.5, 0, 70_924, false)]
    [InlineData(25, 1, 0, 51_895, false)]
    [InlineData(115, 1, 0, 18_544, true)]
    [InlineData(64.39, 1, 200, 35_462, false)]
    public async Task Hours_follow_temperature_and_duty(double ambient, double duty, double theta, double hours, bool isBeyond)
    {
        // At 95 °C an LED has 3.2 V - 70 x 2 mV, so 200 °C/W warm it by 200 x 50 mA x 3.06 V = 30.6 °C.
        var model = LifeBoards.Read(theta: theta);
        var inputs = model.DefaultInputs with { Ambient = ambient, Pwm = new(200, duty) };
        using var unit = TestScenarios.Engine.Begin(Device.CreateTypical(model), inputs);

        var result = await unit.AdvanceAsync(new Advance(1000 * Hour));

        Assert.Equal(hours - 1000, result.State.Life?.HoursToL70 ?? 0, hours / 1000);
        Assert.Equal(isBeyond, result.State.Life?.Extrapolated);
        Assert.Equal(Never, result.DueNs);
    }

    [Fact]
    public async Task Every_board_wears_only_while_it_is_lit_and_only_if_it_has_rows()
    {
        foreach (var name in BoardFile.BuiltInNames)
        {
            using var plain = TestScenarios.Engine.Begin(Device.CreateTypical(BoardFile.Load(name)));
            var model = LifeBoards.Read("[{ at: 85C, l70: 2000h }]", name);
            using var unit = TestScenarios.Engine.Begin(Device.CreateTypical(model));
            var off = new TimedCommand(1000 * Hour, new UnitCommand { Set = new InputChange { En = false } });

            var result = await unit.AdvanceAsync(new Advance(5000 * Hour) { Commands = [off] });

            Assert.Equal(new Life { Light = Math.Round(Math.Sqrt(0.7), 6) }, result.State.Life);
            Assert.Null((await plain.AdvanceAsync(new Advance(0))).State.Life);
        }
    }

    /// <summary>0.994147 x exp(-9.8925e-6 x 10,000) = 0.90051.</summary>
    [Fact]
    public Task A_scenario_can_expect_it_and_cooling_gives_no_light_back() => TestScenarios.AssertPassesAsync($$"""
        board: { base: bd81a74-reference, ambient: 95C, leds: { life: {{LifeBoards.Rows}} } }
        steps:
          - { at: 10001h, set: { ambient: 25C } }
        duration: 10002h
        expect:
          - { at: 10000h, state: { life.light: [90.05%, 90.06%], life.hours_to_l70: [25461h, 25463] } }
          - { at: 10002h, state: { life: { light: [90.04%, 90.06%], extrapolated: false } } }
        """);

    /// <summary>0.994147 x exp(-9.8925e-6 x 1,000) = 0.98436.</summary>
    [Theory]
    [InlineData("r_iset")]
    [InlineData("diode_out")]
    public Task A_unit_that_a_fault_has_darkened_stops_wearing(string part) => TestScenarios.AssertPassesAsync($$"""
        board: { base: bd81a74-reference, ambient: 95C, leds: { life: {{LifeBoards.Rows}} } }
        steps:
          - { at: 1000h, inject: { fault: part-open, part: {{part}} } }
        duration: 10000h
        expect:
          - { state: { life.light: [98.43%, 98.44%], life.hours_to_l70: null } }
        """);

    [Fact]
    public async Task Wear_is_the_same_in_slices_with_a_restart_after_each()
    {
        foreach (var seed in RandomRun.Seeds(usualCount: 20))
        {
            var run = RandomRun.FromSeed(seed);
            var device = run.Device with { Model = run.Device.Model with { LedLife = LifeBoards.Read().LedLife } };
            using var whole = TestScenarios.Engine.Begin(device);
            using var first = TestScenarios.Engine.Begin(device);
            var expected = await whole.AdvanceAsync(new Advance(run.UntilNs) { Commands = run.Commands });

            var sliced = await first.AdvanceAsync(Slice(run, afterNs: -1, untilNs: 0));
            while (sliced.Checkpoint.NowNs < run.UntilNs)
            {
                var nowNs = sliced.Checkpoint.NowNs;
                using var unit = TestScenarios.Engine.Resume(device, UnitCheckpoint.FromStored(sliced.Checkpoint.ToStored()));
                sliced = await unit.AdvanceAsync(Slice(run, nowNs, Math.Min(run.UntilNs, nowNs + 7_300_001)));
            }

            Assert.NotNull(expected.Checkpoint.Wear);
            Assert.Equal((seed, expected.Checkpoint.Wear), (seed, sliced.Checkpoint.Wear));
        }
    }

    private static Advance Slice(RandomRun run, long afterNs, long untilNs) =>
        new(untilNs) { Commands = [.. run.Commands.Where(timed => timed.AtNs > afterNs && timed.AtNs <= untilNs)] };
}
