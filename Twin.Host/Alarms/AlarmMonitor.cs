using Twin.Actors.Fleets;
using Twin.Host.Formats.Alarms;

namespace Twin.Host.Alarms;

/// <summary>
/// Raises and clears the alarms of this node's units. It feeds their states to the <see cref="AlarmEvaluator"/>, stores its
/// changes, and asks a unit for its state where a decision is due and the unit has nothing new to say.
/// </summary>
internal sealed class AlarmMonitor(
    StateInbox inbox, IFleet fleet, AlarmService alarms, SqlAlarmStore store, AlarmOutbox outbox, AlarmSettings settings,
    TimeProvider clock, ErrorReporter errors)
    : BackgroundService
{
    /// <summary>So that a rule that falls due on a whole fleet at once leaves room for commands.</summary>
    private const int MaxQueriesPerTick = 1000;

    private static readonly TimeSpan TickInterval = TimeSpan.FromMilliseconds(100);

    /// <summary>The store is compared this often, and at the shorter interval while units come or go.</summary>
    private static readonly TimeSpan AuditInterval = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan BusyAuditInterval = TimeSpan.FromSeconds(1);

    private readonly AlarmEvaluator evaluator = new(settings.Rules, clock);

    /// <summary>The units whose present state is needed.</summary>
    private readonly HashSet<string> unitsToAsk = [];

    private bool areReadersSet;
    private long? lastAuditTimestamp;
    private int unitCountAtAudit;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(TickInterval, clock);
        await using var stopping = stoppingToken.Register(timer.Dispose);
        do
        {
            await TryAsync(TickAsync);
        }
        while (await WaitForTickAsync(timer));

        await TryAsync(StoreChangesAsync);
    }

    private static async Task<bool> IsGoneAsync(Task<UnitState?> query)
    {
        try
        {
            return await query is null;
        }
        catch (FleetUnavailableException problem) when (problem.IsLasting)
        {
            // Not an error here: the unit has been reported as set aside. Its alarms stay as they are.
            return false;
        }
    }

    /// <summary>Meanwhile it empties the inbox whenever that is crowded. False if the service is stopping.</summary>
    private async Task<bool> WaitForTickAsync(PeriodicTimer timer)
    {
        var tick = timer.WaitForNextTickAsync(CancellationToken.None).AsTask();
        while (await Task.WhenAny(tick, inbox.NextCrowd) != tick)
        {
            // Changes that have yet to be stored must not pile up.
            if (evaluator.Changes.Count == 0)
            {
                inbox.TakeAll().ForEach(evaluator.Observe);
            }
        }

        return await tick;
    }

    private async Task TryAsync(Func<Task> work)
    {
        try
        {
            await work();
        }
        catch (FleetUnavailableException problem)
        {
            errors.Report(ErrorPlace.Alarms, "Alarms could not be brought up to date, which will be tried again", problem);
        }
    }

    private async Task TickAsync()
    {
        await StoreChangesAsync();
        if (fleet.Status is not { IsReady: true, Problem: null } status)
        {
            return;
        }

        if (IsAuditDue(status.UnitCount))
        {
            unitsToAsk.UnionWith(evaluator.Adopt(await store.ListActiveKeysAsync(), fleet.IsResponsibleFor));
            lastAuditTimestamp = clock.GetTimestamp();
            unitCountAtAudit = status.UnitCount;
        }

        unitsToAsk.UnionWith(evaluator.ListDueUnits());
        await AskUnitsAsync();
    }

    private async Task StoreChangesAsync()
    {
        // A receiver hears only of what is stored after it has been added.
        if (!areReadersSet)
        {
            await outbox.SetReadersAsync([AlarmOutbox.MqttReader, .. settings.Receivers.Select(receiver => receiver.Key)]);
            areReadersSet = true;
        }

        // While the store is down, states stay in the inbox, which is bounded.
        await WriteChangesAsync();
        inbox.TakeAll().ForEach(evaluator.Observe);
        await WriteChangesAsync();
    }

    private async Task WriteChangesAsync()
    {
        while (evaluator.Changes.Count > 0)
        {
            var chunk = evaluator.Changes.Take(SqlAlarmStore.ChangesPerWrite).ToList();
            await alarms.ApplyAsync(chunk);
            chunk.ForEach(_ => evaluator.Changes.Dequeue());
        }
    }

    private bool IsAuditDue(int unitCount)
    {
        if (lastAuditTimestamp is not { } last)
        {
            return true;
        }

        var interval = unitCount == unitCountAtAudit ? AuditInterval : BusyAuditInterval;
        return clock.GetElapsedTime(last) >= interval;
    }

    /// <summary>A unit that is asked also publishes its state, so the answer comes through the inbox, in order.</summary>
    private async Task AskUnitsAsync()
    {
        unitsToAsk.RemoveWhere(unit => !fleet.IsResponsibleFor(unit));
        var queries = unitsToAsk.Take(MaxQueriesPerTick).ToDictionary(unit => unit, fleet.GetStateAsync);
        foreach (var (unit, query) in queries)
        {
            await TryAsync(async () =>
            {
                // A unit that was removed while no node was running publishes nothing.
                if (await IsGoneAsync(query))
                {
                    evaluator.Observe(new ObservedState(unit, State: null, clock.GetTimestamp(), clock.GetUtcNow().UtcDateTime));
                }

                unitsToAsk.Remove(unit);
            });
        }
    }
}
