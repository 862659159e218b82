using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Mirrors.Intake;

namespace Twin.Host.Commands;

/// <summary>
/// Sends each unit's MQTT requests in the order of the calls. One from the inbox may have to be sent again, so the unit's next
/// waits for its answer, unless both are in one <see cref="CommandRun"/>. Any other holds up the next only until it is sent.
/// </summary>
internal sealed class RequestOrder(IFleet fleet)
{
    private readonly Lock gate = new();

    /// <summary>The newest turn of each unit that has a request waiting.</summary>
    private readonly Dictionary<string, Turn> lastTurns = [];

    /// <summary>Completes when the fleet commands so far are done.</summary>
    private Task lastFleetTurn = Task.CompletedTask;

    public Task<FleetResult> SendCommandAsync(string unit, UnitCommand command, Delivery? delivery)
    {
        if (delivery is null)
        {
            return SendAsync(unit, isCommand: true, delivery, () => fleet.SendCommandAsync(unit, command));
        }

        var known = command with { Id = command.Id ?? InboxCommandIds.Create(delivery.Position) };
        lock (gate)
        {
            if (lastTurns.GetValueOrDefault(unit)?.Run?.TryAdd(known, delivery, lastFleetTurn) is { } joined)
            {
                return joined;
            }

            var run = new CommandRun(fleet, unit, delivery, lastFleetTurn);
            var answer = run.TryAdd(known, delivery, lastFleetTurn) ?? throw new InvalidOperationException("A new run is full.");

            // The run ends without its answers only when it is abandoned, which each answer shows too.
            _ = SendAsync(unit, isCommand: true, delivery, run.SendRestAsync, run);
            return answer;
        }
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
            earlier = Task.WhenAll([lastFleetTurn, .. lastTurns.Values.Select(last => last.Ended.Task)]);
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

    private Task<FleetResult> SendAsync(
        string unit, bool isCommand, Delivery? delivery, Func<Task<FleetResult>> send, CommandRun? run = null)
    {
        Task earlier;
        Turn? turn = null;
        lock (gate)
        {
            earlier = lastTurns.GetValueOrDefault(unit)?.Ended.Task ?? Task.CompletedTask;
            if (isCommand && !lastFleetTurn.IsCompleted)
            {
                earlier = Task.WhenAll(earlier, lastFleetTurn);
            }

            if (delivery is not null || !earlier.IsCompleted)
            {
                turn = new Turn(run);
                lastTurns[unit] = turn;
            }
        }

        return turn is null ? send() : SendInTurnAsync(unit, earlier, turn, delivery, send);
    }

    private async Task<FleetResult> SendInTurnAsync(
        string unit, Task earlier, Turn turn, Delivery? delivery, Func<Task<FleetResult>> send)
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

    private void EndTurn(string unit, Turn turn)
    {
        lock (gate)
        {
            if (lastTurns[unit] == turn)
            {
                lastTurns.Remove(unit);
            }
        }

        turn.Ended.SetResult();
    }

    /// <summary>A request's place in its unit's order, or a run's.</summary>
    private sealed class Turn(CommandRun? run)
    {
        public CommandRun? Run => run;

        /// <summary>Completes when the unit's next request may be sent.</summary>
        public TaskCompletionSource Ended { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
