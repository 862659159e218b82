using Twin.Actors.Chips;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Units;
using Twin.Tests.Support;
using static Twin.Actors.Circuit.VirtualTime;
using static Twin.Contracts.PinLevel;

namespace Twin.Tests.Units;

/// <summary>The FAIL pins as firmware reads them, and an advance that stops when one changes.</summary>
public sealed class PinLevelTests
{
    private static readonly UnitCommand ShortTwoLeds = new() { Inject = new Fault(FaultKind.LedShort) { Channel = 1, Leds = 2 } };

    /// <summary>UVLO trips at 3.5 V on VCC, or on BD8113 at 4 V on VREG. VREG is 0.2 V under VCC.</summary>
    [Theory]
    [InlineData("bd81a74", "vreg", true, 12, High, High)]
    [InlineData("bd81a74", "vreg", false, 12, Undefined, Undefined)]
    [InlineData("bd81a74", "external", true, 3, Undefined, Undefined)]
    [InlineData("bd81a44", "external", false, 12, Undefined, Undefined)]
    [InlineData("bd81a44", "vreg", true, 3, Undefined, Undefined)]
    [InlineData("bd81a34", "vreg", true, 12, High, High)]
    [InlineData("bd81a34", "vreg", false, 12, Low, Low)]
    [InlineData("bd81a34", "external", false, 12, Low, Low)]
    [InlineData("bd81a34", "vreg", true, 3, Low, High)]
    [InlineData("bd81a34", "vreg", true, 1.8, Low, Undefined)]
    [InlineData("bd81a34", "external", true, 1.8, Low, High)]
    [InlineData("bd8113", "vreg", true, 4, Low, High)]
    [InlineData("bd8113", "vreg", true, 0.5, Low, Low)]
    [InlineData("bd8113", "vreg", false, 12, Low, Low)]
    [InlineData("bd9421", "vreg", true, 24, null, null)]
    public async Task Levels_follow_EN_UVLO_and_the_pull_up(
        string chip, string pullUp, bool en, double vcc, PinLevel? fail1, PinLevel? fail2)
    {
        var written = BoardFile.Read(Document.Parse($"{{ base: {chip}-reference, fail_pull_up: {pullUp} }}", "board"), null);
        using var unit = TestScenarios.Engine.Begin(Device.CreateTypical(BoardFile.FromSource(written.Source)));
        var set = new TimedCommand(200 * Millisecond, new() { Set = new InputChange { En = en, Vcc = vcc } });

        var result = await unit.AdvanceAsync(new Advance(210 * Millisecond) { Commands = [set] });

        Assert.Equal(new PinLevels { Fail1 = fail1, Fail2 = fail2 }, result.State.Pins);
    }

    /// <summary>32770 clocks at 300 kHz are 109,233,333.3 ns.</summary>
    [Fact]
    public async Task An_advance_stops_in_the_nanosecond_of_the_latch()
    {
        using var unit = await StartAsync("bd81a74-reference");

        var stopped = await unit.AdvanceAsync(UntilFail(ShortTwoLeds));
        var rest = await unit.AdvanceAsync(new Advance(Second) { StopsAtFailChange = true });

        Assert.True(stopped.HasStoppedAtFailChange);
        Assert.Equal(309_233_334, stopped.Checkpoint.NowNs);
        Assert.Equal(new PinLevels { Fail1 = High, Fail2 = Low }, stopped.State.Pins);
        Assert.False(rest.HasStoppedAtFailChange);
        Assert.Equal(Second, rest.Checkpoint.NowNs);
    }

    [Fact]
    public async Task A_chip_with_no_FAIL_pin_stops_at_its_fail_event()
    {
        using var unit = await StartAsync("bd9421-reference");

        var stopped = await unit.AdvanceAsync(UntilFail(new() { Inject = new Fault(FaultKind.LedOpen) { Channel = 1 } }));

        Assert.True(stopped.HasStoppedAtFailChange);
        Assert.Equal(stopped.State.T, Assert.Single(stopped.Events.OfType<FailChanged>()).T);
    }

    /// <summary>VCC falls by 1 V in each 10 ms. Under UVLO, VREG passes 2 V and 0.8 V with VCC at 2.2 V and 1 V.</summary>
    [Fact]
    public async Task An_advance_stops_at_each_level_as_VREG_runs_down()
    {
        using var unit = await StartAsync("bd81a34-reference");
        var next = new Advance(Second) { StopsAtFailChange = true };
        var fall = new TimedCommand(200 * Millisecond, new() { Set = new InputChange { Vcc = 0 }, Ramp = 0.12 });
        await unit.AdvanceAsync(new Advance(290 * Millisecond) { Commands = [fall] });

        var between = await unit.AdvanceAsync(next);
        var low = await unit.AdvanceAsync(next);

        Assert.Equal(new PinLevels { Fail1 = Low, Fail2 = Undefined }, between.State.Pins);
        Assert.Equal(298_000_001, between.Checkpoint.NowNs);
        Assert.Equal(new PinLevels { Fail1 = Low, Fail2 = Low }, low.State.Pins);
        Assert.Equal(310_000_000, low.Checkpoint.NowNs);
        Assert.True(low.HasStoppedAtFailChange);
    }

    private static Advance UntilFail(UnitCommand command) =>
        new(Second) { Commands = [new TimedCommand(200 * Millisecond, command)], StopsAtFailChange = true };

    private static async Task<UnitLease> StartAsync(string board)
    {
        var unit = TestScenarios.Engine.Begin(Device.CreateTypical(BoardFile.Load(board)));
        await unit.AdvanceAsync(new Advance(200 * Millisecond));
        return unit;
    }
}
