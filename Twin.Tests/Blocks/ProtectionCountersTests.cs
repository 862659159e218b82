using Akka.Actor;
using Twin.Actors.Blocks;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Tests.Blocks;

/// <summary>The protection block, with the test reporting for the comparators.</summary>
public sealed class ProtectionCountersTests : BlockRig
{
    [Fact]
    public void A_short_latches_its_channel_on_the_32770th_clock_and_not_a_nanosecond_before()
    {
        StartRunning("bd81a74-reference", CreateClock(300e3));

        var detected = SendRound(TripLedPin(4.5, channel: 3));
        var justBefore = SendRound(TickTo(109_233_333));
        var latched = SendRound(TickTo(109_233_334));

        Assert.Equal(109_233_334, detected.State.DueNs);
        Assert.Empty(justBefore.Messages);
        Assert.Equal(
            [
                new Latched(Protection.LedShort, 3, "its pin stayed above 4.5 V for 32770 clocks"),
                new FailChanged(FailPin.Fail2, Asserted: true, Protection.LedShort, 3),
            ],
            EventsIn(latched));
        Assert.Contains(new ControlChanged(AllOn with { LatchedChannels = 1 << 3 }), latched.Messages);
    }

    [Fact]
    public void The_short_counter_stands_while_PWM_is_low_and_the_SCP_counter_does_not()
    {
        StartRunning("bd81a74-reference", CreateClock(300e3, duty: 0.25));

        var countingShort = SendRound(TripLedPin(4.5, channel: 3));
        var countingScp = SendRound(TripLedPin(0.3, channel: 1));

        // 109.233 ms is 87 pulses of 1.25 ms and 0.483 ms of the next.
        Assert.Equal(435_483_334, countingShort.State.DueNs);
        Assert.Equal(109_233_334, countingScp.State.DueNs);
    }

    [Theory]
    [InlineData("bd81a74-reference", false)]
    [InlineData("bd81a34-reference", true)]
    public void FAIL1_is_held_or_follows_OVP_as_the_chip_file_says(string board, bool follows)
    {
        StartRunning(board, CreateClock(300e3));

        var onTrip = EventsIn(SendRound(Crossing(SensedPin.OvpPin, 2, tripped: true)));
        var onRelease = EventsIn(SendRound(Crossing(SensedPin.OvpPin, 2, tripped: false)));

        Assert.Contains(new FailChanged(FailPin.Fail1, Asserted: true, Protection.Ovp), onTrip);
        Assert.Equal(follows, onRelease.Contains(new FailChanged(FailPin.Fail1, Asserted: false, Protection.Ovp)));
    }

    [Fact]
    public void Channels_in_error_within_BD9421s_mask_latch_together_and_a_later_one_does_not()
    {
        // At 100 kHz the mask of 4 clocks is 40 us, and the count of 32768 ends 327.68 ms after it.
        const long MaskEndsNs = 40_000;
        const long CountEndsNs = 327_720_000;
        var clock = CreateClock(100e3);
        StartRunning("bd9421-reference", clock);

        var firstError = SendRound(TripLedPin(9, channel: 1));
        SendRound(TickTo(30_000, clock), TripLedPin(9, channel: 2));
        SendRound(TickTo(MaskEndsNs, clock));
        var lateError = SendRound(TickTo(50_000, clock), TripLedPin(9, channel: 3));
        var latched = SendRound(TickTo(CountEndsNs, clock));

        Assert.Equal(MaskEndsNs, firstError.State.DueNs);
        Assert.Equal(CountEndsNs, lateError.State.DueNs);
        Assert.Equal([1, 2], EventsIn(latched).OfType<Latched>().Select(latch => latch.Channel ?? 0));
        Assert.Equal(VirtualTime.Never, latched.State.DueNs);
    }

    [Fact]
    public void TSD_keeps_a_latch_and_EN_clears_it()
    {
        StartRunning("bd81a74-reference", CreateClock(300e3));
        SendRound(TripLedPin(0.3, channel: 2), Crossing(SensedPin.OvpPin, 2, tripped: true));

        var hot = (ProtectionsState)SendRound(Crossing(SensedPin.Junction, 175, tripped: true)).State;
        var off = (ProtectionsState)SendRound(ChangeConditions(Conditions with { En = false })).State;

        Assert.Equal(Mode.ThermalShutdown, hot.Mode);
        Assert.Equal(1UL << 2, hot.Control.LatchedChannels);
        Assert.Equal(2, hot.AssertedPins.Length);
        Assert.Equal(Mode.Off, off.Mode);
        Assert.Equal(0UL, off.Control.LatchedChannels);
        Assert.Empty(off.AssertedPins);
    }

    private static List<UnitEvent> EventsIn(RoundReply reply) =>
        [.. reply.Messages.OfType<EventRaised>().Select(raised => raised.Event)];

    private ThresholdCrossed TripLedPin(double volts, int channel) => Crossing(SensedPin.LedPin, volts, tripped: true, channel);

    /// <summary>Releases UVLO and ends soft start.</summary>
    private void StartRunning(string board, Clock clock)
    {
        SpawnBlock(Props.Create(() => new ProtectionCountersActor()), board);
        var supplyReleases = Wiring.Comparators.Index()
            .Where(comparator => comparator.Item.Pin is SensedPin.Vcc or SensedPin.Vreg)
            .Select(comparator => new ThresholdCrossed(comparator.Index, comparator.Item, Tripped: false));
        SendRound([new ClockChanged(clock), .. supplyReleases]);
        Assert.Equal([new ModeChanged(Mode.Running)], EventsIn(SendRound(new SoftStartEnded())));
    }
}
