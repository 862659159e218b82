using Akka.Actor;
using Akka.TestKit.Xunit2;
using Twin.Actors.Blocks;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Readers.Boards;

namespace Twin.Tests.Blocks;

/// <summary>Runs one block's actor on a reference board, with the test in the place of its unit.</summary>
public abstract class BlockRig()
    : TestKit("akka.test.single-expect-default = 60s\nakka.loglevel = OFF\nakka.stdout-loglevel = OFF")
{
    private protected const long Millisecond = VirtualTime.Millisecond;

    private const double PwmHertz = 200;

    private IActorRef? block;
    private Wiring? wiring;
    private long nowNs;

    /// <summary>The control of a chip that runs with its LEDs on.</summary>
    private protected static Control AllOn { get; } = new(Active: true, LedsOn: true);

    private protected Wiring Wiring => wiring ?? throw new InvalidOperationException("Spawn a block first.");

    /// <summary>The conditions that the block was last given.</summary>
    private protected Conditions Conditions { get; private set; } =
        Conditions.FromInputs(new Inputs(Vcc: 12, En: true, new Pwm(PwmHertz, 1), Ambient: 25), atNs: 0);

    private protected static Clock CreateClock(double hertz, double duty = 1) =>
        new(Millihertz: (long)(hertz * 1000), PwmWave.FromPwm(new Pwm(PwmHertz, duty), originNs: 0));

    /// <summary>Starts the block on a board that has had no power yet.</summary>
    private protected void SpawnBlock(Props props, string board)
    {
        wiring = new Wiring(Device.CreateTypical(BoardFile.Load(board)));
        block = Sys.ActorOf(props);
        Conditions = Conditions.FromInputs(wiring.Model.DefaultInputs, atNs: 0);
        SendRound(new Restore(wiring, Conditions, BlockStates.Unpowered(wiring, Conditions, atNs: 0)));
    }

    private protected RoundReply SendRound(params BlockMessage[] messages)
    {
        block?.Tell(new BlockRound([.. messages]), TestActor);
        return ExpectMsg<RoundReply>();
    }

    /// <summary>The tick from the end of the last one up to a moment, at 300 kHz unless a clock is given.</summary>
    private protected ClockTick TickTo(long toNs, Clock? clock = null)
    {
        var tick = ClockTick.Between(clock ?? CreateClock(300e3), nowNs, toNs);
        nowNs = toNs;
        return tick;
    }

    private protected ConditionsChanged ChangeConditions(Conditions conditions)
    {
        Conditions = conditions;
        return new ConditionsChanged(conditions);
    }

    private protected ConditionsChanged SetFaults(params Fault[] faults) =>
        ChangeConditions(Conditions with { Faults = [.. faults] });

    /// <summary>The message of the comparator that trips at a level on a pin.</summary>
    private protected ThresholdCrossed Crossing(SensedPin pin, double tripLevel, bool tripped, int channel = 0)
    {
        var bit = Wiring.Comparators.ToList().FindIndex(comparator => comparator.Pin == pin && comparator.Trip == tripLevel);
        return new ThresholdCrossed(bit, Wiring.Comparators[bit], tripped, channel);
    }
}
