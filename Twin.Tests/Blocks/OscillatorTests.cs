using Akka.Actor;
using Twin.Actors.Blocks;
using Twin.Actors.Circuit;

namespace Twin.Tests.Blocks;

/// <summary>The oscillator block: its frequency, its ticks and SYNC.</summary>
public sealed class OscillatorTests : BlockRig
{
    [Fact]
    public void Rt_sets_the_clock_and_spread_spectrum_its_sweep()
    {
        var clock = PowerUp("bd81a74-reference");

        // 8.1e9 / 27k, and 0.75 / (10n x 27k).
        Assert.Equal(300_000_000, clock.Millihertz);
        Assert.Equal(2777.8, clock.SweepHertz, 0.1);
        Assert.Equal(0.2, clock.SweepDepth);
    }

    [Fact]
    public void One_tick_spans_any_time_and_says_how_long_PWM_was_high()
    {
        PowerUp("bd81a74-reference");
        SendRound(ChangeConditions(Conditions with { Pwm = new Pwm(200, 0.25) }));

        var reply = SendRound(new Elapse(1002 * Millisecond));

        // 200 whole periods of 1.25 ms, then 1.25 ms high and 0.75 ms low.
        var expected = new ClockTick(
            FromNs: 0, 1002 * Millisecond, Millihertz: 300_000_000, HighNs: 251_250_000, EndsHigh: false, UnbrokenNs: 750_000);
        Assert.Equal(expected, Assert.IsType<ClockTick>(Assert.Single(reply.Messages)));
    }

    [Fact]
    public void A_lost_SYNC_leaves_30_us_with_no_clock_on_BD81A34()
    {
        const long GapEndsNs = 1_030_000;
        PowerUp("bd81a34-reference");
        var synced = SendRound(ChangeConditions(Conditions with { SyncHertz = 400e3 }));
        Assert.Equal(400e3, NewClockIn(synced).Hertz);

        var dropped = SendRound(new Elapse(Millisecond), ChangeConditions(Conditions with { SyncHertz = null }));
        var fallenBack = SendRound(new Elapse(GapEndsNs));

        Assert.Equal(0, NewClockIn(dropped).Hertz);
        Assert.Equal(GapEndsNs, dropped.State.DueNs);
        Assert.Equal(300e3, NewClockIn(fallenBack).Hertz);
    }

    [Theory]
    [InlineData(FaultKind.PartOpen)]
    [InlineData(FaultKind.PartShort)]
    public void A_broken_r_rt_stops_it(FaultKind kind)
    {
        PowerUp("bd81a44-reference");

        var reply = SendRound(SetFaults(new Fault(kind) { Part = Part.RRt }));

        Assert.Equal(0, NewClockIn(reply).Millihertz);
    }

    private static Clock NewClockIn(RoundReply reply) => Assert.Single(reply.Messages.OfType<ClockChanged>()).Clock;

    private Clock PowerUp(string board)
    {
        SpawnBlock(Props.Create(() => new OscillatorActor()), board);
        return NewClockIn(SendRound(ChangeConditions(Conditions)));
    }
}
