using Twin.Actors.Fleets;

namespace Twin.Host.Commands;

/// <summary>
/// Commands from the inbox that wait for one unit, one after another. They are sent together, so that they can share a commit.
/// </summary>
/// <param name="fleetTurn">The end of the fleet commands that came before them.</param>
internal sealed class CommandRun(IFleet fleet, string unit, Delivery first, Task fleetTurn)
{
    private const int MaxLength = 128;

    /// <summary>Those with no answer yet, oldest first. Nothing is added once the run has begun.</summary>
    private readonly Queue<WaitingCommand> waiting = [];
    private bool hasBegun;

    /// <returns>The command's answer; null if it must go in a later run.</returns>
    public Task<FleetResult>? TryAdd(UnitCommand command, Delivery delivery, Task lastFleetTurn)
    {
        lock (waiting)
        {
            if (hasBegun || waiting.Count >= MaxLength || lastFleetTurn != fleetTurn || delivery.Abandoned != first.Abandoned)
            {
                return null;
            }

            var answer = new TaskCompletionSource<FleetResult>(TaskCreationOptions.RunContinuationsAsynchronously);
            waiting.Enqueue(new WaitingCommand(command, answer));
            return answer.Task.WaitAsync(delivery.Abandoned);
        }
    }

    /// <summary>Sends those that have no answer yet. "Unavailable" means that some still have none.</summary>
    public async Task<FleetResult> SendRestAsync()
    {
        lock (waiting)
        {
            hasBegun = true;
        }

        var run = Random.Shared.NextInt64();
        var results = waiting.Select((next, index) => SendAsync(next.Command, new PlaceInRun(run, index))).ToList();
        foreach (var result in results)
        {
            await ((Task)result).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (result is { IsCompletedSuccessfully: true, Result.Kind: FleetResultKind.Unavailable })
            {
                return await result;
            }

            waiting.Dequeue().Answer.SetFromTask(result);
        }

        return FleetResult.Done;
    }

    private async Task<FleetResult> SendAsync(UnitCommand command, PlaceInRun place) =>
        await fleet.SendInRunAsync(unit, command, place);

    private sealed record WaitingCommand(UnitCommand Command, TaskCompletionSource<FleetResult> Answer);
}
