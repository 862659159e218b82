using Akka.Actor;
using Akka.TestKit.Xunit2;
using Twin.Actors.Blocks;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Host.Formats.Boards;

namespace Twin.Tests.Blocks;

/// <summary>One block's actor on a reference board, with the test in the place of its unit.</summary>
public abstract class BlockRig()
    : TestKit("akka.test.single-expect-default = 60s\nakka.loglevel = OFF\nakka.stdout-loglevel = OFF")
{
    private protected const long Millisecond = VirtualTime.Millisecond;

    private IActorRef? block;
    private Wiring? wiring;
    private long nowNs;

    private protected static Control Lit { get; } = new(Active: true, LedsOn: true);

    private protected Wiring Wiring => wiring ?? throw new InvalidOperationException("Fit a block first.");

    private protected Conditions Conditions { get; private set; } = Conditions.Of(new Inputs(12, true, new Pwm(200, 1), 25), 0);

    private protected static Clock ClockAt(double hertz, double duty = 1) =>
        new((long)(hertz * 1000), PwmWave.Of(new Pwm(200, duty), 0));

    private protected void Fit(Props props, string board)
    {
        wiring = new Wiring(Device.Typical(BoardFile.Load(board)));
        (block, Conditions) = (Sys.ActorOf(props), Conditions.Of(wiring.Model.DefaultInputs, 0));
        Round(new Restore(wiring, Conditions, BlockStates.Cold(wiring, Conditions, 0)));
    }

    private protected Said Round(params BlockMessage[] messages)
    {
        foreach (var message in messages)
        {
            block?.Tell(message, TestActor);
        }

        block?.Tell(EndOfRound.Instance, TestActor);
        return ExpectMsg<Said>();
    }

    private protected ClockTick Tick(long toNs, Clock? clock = null)
    {
        var tick = ClockTick.Of(clock ?? ClockAt(300e3), nowNs, toNs);
        nowNs = toNs;
        return tick;
    }

    private protected ConditionsChanged Given(Conditions conditions) => new(Conditions = conditions);

    private protected ConditionsChanged With(params Fault[] faults) => Given(Conditions with { Faults = [.. faults] });

    private protected ThresholdCrossed Crossing(SensedPin pin, double level, bool tripped, int channel = 0)
    {
        var bit = Wiring.Comparators.ToList().FindIndex(comparator => comparator.Pin == pin && comparator.Trip == level);
        return new ThresholdCrossed(bit, Wiring.Comparators[bit], tripped, channel);
    }
}
