using Akka.Actor;
using Twin.Actors.Blocks;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Tests.Blocks;

public sealed class ProtectionCountersTests : BlockRig
{
    [Fact]
    public void A_short_latches_its_channel_on_the_32770th_clock_and_not_a_nanosecond_before()
    {
        Start("bd81a74-reference", ClockAt(300e3));

        Assert.Equal(109_233_334, Round(Crossing(SensedPin.LedPin, 4.5, tripped: true, channel: 3)).State.DueNs);
        Assert.Empty(Round(Tick(109_233_333)).Messages);
        var said = Round(Tick(109_233_334));

        Assert.Equal(
            [
                new Latched(Protection.LedShort, 3, "its pin stayed above 4.5 V for 32770 clocks"),
                new FailChanged(FailPin.Fail2, Asserted: true, Protection.LedShort, 3),
            ],
            Events(said));
        Assert.Contains(new ControlChanged(Lit with { LatchedChannels = 1 << 3 }), said.Messages);
    }

    [Fact]
    public void The_short_counter_stands_while_PWM_is_low_and_the_SCP_counter_does_not()
    {
        Start("bd81a74-reference", ClockAt(300e3, duty: 0.25));

        // 109.233 ms is 87 pulses of 1.25 ms and 0.483 ms of the next.
        Assert.Equal(435_483_334, Round(Crossing(SensedPin.LedPin, 4.5, tripped: true, channel: 3)).State.DueNs);
        Assert.Equal(109_233_334, Round(Crossing(SensedPin.LedPin, 0.3, tripped: true, channel: 1)).State.DueNs);
    }

    [Theory]
    [InlineData("bd81a74-reference", false)]
    [InlineData("bd81a34-reference", true)]
    public void FAIL1_is_held_or_follows_OVP_as_the_chip_file_says(string board, bool follows)
    {
        Start(board, ClockAt(300e3));
        Assert.Contains(new FailChanged(FailPin.Fail1, Asserted: true, Protection.Ovp),
            Events(Round(Crossing(SensedPin.OvpPin, 2, tripped: true))));

        var events = Events(Round(Crossing(SensedPin.OvpPin, 2, tripped: false)));

        Assert.Equal(follows, events.Contains(new FailChanged(FailPin.Fail1, Asserted: false, Protection.Ovp)));
    }

    [Fact]
    public void Channels_in_error_within_BD9421s_mask_latch_together_and_a_later_one_does_not()
    {
        var clock = ClockAt(100e3);
        Start("bd9421-reference", clock);

        Assert.Equal(40_000, Round(Crossing(SensedPin.LedPin, 9, tripped: true, channel: 1)).State.DueNs);
        Round(Tick(30_000, clock), Crossing(SensedPin.LedPin, 9, tripped: true, channel: 2));
        Round(Tick(40_000, clock));
        Assert.Equal(327_720_000, Round(Tick(50_000, clock), Crossing(SensedPin.LedPin, 9, tripped: true, channel: 3)).State.DueNs);
        var said = Round(Tick(327_720_000, clock));

        Assert.Equal([1, 2], Events(said).OfType<Latched>().Select(latch => latch.Channel ?? 0));
        Assert.Equal(VirtualTime.Never, said.State.DueNs);
    }

    [Fact]
    public void TSD_keeps_a_latch_and_EN_clears_it()
    {
        Start("bd81a74-reference", ClockAt(300e3));
        Round(Crossing(SensedPin.LedPin, 0.3, tripped: true, channel: 2), Crossing(SensedPin.OvpPin, 2, tripped: true));

        var hot = (ProtectionsState)Round(Crossing(SensedPin.Junction, 175, tripped: true)).State;
        var off = (ProtectionsState)Round(Given(Conditions with { En = false })).State;

        Assert.Equal((Mode.ThermalShutdown, 1UL << 2, 2), (hot.Mode, hot.Control.LatchedChannels, hot.Asserted.Length));
        Assert.Equal((Mode.Off, 0UL, 0), (off.Mode, off.Control.LatchedChannels, off.Asserted.Length));
    }

    private static List<UnitEvent> Events(Said said) => [.. said.Messages.OfType<Happened>().Select(happened => happened.Event)];

    private void Start(string board, Clock clock)
    {
        Fit(Props.Create(() => new ProtectionCountersActor()), board);
        var powerGood = Wiring.Comparators.Index().Where(wired => wired.Item.Pin is SensedPin.Vcc or SensedPin.Vreg)
            .Select(wired => new ThresholdCrossed(wired.Index, wired.Item, Tripped: false));
        Round([new ClockChanged(clock), .. powerGood]);
        Assert.Equal([new ModeChanged(Mode.Running)], Events(Round(new SoftStartEnded())));
    }
}
