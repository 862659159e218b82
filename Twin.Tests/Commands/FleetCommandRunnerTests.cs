using Twin.Actors.Fleets;
using Twin.Host.Commands;
using Twin.Host.Observability;
using Twin.Host.ReadModel;
using Twin.Tests.ReadModel;
using Twin.Tests.Support;

namespace Twin.Tests.Commands;

/// <summary>Fleet commands against a fleet whose answers each test scripts.</summary>
public sealed class FleetCommandRunnerTests : IDisposable
{
    private static readonly UnitCommand OpenString =
        new() { Id = "f1", Inject = new Fault(FaultKind.LedOpen) { Channel = 1 } };

    private readonly FleetView view = new(TimeProvider.System);
    private readonly ScriptedFleet fleet = new();
    private readonly Instruments instruments;
    private readonly FleetCommandRunner runner;

    public FleetCommandRunnerTests()
    {
        instruments = new Instruments(view, TimeProvider.System);
        var peers = new NoPeers();
        var census = new FleetCensus(view, peers, TimeProvider.System);
        foreach (var partition in PartitionMessage.AllPartitions)
        {
            view.MarkWhole(partition, epoch: 1);
        }

        runner = new FleetCommandRunner(census, new FleetSearch(view, census, peers), fleet, instruments, TimeProvider.System);
    }

    [Fact]
    public async Task All_of_50000_units_take_it_once_though_a_third_are_unavailable_at_first()
    {
        AddUnits(50_000);
        var attempts = 0;
        fleet.Answer = _ =>
        {
            attempts++;
            var isFirstRound = attempts <= 50_000;
            var isUnavailable = isFirstRound && attempts % 3 == 0;
            return isUnavailable ? new FleetResult(FleetResultKind.Unavailable, "a queue is full") : FleetResult.Done;
        };

        var reply = await runner.SendAsync(RequestChannel.Mqtt, OpenString, new Selection());

        Assert.Equal(new FleetReply("f1", Ok: true, Selected: 50_000, Applied: 50_000), reply);
        Assert.Equal(50_000, fleet.AcceptedUnits.Count);
        Assert.Equal(50_000, fleet.AcceptedUnits.Distinct().Count());
    }

    [Fact]
    public async Task A_repeated_id_is_answered_again_and_picks_no_more_of_the_healthy_units()
    {
        AddUnits(200);
        var selection = new Selection { Health = Health.Ok, Percent = 10 };
        var reply = await runner.SendAsync(RequestChannel.Mqtt, OpenString, selection);
        fleet.AcceptedUnits.ForEach(unit => view.Apply(unit, SampleStates.Create(unit, Health.Degraded)));

        Assert.Equal(reply, await runner.SendAsync(RequestChannel.Http, OpenString, selection));
        Assert.Equal(20, reply.Applied);
        Assert.Equal(20, fleet.AcceptedUnits.Count);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(1, 1)]
    [InlineData(25, 6)]
    [InlineData(100, 22)]
    public void A_share_is_taken_to_the_nearest_unit_and_is_never_none_unless_asked(double percent, int units)
    {
        AddUnits(22);
        view.Apply("real", SampleStates.Create("real") with { Source = UnitSource.Real });

        var selection = new Selection { Percent = percent };
        var matches = UnitMatches.Find(view.AllStates(), UnitSelector.CreateFilter(selection));
        var picked = UnitSelector.SelectUnits(matches, selection, seed: 1);

        Assert.Equal(units, picked.Length);
    }

    [Fact]
    public async Task Units_that_refuse_are_counted_and_one_says_why()
    {
        AddUnits(3);
        fleet.Answer = unit => unit == "u-2" ? new FleetResult(FleetResultKind.Refused, "no such channel") : FleetResult.Done;

        var reply = await runner.SendAsync(RequestChannel.Mqtt, OpenString, new Selection());

        const string Error = "1 of 3 units did not take it; u-2: no such channel";
        Assert.Equal(new FleetReply("f1", Ok: false, Selected: 3, Applied: 2, Error), reply);
    }

    [Fact]
    public async Task A_misspelt_chip_is_an_error_and_not_an_empty_selection()
    {
        var problem = await Assert.ThrowsAsync<InputException>(
            () => runner.SendAsync(RequestChannel.Mqtt, OpenString, new Selection { Chip = "BD9412" }));
        Assert.Contains("did you mean 'BD9421'", problem.Message);
    }

    public void Dispose()
    {
        runner.Dispose();
        instruments.Dispose();
    }

    private void AddUnits(int count)
    {
        foreach (var unit in Enumerable.Range(1, count).Select(number => $"u-{number}"))
        {
            view.Apply(unit, SampleStates.Create(unit));
        }
    }
}
