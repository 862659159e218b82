using Akka.Actor;
using Twin.Actors.Blocks;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Tests.Blocks;

/// <summary>The supply block: UVLO, the junction and VREG, and the moments that it works out for their crossings.</summary>
public sealed class SupplyTests : BlockRig
{
    [Fact]
    public void It_foretells_when_a_falling_VCC_reaches_UVLO()
    {
        PowerUp("bd81a74-reference");

        var falling = SendRound(SetVcc(12, voltsPerSecond: -1000));
        var underRange = SendRound(TickTo(8 * Millisecond));
        var lockedOut = SendRound(TickTo(8_500_001));

        // 1 V a millisecond from 12 V: under the operating range at 4.5 V, and UVLO at 3.5 V.
        Assert.Equal(7.5e6, falling.State.DueNs, 10.0);
        Assert.Equal(8.5e6, underRange.State.DueNs, 1.0);
        Assert.Contains(Crossing(SensedPin.Vcc, 3.5, tripped: true), lockedOut.Messages);
    }

    [Theory]
    [InlineData(3.99, false)]
    [InlineData(4.0, true)]
    public void UVLO_holds_until_4_V(double volts, bool released)
    {
        PowerUp("bd81a74-reference");
        SendRound(SetVcc(3));

        var reply = SendRound(SetVcc(volts));

        Assert.Equal(released, reply.Messages.Contains(Crossing(SensedPin.Vcc, 3.5, tripped: false)));
    }

    [Fact]
    public void The_junction_follows_its_power_to_TSD()
    {
        PowerUp("bd81a74-reference");

        // 7.88 W and 12 V x 10 mA are 8 W, which heads for 25 + 8 x 25.1 = 225.8 C, and passes the 150 C rating first.
        var ratingNs = SendRound(new Dissipated(7.88)).State.DueNs;
        var tsdNs = SendRound(TickTo(ratingNs + 1)).State.DueNs;

        Assert.Equal(10 * Math.Log(200.8 / 75.8), VirtualTime.ToSeconds(ratingNs), 1e-6);
        Assert.Equal(10 * Math.Log(200.8 / 50.8), VirtualTime.ToSeconds(tsdNs), 1e-6);
        Assert.Contains(Crossing(SensedPin.Junction, 175, tripped: true), SendRound(TickTo(tsdNs + 1)).Messages);
    }

    [Fact]
    public void REG75_runs_down_through_its_megohm()
    {
        PowerUp("bd9421-reference");

        var reply = SendRound(TickTo(Millisecond), ChangeConditions(Conditions with { En = false }));

        // 1 Mohm x 1 uF x ln(7.5 V / 4 V), from 1 ms.
        Assert.Empty(reply.Messages);
        Assert.Equal(1e-3 + Math.Log(7.5 / 4), VirtualTime.ToSeconds(reply.State.DueNs), 1e-6);
    }

    private ConditionsChanged SetVcc(double volts, double voltsPerSecond = 0) =>
        ChangeConditions(Conditions with { Vcc = new VccLine(FromNs: 0, volts, voltsPerSecond) });

    private void PowerUp(string board)
    {
        SpawnBlock(Props.Create(() => new SupplyActor()), board);
        SendRound(ChangeConditions(Conditions));
    }
}
