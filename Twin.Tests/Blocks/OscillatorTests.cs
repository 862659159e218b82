using Akka.Actor;
using Twin.Actors.Blocks;
using Twin.Actors.Circuit;

namespace Twin.Tests.Blocks;

public sealed class OscillatorTests : BlockRig
{
    [Fact]
    public void Rt_sets_the_clock_and_spread_spectrum_its_sweep()
    {
        var clock = Start("bd81a74-reference");

        // 8.1e9 / 27k, and 0.75 / (10n x 27k).
        Assert.Equal(300_000_000, clock.Millihertz);
        Assert.Equal(2777.8, clock.SweepHertz, 0.1);
        Assert.Equal(0.2, clock.SweepDepth);
    }

    [Fact]
    public void One_tick_spans_any_time_and_says_how_long_PWM_was_high()
    {
        Start("bd81a74-reference");
        Round(Given(Conditions with { Pwm = new(200, 0.25) }));

        var tick = Assert.IsType<ClockTick>(Assert.Single(Round(new Elapse(1002 * Millisecond)).Messages));

        // 200 whole periods of 1.25 ms, then 1.25 ms high and 0.75 ms low.
        Assert.Equal(new ClockTick(0, 1002 * Millisecond, 300_000_000, 251_250_000, EndsHigh: false, UnbrokenNs: 750_000), tick);
    }

    [Fact]
    public void A_lost_SYNC_leaves_30_us_with_no_clock_on_BD81A34()
    {
        Start("bd81a34-reference");
        Assert.Equal(400e3, Changed(Round(Given(Conditions with { SyncHertz = 400e3 }))).Hertz);

        var dropped = Round(new Elapse(Millisecond), Given(Conditions with { SyncHertz = null }));

        Assert.Equal((0, 1_030_000), (Changed(dropped).Hertz, dropped.State.DueNs));
        Assert.Equal(300e3, Changed(Round(new Elapse(1_030_000))).Hertz);
    }

    [Theory]
    [InlineData(FaultKind.PartOpen)]
    [InlineData(FaultKind.PartShort)]
    public void A_broken_r_rt_stops_it(FaultKind kind)
    {
        Start("bd81a44-reference");

        Assert.Equal(0, Changed(Round(With(new Fault(kind) { Part = Part.RRt }))).Millihertz);
    }

    private static Clock Changed(Said said) => Assert.Single(said.Messages.OfType<ClockChanged>()).Clock;

    private Clock Start(string board)
    {
        Fit(Props.Create(() => new OscillatorActor()), board);
        return Changed(Round(Given(Conditions)));
    }
}
