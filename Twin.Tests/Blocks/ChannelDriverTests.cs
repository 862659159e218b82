using Akka.Actor;
using Twin.Actors.Blocks;
using Twin.Actors.Chips;

namespace Twin.Tests.Blocks;

/// <summary>Seven LEDs of 3.2 V at 50 mA, so a whole string's pin is at 1 V when VOUT is 23.4 V.</summary>
public sealed class ChannelDriverTests : BlockRig
{
    public ChannelDriverTests()
    {
        Fit(Props.Create(() => new ChannelDriverActor(3)), "bd81a74-reference");
        Round(new ControlChanged(Lit));
    }

    [Fact]
    public void It_names_the_VOUT_at_which_its_pin_would_cross()
    {
        var told = Assert.IsType<LoadChanged>(Assert.Single(Round(new LevelCrossed(3, 23.4)).Messages));

        // At 0.3 V the sink gives 30 mA: 20.16 + 44.8 x 0.03 + 0.3. At 4.5 V: 22.4 + 4.5.
        Assert.Equal(0.05, told.Load.GatedAmperes(23.4), 1e-12);
        Assert.Equal(21.804, told.Quiet?.Low ?? 0, 1e-9);
        Assert.Equal(26.9, told.Quiet?.High ?? 0, 1e-9);
    }

    [Fact]
    public void A_fault_changes_the_circuit_and_trips_nothing_until_the_pin_is_seen()
    {
        Round(new LevelCrossed(3, 23.4));

        var told = Assert.IsType<LoadChanged>(
            Assert.Single(Round(With(new Fault(FaultKind.LedShort) { Channel = 3, Leds = 2 })).Messages));

        Assert.Null(told.Quiet);
        Assert.Equal(7.4, told.Load.PinVolts(23.4), 1e-9);
        Assert.Contains(Crossing(SensedPin.LedPin, 4.5, tripped: true, channel: 3), Round(new LevelCrossed(3, 23.4)).Messages);
    }

    [Fact]
    public void Another_channels_fault_is_no_news()
    {
        Round(new LevelCrossed(3, 23.4));

        Assert.Empty(Round(With(new Fault(FaultKind.LedOpen) { Channel = 2 })).Messages);
    }

    [Theory]
    [InlineData(FaultKind.LedOpen, true)]
    [InlineData(FaultKind.LedGndShort, false)]
    public void A_latch_pulls_an_open_pin_up_but_not_a_grounded_one(FaultKind kind, bool rises)
    {
        Round(With(new Fault(kind) { Channel = 3 }));
        Assert.Contains(Crossing(SensedPin.LedPin, 0.3, tripped: true, channel: 3), Round(new LevelCrossed(3, 23.4)).Messages);

        var said = Round(new ControlChanged(Lit with { LatchedChannels = 1 << 3 }));

        Assert.Equal(rises, said.Messages.Contains(Crossing(SensedPin.LedPin, 0.3, tripped: false, channel: 3)));
        Assert.Contains(new PulledUp(3), said.Messages);
    }
}
