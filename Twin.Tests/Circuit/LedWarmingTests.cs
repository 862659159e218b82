using Twin.Actors.Chips;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Units;
using Twin.Tests.Support;
using static Twin.Actors.Circuit.VirtualTime;

namespace Twin.Tests.Circuit;

/// <summary>
/// Seven LEDs of 3.2 V at 50 mA, with 200 °C/W and -2 mV/°C. At full duty each rises by 200 x 0.05 x 3.2 / 1.02 = 31.4 °C, so
/// VOUT falls from 23.4 V by 7 x 2 mV x 31.4 = 0.439 V. At 25 % duty it is 7.96 °C and 0.111 V.
/// </summary>
public sealed class LedWarmingTests
{
    private static readonly BoardModel Model = BoardFile.FromSource(
        BoardFile.Read(Document.Parse("{ base: bd81a74-reference, leds: { theta: 200 } }", "board.yaml"), folder: null).Source);

    [Theory]
    [InlineData(1, 0.439)]
    [InlineData(0.25, 0.111)]
    public async Task The_rail_falls_with_the_thermal_time_constant_and_then_rests(double duty, double fallVolts)
    {
        var inputs = Model.DefaultInputs with { Pwm = new(200, duty) };
        using var unit = TestScenarios.Engine.Begin(Device.CreateTypical(Model), inputs);

        var afterTau = await unit.AdvanceAsync(new Advance(10 * Second));
        var warm = await unit.AdvanceAsync(new Advance(100 * Second));

        Assert.Equal(23.4 - (fallVolts * (1 - Math.Exp(-1))), afterTau.State.Vout ?? 0, 0.035);
        Assert.Equal(23.4 - fallVolts, warm.State.Vout ?? 0, 0.005);
        Assert.Equal((Health.Ok, false, Never), (warm.State.Health, warm.IsRailMoving, warm.DueNs));
        Assert.Empty(warm.Events);
    }

    [Fact]
    public async Task Dimmed_LEDs_cool_again_with_no_flag()
    {
        using var unit = TestScenarios.Engine.Begin(Device.CreateTypical(Model));
        var dim = new UnitCommand { Set = new InputChange { Pwm = new PwmChange(null, 0.25) } };

        var result = await unit.AdvanceAsync(new Advance(200 * Second) { Commands = [new TimedCommand(100 * Second, dim)] });

        Assert.Equal(23.4 - 0.111, result.State.Vout ?? 0, 0.005);
        Assert.Empty(result.Events.OfType<FailChanged>());
    }
}
