using Twin.Actors.Fleets;
using Twin.Host.Commands;
using Twin.Host.Observability;
using Twin.Host.Parsing;
using Twin.Host.ReadModel;
using Twin.Tests.ReadModel;
using Twin.Tests.Support;

namespace Twin.Tests.Commands;

public sealed class FleetCommandRunnerTests : IDisposable
{
    private static readonly UnitCommand Open = new() { Id = "f1", Inject = new Fault(FaultKind.LedOpen) { Channel = 1 } };

    private readonly FleetView view = new(TimeProvider.System);
    private readonly ScriptedFleet fleet = new();
    private readonly Instruments instruments;
    private readonly FleetCommandRunner commander;

    public FleetCommandRunnerTests()
    {
        instruments = new Instruments(view, TimeProvider.System);
        commander = new FleetCommandRunner(view, fleet, instruments, TimeProvider.System);
    }

    [Fact]
    public async Task All_of_50000_units_take_it_once_though_a_third_are_unavailable_at_first()
    {
        Add(50_000);
        var asked = 0;
        fleet.Answer = _ =>
            ++asked <= 50_000 && asked % 3 == 0 ? new FleetResult(FleetResultKind.Unavailable, "a queue is full") : FleetResult.Done;

        Assert.Equal(new FleetReply("f1", true, 50_000, 50_000), await commander.SendAsync(RequestChannel.Mqtt, Open, new Selection()));
        Assert.Equal((50_000, 50_000), (fleet.Taken.Count, fleet.Taken.Distinct().Count()));
    }

    [Fact]
    public async Task A_repeated_id_is_answered_again_and_picks_no_more_of_the_healthy_units()
    {
        Add(200);
        var select = new Selection { Health = Health.Ok, Percent = 10 };
        var reply = await commander.SendAsync(RequestChannel.Mqtt, Open, select);
        fleet.Taken.ForEach(unit => view.Apply(unit, SampleStates.Of(unit, Health.Degraded)));

        Assert.Equal(reply, await commander.SendAsync(RequestChannel.Http, Open, select));
        Assert.Equal((20, 20), (reply.Applied, fleet.Taken.Count));
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(1, 1)]
    [InlineData(25, 6)]
    [InlineData(100, 22)]
    public void A_share_is_taken_to_the_nearest_unit_and_is_never_none_unless_asked(double percent, int units)
    {
        Add(22);
        view.Apply("real", SampleStates.Of("real") with { Source = UnitSource.Real });
        Assert.Equal(units, UnitSelector.Pick(view, new Selection { Percent = percent }, seed: 1).Length);
    }

    [Fact]
    public async Task Units_that_refuse_are_counted_and_one_says_why()
    {
        Add(3);
        fleet.Answer = unit => unit == "u-2" ? new FleetResult(FleetResultKind.Refused, "no such channel") : FleetResult.Done;
        Assert.Equal(
            new FleetReply("f1", false, 3, 2, "1 of 3 units did not take it; u-2: no such channel"),
            await commander.SendAsync(RequestChannel.Mqtt, Open, new Selection()));
    }

    [Fact]
    public async Task A_misspelt_chip_is_an_error_and_not_an_empty_selection()
    {
        var problem = await Assert.ThrowsAsync<InputException>(
            () => commander.SendAsync(RequestChannel.Mqtt, Open, new Selection { Chip = "BD9412" }));
        Assert.Contains("did you mean 'BD9421'", problem.Message);
    }

    public void Dispose()
    {
        commander.Dispose();
        instruments.Dispose();
    }

    private void Add(int count)
    {
        foreach (var unit in Enumerable.Range(1, count).Select(number => $"u-{number}"))
        {
            view.Apply(unit, SampleStates.Of(unit));
        }
    }
}
