using Akka.Actor;
using Twin.Actors.Fleets;
using Twin.Actors.Units;
using Twin.Tests.Support;

using static Twin.Tests.Fleets.FleetRig;

namespace Twin.Tests.Fleets;

/// <summary>A unit whose background run finds no free thread.</summary>
public sealed class BackgroundRunTests
{
    [Fact]
    public async Task Its_own_command_and_the_FAIL_that_follows_do_not_wait_for_that_run()
    {
        await using var rig = await CreateAndStartAsync();
        var release = new TaskCompletionSource();
        try
        {
            await OccupyBackgroundThreadsAsync(rig.Actors, release.Task);
            var warmer = ParseCommand("""{ "set": { "ambient": 40 } }""");

            var forMany = rig.Fleet.SendCommandAsync("unit-1", warmer, isForMany: true);
            var own = rig.SendAsync(ShortTwoLeds);

            Assert.Equal([FleetResult.Done, FleetResult.Done], await Task.WhenAll(forMany, own).WaitAsync(Eventually.Timeout));
            Assert.Equal(FailPin.Fail2, (await rig.WaitForEventAsync<FailChanged>()).Pin);
        }
        finally
        {
            release.SetResult();
        }

        // The dropped run now goes on, and nothing comes of it.
        var state = await rig.GetStateAsync();
        var history = await rig.ReadHistoryAsync();
        Assert.Equal((40, true), (state.Inputs.Ambient, state.Fail2));
        Assert.Equal(2, history.OfType<CommandApplied>().Count());
        Assert.Equal(Enumerable.Range(1, history.Count), history.Select(unitEvent => (int)unitEvent.Seq));
    }

    private static async Task OccupyBackgroundThreadsAsync(ActorSystem actors, Task release)
    {
        var dispatcher = actors.Dispatchers.Lookup(UnitActor.UnitsDispatcher);
        for (var thread = 0; thread < Environment.ProcessorCount; thread++)
        {
            var occupied = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            using (UnitExecutor.BeginBackground())
            {
                dispatcher.Schedule(() =>
                {
                    occupied.SetResult();
                    release.Wait();
                });
            }

            await occupied.Task.WaitAsync(Eventually.Timeout);
        }
    }
}
