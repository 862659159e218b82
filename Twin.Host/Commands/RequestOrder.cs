using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Mirrors.Intake;

namespace Twin.Host.Commands;

/// <summary>
/// Sends each unit's MQTT requests in the order of the calls. One from the inbox may have to be sent again, so the unit's next
/// waits for its answer. Any other holds up the next only until it is on its way.
/// </summary>
internal sealed class RequestOrder(IFleet fleet)
{
    private readonly Lock gate = new();

    /// <summary>For each unit that has a request waiting: completes when a further one may be sent.</summary>
    private readonly Dictionary<string, Task> lastTurns = [];

    /// <summary>Completes when the fleet commands so far are done.</summary>
    private Task lastFleetTurn = Task.CompletedTask;

    public Task<FleetResult> SendCommandAsync(string unit, UnitCommand command, Delivery? delivery)
    {
        if (delivery is not null && command.Id is null)
        {
            command = command with { Id = InboxCommandIds.Create(delivery.Position) };
        }

        return SendAsync(unit, isCommand: true, delivery, () => fleet.SendCommandAsync(unit, command));
    }

    public Task<FleetResult> ReportAsync(string unit, TelemetryReport report, Delivery? delivery)
    {
        if (delivery is not null && report.Inbox is null)
        {
            report = report with { Inbox = new InboxStamp(delivery.Position, delivery.ArrivedAt) };
        }

        return SendAsync(unit, isCommand: false, delivery, () => fleet.ReportAsync(unit, report));
    }

    public Task<FleetResult> ReportOfflineAsync(string unit) =>
        SendAsync(unit, isCommand: false, delivery: null, () => fleet.ReportOfflineAsync(unit));

    /// <summary>Runs a fleet command after all earlier requests, and before any later command.</summary>
    public async Task RunFleetCommandAsync(Func<Task> run)
    {
        var turn = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Task earlier;
        lock (gate)
        {
            earlier = Task.WhenAll([lastFleetTurn, .. lastTurns.Values]);
            lastFleetTurn = turn.Task;
        }

        try
        {
            await earlier;
            await run();
        }
        finally
        {
            turn.SetResult();
        }
    }

    private Task<FleetResult> SendAsync(string unit, bool isCommand, Delivery? delivery, Func<Task<FleetResult>> send)
    {
        Task earlier;
        TaskCompletionSource? turn = null;
        lock (gate)
        {
            earlier = lastTurns.GetValueOrDefault(unit, Task.CompletedTask);
            if (isCommand && !lastFleetTurn.IsCompleted)
            {
                earlier = Task.WhenAll(earlier, lastFleetTurn);
            }

            if (delivery is not null || !earlier.IsCompleted)
            {
                turn = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
                lastTurns[unit] = turn.Task;
            }
        }

        return turn is null ? send() : SendInTurnAsync(unit, earlier, turn, delivery, send);
    }

    private async Task<FleetResult> SendInTurnAsync(
        string unit, Task earlier, TaskCompletionSource turn, Delivery? delivery, Func<Task<FleetResult>> send)
    {
        Task<FleetResult> answer;
        try
        {
            await earlier;
            if (delivery is not null)
            {
                return await delivery.SendUntilAnsweredAsync(send);
            }

            answer = send();
        }
        finally
        {
            EndTurn(unit, turn);
        }

        return await answer;
    }

    private void EndTurn(string unit, TaskCompletionSource turn)
    {
        lock (gate)
        {
            if (lastTurns[unit] == turn.Task)
            {
                lastTurns.Remove(unit);
            }
        }

        turn.SetResult();
    }
}
