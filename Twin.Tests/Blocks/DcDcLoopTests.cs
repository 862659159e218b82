using Akka.Actor;
using Twin.Actors.Blocks;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Tests.Blocks;

public sealed class DcDcLoopTests : BlockRig
{
    private readonly Said started;

    public DcDcLoopTests()
    {
        Fit(Props.Create(() => new DcDcLoopActor()), "bd81a44-reference");
        started = Round([new ClockChanged(ClockAt(300e3)), new ControlChanged(Lit), .. Enumerable.Range(1, 4)
            .Select(channel => Load(channel))]);
    }

    [Fact]
    public void Soft_start_takes_100_nF_to_3_3_V_at_5_uA()
    {
        Assert.Equal(66 * Millisecond, started.State.DueNs);

        RunTo(66 * Millisecond);

        Assert.Contains(new SoftStartEnded(), Round(Tick(66 * Millisecond)).Messages);
    }

    [Fact]
    public void It_holds_the_lowest_pin_at_1_V_and_then_stops_stepping()
    {
        var state = RunTo(200 * Millisecond);

        Assert.Equal((7 * 3.2) + 1, state.Repose?.MeanVolts ?? 0, 0.002);
        Assert.Equal(VirtualTime.Never, state.StepsNs());
    }

    [Fact]
    public void An_open_string_drives_it_into_OCP_and_then_to_OVP_where_it_stops_to_say_so()
    {
        RunTo(200 * Millisecond);
        Round(Tick(200 * Millisecond), With(new Fault(FaultKind.LedOpen) { Channel = 2 }), Load(2));

        Assert.Contains(Crossing(SensedPin.CsPin, 0.2, tripped: true), Round(new RunUntil(300 * Millisecond)).Messages);
        var said = Until(message => message is ThresholdCrossed, 300 * Millisecond);

        // 2 V x 380k / 20k, and less than one cycle's charge beyond.
        Assert.Contains(Crossing(SensedPin.OvpPin, 2, tripped: true), said.Messages);
        Assert.InRange(((DcDcState)said.State).Rail.Volts, 38, 38.1);
    }

    [Fact]
    public void It_tells_a_channel_when_VOUT_reaches_a_level_that_it_watches()
    {
        Round(Load(1) with { Quiet = Interval.All with { High = 10 } });

        var crossed = Assert.Single(Until(message => message is LevelCrossed, 66 * Millisecond).Messages.OfType<LevelCrossed>());

        Assert.Equal(1, crossed.Channel);
        Assert.InRange(crossed.VoutVolts, 10, 10.05);
    }

    [Fact]
    public void Switched_off_it_discharges_VOUT_at_76_mA()
    {
        RunTo(200 * Millisecond);
        Round([Tick(200 * Millisecond), new ControlChanged(new Control()), .. Enumerable.Range(1, 4)
            .Select(channel => Load(channel, new Control()))]);

        // 76 mA x 5 ms / 40 uF.
        Assert.Equal(23.4 - 9.5, RunTo(205 * Millisecond).Rail.VoltsAt(205 * Millisecond), 0.03);
    }

    private LoadChanged Load(int channel, Control? control = null) =>
        new(channel, LedChannel.Of(Wiring, Conditions, control ?? Lit, channel), Interval.All);

    private DcDcState RunTo(long untilNs) => (DcDcState)Until(_ => false, untilNs).State;

    private Said Until(Func<BlockMessage, bool> wanted, long untilNs)
    {
        var said = Round(new RunUntil(untilNs));
        return said.Messages.IsEmpty || said.Messages.Any(wanted) ? said : Until(wanted, untilNs);
    }
}
