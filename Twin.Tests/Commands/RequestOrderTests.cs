using Twin.Actors.Fleets;
using Twin.Host.Commands;
using Twin.Tests.Support;

namespace Twin.Tests.Commands;

/// <summary>Commands from the inbox go to a unit together, and still never overtake each other.</summary>
public sealed class RequestOrderTests
{
    private static readonly UnitCommand ClearAll = new() { Clear = Clearing.All };

    [Fact]
    public async Task A_run_goes_on_from_the_first_command_that_found_the_unit_unavailable()
    {
        var stored = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var away = FleetResult.Unavailable("away");
        FleetResult[] last = [FleetResult.Refused("third"), FleetResult.Refused("fourth")];
        var script = new Queue<FleetResult>([FleetResult.Done, FleetResult.Done, away, away, .. last]);
        var order = new RequestOrder(new ScriptedFleet { Answer = _ => script.Dequeue(), WaitUntilStored = _ => stored.Task });

        var answers = Enumerable.Range(1, 4)
            .Select(position => order.SendCommandAsync("a", ClearAll, new Delivery(position, default, CancellationToken.None)))
            .ToList();
        stored.SetResult();

        var results = await Task.WhenAll(answers);
        Assert.Equal([FleetResult.Done, FleetResult.Done, .. last], results);
    }

    [Fact]
    public async Task A_unit_takes_no_command_of_a_run_after_one_that_is_missing()
    {
        await using var twin = await TestService.StartAsync();
        var fleet = twin.GetService<IFleet>();

        var results = await Task.WhenAll(SendAsync(index: 0), SendAsync(index: 1), SendAsync(index: 3), SendAsync(index: 4));

        Assert.Equal([true, true, false, false], results.Select(result => result.IsSuccess));

        Task<FleetResult> SendAsync(int index) => fleet.SendInRunAsync("cluster-1", ClearAll, new PlaceInRun(Run: 7, index));
    }
}
