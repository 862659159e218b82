using Akka.Actor;
using Twin.Actors.Blocks;
using Twin.Actors.Chips;

namespace Twin.Tests.Blocks;

/// <summary>Seven LEDs of 3.2 V at 50 mA, so a whole string's pin is at 1 V when VOUT is 23.4 V.</summary>
public sealed class ChannelDriverTests : BlockRig
{
    private const int Channel = 3;
    private const double RegulatedVout = 23.4;

    public ChannelDriverTests()
    {
        SpawnBlock(Props.Create(() => new ChannelDriverActor(Channel)), "bd81a74-reference");
        SendRound(new ControlChanged(AllOn));
    }

    [Fact]
    public void It_names_the_VOUT_at_which_its_pin_would_cross()
    {
        var reply = SendRegulatedVout();

        // At 0.3 V the sink gives 60 %: 22.4 x (1 + 0.0366 ln 0.6 - 0.0755 x 0.4) + 0.3, less the bow of the curve over its
        // straight piece. At 4.5 V: 22.4 + 4.5.
        var report = Assert.IsType<LoadChanged>(Assert.Single(reply.Messages));
        Assert.Equal(0.05, report.Load.GatedAmperes(RegulatedVout), 1e-12);
        Assert.InRange(report.QuietVout?.Low ?? 0, 21.606 - 0.12, 21.606);
        Assert.Equal(26.9, report.QuietVout?.High ?? 0, 1e-9);
    }

    [Fact]
    public void A_fault_changes_the_circuit_and_trips_nothing_until_the_pin_is_seen()
    {
        SendRegulatedVout();

        var reply = SendRound(SetFaults(new Fault(FaultKind.LedShort) { Channel = Channel, Leds = 2 }));

        var report = Assert.IsType<LoadChanged>(Assert.Single(reply.Messages));
        Assert.Null(report.QuietVout);
        Assert.Equal(7.4, report.Load.PinVolts(RegulatedVout), 1e-9);
        Assert.Contains(Crossing(SensedPin.LedPin, 4.5, tripped: true, Channel), SendRegulatedVout().Messages);
    }

    [Fact]
    public void It_sends_nothing_for_another_channels_fault()
    {
        SendRegulatedVout();

        var reply = SendRound(SetFaults(new Fault(FaultKind.LedOpen) { Channel = 2 }));

        Assert.Empty(reply.Messages);
    }

    [Theory]
    [InlineData(FaultKind.LedOpen, true)]
    [InlineData(FaultKind.LedGndShort, false)]
    public void A_latch_pulls_an_open_pin_up_but_not_a_grounded_one(FaultKind kind, bool rises)
    {
        SendRound(SetFaults(new Fault(kind) { Channel = Channel }));
        Assert.Contains(Crossing(SensedPin.LedPin, 0.3, tripped: true, Channel), SendRegulatedVout().Messages);

        var reply = SendRound(new ControlChanged(AllOn with { LatchedChannels = 1 << Channel }));

        Assert.Equal(rises, reply.Messages.Contains(Crossing(SensedPin.LedPin, 0.3, tripped: false, Channel)));
        Assert.Contains(new PulledUp(Channel), reply.Messages);
    }

    private RoundReply SendRegulatedVout() => SendRound(new LevelCrossed(Channel, RegulatedVout));
}
