using Akka.Actor;
using Akka.Configuration;
using Akka.TestKit.Xunit2;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Units;
using Twin.Host.Formats.Boards;

namespace Twin.Tests.Units;

public sealed class SupervisionTests() : TestKit(ConfigurationFactory
    .ParseString("akka.test.single-expect-default = 60s\nakka.loglevel = OFF\nakka.stdout-loglevel = OFF")
        .WithFallback(Engine.Config))
{
    private const long Millisecond = VirtualTime.Millisecond;
    private static readonly Device Board = Device.Typical(BoardFile.Load("bd81a74-reference"));

    [Theory]
    [InlineData("oscillator")]
    [InlineData("supply")]
    [InlineData("channel-3")]
    [InlineData("dc-dc")]
    [InlineData("protection")]
    public async Task A_block_that_throws_in_mid_count_is_rebuilt_and_no_unit_loses_a_clock(string name)
    {
        var (harmed, spared) = (Counting(), Counting());
        var block = await Sys.ActorSelection(harmed.Path / name).ResolveOne(TimeSpan.FromSeconds(60));
        Watch(block);

        block.Tell("a message that no block can take");
        ExpectTerminated(block);

        var (rebuilt, untouched) = (Run(harmed, new Advance(400 * Millisecond)), Run(spared, new Advance(400 * Millisecond)));
        Assert.Equal(0.2 + (32770 / 300e3), Assert.Single(untouched.Events.OfType<Latched>()).T, 1e-9);
        Assert.Equal(untouched.Events.AsEnumerable(), rebuilt.Events);
        Assert.Equal(untouched.Checkpoint.ToUtf8(), rebuilt.Checkpoint.ToUtf8());
    }

    [Fact]
    public void A_request_that_makes_a_block_throw_fails_whole_and_the_next_goes_on()
    {
        var unit = Counting();

        // No reader lets such a fault through: the oscillator refuses a frequency that is no number.
        var impossible = new UnitCommand { Inject = new(FaultKind.PartDrift) { Part = Part.RRt, Value = double.NaN } };
        var harmless = new UnitCommand { Clear = Clearing.All };
        unit.Tell(
            new Advance(300 * Millisecond) { Commands = [new(260 * Millisecond, harmless), new(270 * Millisecond, impossible)] });
        unit.Tell(new Advance(400 * Millisecond));

        ExpectMsg<AdvanceFailed>();
        Assert.Equal(0.2 + (32770 / 300e3), Assert.Single(ExpectMsg<AdvanceResult>().Events.OfType<Latched>()).T, 1e-9);
    }

    private IActorRef Counting()
    {
        var unit = Sys.ActorOf(UnitActor.Props);
        var inject = new UnitCommand { Inject = new(FaultKind.LedShort) { Channel = 3, Leds = 2 } };
        unit.Tell(new Begin(Board, Board.Model.DefaultInputs));
        Run(unit, new Advance(250 * Millisecond) { Commands = [new(200 * Millisecond, inject)] });
        return unit;
    }

    private AdvanceResult Run(IActorRef unit, Advance request)
    {
        unit.Tell(request);
        return ExpectMsg<AdvanceResult>();
    }
}
