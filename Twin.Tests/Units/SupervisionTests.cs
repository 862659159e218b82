using Akka.Actor;
using Akka.Configuration;
using Akka.TestKit.Xunit2;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Units;

namespace Twin.Tests.Units;

/// <summary>A block that throws is rebuilt from its unit's checkpoint, and harms no other unit.</summary>
public sealed class SupervisionTests() : TestKit(ConfigurationFactory.ParseString(QuietConfig).WithFallback(UnitEngine.Config))
{
    private const string QuietConfig = "akka.test.single-expect-default = 60s\nakka.loglevel = OFF\nakka.stdout-loglevel = OFF";
    private const long Millisecond = VirtualTime.Millisecond;

    /// <summary>32770 clocks at 300 kHz after the short at 200 ms.</summary>
    private const double LatchSeconds = 0.2 + (32770 / 300e3);

    private static readonly Device Board = Device.CreateTypical(BoardFile.Load("bd81a74-reference"));

    [Theory]
    [InlineData("oscillator")]
    [InlineData("supply")]
    [InlineData("channel-3")]
    [InlineData("dc-dc")]
    [InlineData("protection")]
    public async Task A_block_that_throws_in_mid_count_is_rebuilt_and_no_unit_loses_a_clock(string name)
    {
        var harmedUnit = StartUnitInMidCount();
        var otherUnit = StartUnitInMidCount();
        var block = await Sys.ActorSelection(harmedUnit.Path / name).ResolveOne(TimeSpan.FromSeconds(60));
        Watch(block);

        block.Tell("a message that no block can take");
        ExpectTerminated(block);
        var rebuilt = AdvanceUnit(harmedUnit, new Advance(400 * Millisecond));
        var untouched = AdvanceUnit(otherUnit, new Advance(400 * Millisecond));

        Assert.Equal(LatchSeconds, Assert.Single(untouched.Events.OfType<Latched>()).T, 1e-9);
        Assert.Equal(untouched.Events.AsEnumerable(), rebuilt.Events);
        Assert.Equal(untouched.Checkpoint.ToStored(), rebuilt.Checkpoint.ToStored());
    }

    [Fact]
    public void A_request_that_makes_a_block_throw_fails_whole_and_the_next_goes_on()
    {
        var unit = StartUnitInMidCount();
        var clearShort = new TimedCommand(260 * Millisecond, new UnitCommand { Clear = Clearing.All });

        // The file readers would refuse this fault. It makes the frequency NaN, so the oscillator throws.
        var notANumber = new Fault(FaultKind.PartDrift) { Part = Part.RRt, Value = double.NaN };
        var breakOscillator = new TimedCommand(270 * Millisecond, new UnitCommand { Inject = notANumber });

        unit.Tell(new Advance(300 * Millisecond) { Commands = [clearShort, breakOscillator] });
        unit.Tell(new Advance(400 * Millisecond));

        // The short still latches, so the command that cleared it was undone too.
        ExpectMsg<AdvanceFailed>();
        var next = ExpectMsg<AdvanceResult>();
        Assert.Equal(LatchSeconds, Assert.Single(next.Events.OfType<Latched>()).T, 1e-9);
    }

    /// <summary>A unit at 250 ms, which has been counting an LED short since 200 ms.</summary>
    private IActorRef StartUnitInMidCount()
    {
        var unit = Sys.ActorOf(UnitActor.Props);
        var inject = new UnitCommand { Inject = new Fault(FaultKind.LedShort) { Channel = 3, Leds = 2 } };
        unit.Tell(new BeginUnit(Board, Board.Model.DefaultInputs));
        AdvanceUnit(unit, new Advance(250 * Millisecond) { Commands = [new TimedCommand(200 * Millisecond, inject)] });
        return unit;
    }

    private AdvanceResult AdvanceUnit(IActorRef unit, Advance request)
    {
        unit.Tell(request);
        return ExpectMsg<AdvanceResult>();
    }
}
