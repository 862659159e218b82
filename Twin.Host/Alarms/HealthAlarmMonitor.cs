using System.Threading.Channels;
using Twin.Actors.Fleets;
using Twin.Host.ReadModel;

namespace Twin.Host.Alarms;

/// <summary>
/// Raises and clears alarms as the health of this node's units changes, whether or not a page is open. Changes are queued and
/// written in batches, and a periodic audit corrects any alarm that disagrees with its unit's state.
/// </summary>
internal sealed class HealthAlarmMonitor(FleetView view, IFleet fleet, AlarmService alarms, TimeProvider clock)
    : BackgroundService
{
    /// <summary>
    /// If the store is down until the queue is full, further changes are dropped. The audit later raises an alarm for each unit
    /// that is still unhealthy.
    /// </summary>
    private const int QueueCapacity = 200_000;
    private const int BatchSize = 1000;

    /// <summary>The pause after a write, in which the next batch collects.</summary>
    private static readonly TimeSpan BatchInterval = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan WriteRetryDelay = TimeSpan.FromSeconds(1);

    /// <summary>The wait before the first audit, and after an audit that could not run.</summary>
    private static readonly TimeSpan AuditRetryDelay = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan AuditInterval = TimeSpan.FromMinutes(1);

    private readonly Channel<AlarmChange> queue = Channel.CreateBounded<AlarmChange>(QueueCapacity);

    /// <summary>Changes taken from the queue. They stay here until the store has accepted them.</summary>
    private readonly List<AlarmChange> batch = [];

    private DateTime Now => clock.GetUtcNow().UtcDateTime;

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        view.UnitChanged += OnUnitChanged;
        return base.StartAsync(cancellationToken);
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        view.UnitChanged -= OnUnitChanged;
        await base.StopAsync(cancellationToken);
        await TryWithStoreAsync(WriteQueuedChangesAsync);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var timeToAudit = AuditRetryDelay;
        while (!stoppingToken.IsCancellationRequested)
        {
            using var auditDue = new CancellationTokenSource(timeToAudit, clock);
            using var auditDueOrStopping = CancellationTokenSource.CreateLinkedTokenSource(auditDue.Token, stoppingToken);
            try
            {
                await WriteUntilCancelledAsync(auditDueOrStopping.Token);
            }
            catch (OperationCanceledException) when (auditDueOrStopping.IsCancellationRequested)
            {
                var hasAudited = await TryAuditAsync(stoppingToken);
                timeToAudit = hasAudited ? AuditInterval : AuditRetryDelay;
            }
        }
    }

    /// <returns>False if the store could not be reached.</returns>
    private static async Task<bool> TryWithStoreAsync(Func<Task> work)
    {
        try
        {
            await work();
            return true;
        }
        catch (FleetUnavailableException)
        {
            // The fleet already reports the outage, and the changes stay queued.
            return false;
        }
    }

    private void OnUnitChanged(string unit, UnitState? oldState, UnitState? newState)
    {
        if (HealthAlarmRules.MustChangeAlarm(oldState, newState) && fleet.IsResponsibleFor(unit))
        {
            queue.Writer.TryWrite(HealthAlarmRules.CreateChange(unit, newState, Now));
        }
    }

    private async Task WriteUntilCancelledAsync(CancellationToken cancellation)
    {
        while (batch.Count > 0 || await queue.Reader.WaitToReadAsync(cancellation))
        {
            var hasWritten = await TryWithStoreAsync(WriteQueuedChangesAsync);
            var pause = hasWritten ? BatchInterval : WriteRetryDelay;
            await Task.Delay(pause, clock, cancellation);
        }
    }

    /// <summary>Writes one batch, and then more for as long as the queue can fill a whole one.</summary>
    private async Task WriteQueuedChangesAsync()
    {
        do
        {
            FillBatch();
            if (batch.Count > 0)
            {
                await alarms.ApplyAsync([.. batch]);
                batch.Clear();
            }
        }
        while (queue.Reader.Count >= BatchSize);
    }

    private void FillBatch()
    {
        while (batch.Count < BatchSize && queue.Reader.TryRead(out var change))
        {
            batch.Add(change);
        }
    }

    private async Task<bool> TryAuditAsync(CancellationToken stoppingToken)
    {
        if (stoppingToken.IsCancellationRequested)
        {
            return false;
        }

        var isViewCurrent = fleet.Status.IsReady && view.IsBrokerConnected;
        if (!isViewCurrent)
        {
            return false;
        }

        return await TryWithStoreAsync(AuditAsync);
    }

    /// <summary>
    /// Corrects the alarms whose change this node never saw: a unit may recover or be removed during a restart, or while it moves
    /// between nodes.
    /// </summary>
    private async Task AuditAsync()
    {
        await WriteQueuedChangesAsync();
        var activeAlarms = await alarms.ListAsync(AlarmFilter.Active);
        var unitsWithAlarm = activeAlarms.Select(alarm => alarm.Unit).ToHashSet();
        foreach (var state in view.AllStates())
        {
            if (state.Unit is not { } unit)
            {
                continue;
            }

            var hasAlarm = unitsWithAlarm.Remove(unit);
            if (hasAlarm != HealthAlarmRules.NeedsAlarm(state))
            {
                QueueCorrection(unit);
            }
        }

        // The units that are left have an alarm but no state in the view.
        foreach (var unit in unitsWithAlarm.Where(fleet.IsResponsibleFor))
        {
            var isRemoved = await fleet.GetDefinitionAsync(unit) is null;
            if (isRemoved)
            {
                QueueCorrection(unit);
            }
        }
    }

    /// <summary>A correction uses the newest state and joins the back of the queue, so it cannot undo a newer change.</summary>
    private void QueueCorrection(string unit)
    {
        if (fleet.IsResponsibleFor(unit))
        {
            queue.Writer.TryWrite(HealthAlarmRules.CreateChange(unit, view.FindState(unit), Now));
        }
    }
}
