using Akka.Actor;
using Twin.Actors.Blocks;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Tests.Blocks;

/// <summary>The DC/DC block of a BD81A44 board with four strings of seven LEDs, started at time 0.</summary>
public sealed class DcDcLoopTests : BlockRig
{
    private readonly RoundReply replyToStart;

    public DcDcLoopTests()
    {
        SpawnBlock(Props.Create(() => new DcDcLoopActor()), "bd81a44-reference");
        replyToStart = SendRound([new ClockChanged(CreateClock(300e3)), new ControlChanged(AllOn), .. ReportAllLoads(AllOn)]);
    }

    [Fact]
    public void Soft_start_takes_100_nF_to_3_3_V_at_5_uA()
    {
        Assert.Equal(66 * Millisecond, replyToStart.State.DueNs);

        RunTo(66 * Millisecond);

        Assert.Contains(new SoftStartEnded(), SendRound(TickTo(66 * Millisecond)).Messages);
    }

    [Fact]
    public void It_holds_the_lowest_pin_at_1_V_and_then_stops_stepping()
    {
        var state = RunTo(200 * Millisecond);

        Assert.Equal((7 * 3.2) + 1, state.Steady?.MeanVolts ?? 0, 0.002);
        Assert.Equal(VirtualTime.Never, state.NextStepNs());
    }

    [Fact]
    public void An_open_string_drives_it_into_OCP_and_then_to_OVP_where_it_stops_to_say_so()
    {
        RunTo(200 * Millisecond);
        var open = SetFaults(new Fault(FaultKind.LedOpen) { Channel = 2 });
        SendRound(TickTo(200 * Millisecond), open, ReportLoad(channel: 2, AllOn));

        var atOcp = SendRound(new RunUntil(300 * Millisecond));
        var atOvp = RunUntilMessage(message => message is ThresholdCrossed, 300 * Millisecond);

        Assert.Contains(Crossing(SensedPin.CsPin, 0.2, tripped: true), atOcp.Messages);
        Assert.Contains(Crossing(SensedPin.OvpPin, 2, tripped: true), atOvp.Messages);

        // 2 V x 380k / 20k, and less than one cycle's charge beyond.
        Assert.InRange(((DcDcState)atOvp.State).Rail.Volts, 38, 38.1);
    }

    [Fact]
    public void It_tells_a_channel_when_VOUT_reaches_a_level_that_it_watches()
    {
        SendRound(ReportLoad(channel: 1, AllOn) with { QuietVout = Interval.All with { High = 10 } });

        var reply = RunUntilMessage(message => message is LevelCrossed, 66 * Millisecond);

        var crossed = Assert.Single(reply.Messages.OfType<LevelCrossed>());
        Assert.Equal(1, crossed.Channel);
        Assert.InRange(crossed.VoutVolts, 10, 10.05);
    }

    [Fact]
    public void Switched_off_it_discharges_VOUT_at_76_mA()
    {
        RunTo(200 * Millisecond);
        var allOff = new Control();
        SendRound([TickTo(200 * Millisecond), new ControlChanged(allOff), .. ReportAllLoads(allOff)]);

        var state = RunTo(205 * Millisecond);

        // 76 mA x 5 ms / 40 uF.
        Assert.Equal(23.4 - 9.5, state.Rail.VoltsAt(205 * Millisecond), 0.03);
    }

    /// <summary>What a channel that watches no level would send.</summary>
    private LoadChanged ReportLoad(int channel, Control control) =>
        new(channel, LedChannel.Create(Wiring, Conditions, control, channel), Interval.All);

    private IEnumerable<LoadChanged> ReportAllLoads(Control control) =>
        Enumerable.Range(1, 4).Select(channel => ReportLoad(channel, control));

    private DcDcState RunTo(long untilNs) => (DcDcState)RunUntilMessage(_ => false, untilNs).State;

    /// <summary>Runs on past each stop, until one has a wanted message or the time is up.</summary>
    private RoundReply RunUntilMessage(Func<BlockMessage, bool> isWanted, long untilNs)
    {
        while (true)
        {
            var reply = SendRound(new RunUntil(untilNs));
            if (reply.Messages.IsEmpty || reply.Messages.Any(isWanted))
            {
                return reply;
            }
        }
    }
}
