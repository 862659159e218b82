using Akka.Actor;
using Twin.Actors.Blocks;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Tests.Blocks;

public sealed class SupplyTests : BlockRig
{
    [Fact]
    public void It_foretells_when_a_falling_VCC_reaches_UVLO()
    {
        Start("bd81a74-reference");

        // 1 V a millisecond from 12 V: under the operating range at 4.5 V, and UVLO at 3.5 V.
        Assert.Equal(7.5e6, Round(Given(Conditions with { Vcc = new VccLine(0, 12, -1000) })).State.DueNs, 10.0);
        Assert.Equal(8.5e6, Round(Tick(8 * Millisecond)).State.DueNs, 1.0);
        Assert.Contains(Crossing(SensedPin.Vcc, 3.5, tripped: true), Round(Tick(8_500_001)).Messages);
    }

    [Theory]
    [InlineData(3.99, false)]
    [InlineData(4.0, true)]
    public void UVLO_holds_until_4_V(double volts, bool released)
    {
        Start("bd81a74-reference");
        Round(Given(Conditions with { Vcc = new VccLine(0, 3) }));

        var said = Round(Given(Conditions with { Vcc = new VccLine(0, volts) }));

        Assert.Equal(released, said.Messages.Contains(Crossing(SensedPin.Vcc, 3.5, tripped: false)));
    }

    [Fact]
    public void The_junction_follows_its_power_to_TSD()
    {
        Start("bd81a74-reference");

        // 7.88 W and 12 V x 10 mA are 8 W, which heads for 25 + 8 x 25.1 = 225.8 C, and passes the 150 C rating first.
        var toRating = Round(new Dissipated(7.88)).State.DueNs;
        var toTsd = Round(Tick(toRating + 1)).State.DueNs;

        Assert.Equal(10 * Math.Log(200.8 / 75.8), VirtualTime.ToSeconds(toRating), 1e-6);
        Assert.Equal(10 * Math.Log(200.8 / 50.8), VirtualTime.ToSeconds(toTsd), 1e-6);
        Assert.Contains(Crossing(SensedPin.Junction, 175, tripped: true), Round(Tick(toTsd + 1)).Messages);
    }

    [Fact]
    public void REG75_runs_down_through_its_megohm()
    {
        Start("bd9421-reference");

        var said = Round(Tick(Millisecond), Given(Conditions with { En = false }));

        Assert.Empty(said.Messages);
        Assert.Equal(1e-3 + Math.Log(7.5 / 4), VirtualTime.ToSeconds(said.State.DueNs), 1e-6);
    }

    private void Start(string board)
    {
        Fit(Props.Create(() => new SupplyActor()), board);
        Round(Given(Conditions));
    }
}
