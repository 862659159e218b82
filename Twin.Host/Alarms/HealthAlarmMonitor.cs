using System.Threading.Channels;
using Twin.Actors.Fleets;
using Twin.Host.ReadModel;

namespace Twin.Host.Alarms;

/// <summary>Keeps one stored alarm for each spell of ill health, whether or not anyone is looking.</summary>
internal sealed class HealthAlarmMonitor(FleetView view, IFleet fleet, AlarmService desk, TimeProvider clock) : BackgroundService
{
    /// <summary>
    /// With the store away for so long that this fills, whole spells go unrecorded; the audit still finds those that last.
    /// </summary>
    private const int MostWaiting = 200_000;
    private const int BatchSize = 1000;

    private static readonly TimeSpan Gather = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan FirstAudit = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan AuditEvery = TimeSpan.FromMinutes(1);

    private readonly Channel<AlarmChange> waiting = Channel.CreateBounded<AlarmChange>(MostWaiting);
    private readonly List<AlarmChange> batch = [];

    private DateTime Now => clock.GetUtcNow().UtcDateTime;

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        view.UnitChanged += Note;
        return base.StartAsync(cancellationToken);
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        view.UnitChanged -= Note;
        await base.StopAsync(cancellationToken);
        await TryAsync(WriteAsync);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        for (var pause = FirstAudit; !stoppingToken.IsCancellationRequested;)
        {
            using var due = new CancellationTokenSource(pause, clock);
            using var either = CancellationTokenSource.CreateLinkedTokenSource(due.Token, stoppingToken);
            try
            {
                while (batch.Count > 0 || await waiting.Reader.WaitToReadAsync(either.Token))
                {
                    await Task.Delay(await TryAsync(WriteAsync) ? Gather : Retry, clock, either.Token);
                }
            }
            catch (OperationCanceledException) when (either.IsCancellationRequested)
            {
                var audited = !stoppingToken.IsCancellationRequested && fleet.Status.Ready && view.Connected
                    && await TryAsync(AuditAsync);
                pause = audited ? AuditEvery : FirstAudit;
            }
        }
    }

    private static async Task<bool> TryAsync(Func<Task> work)
    {
        try
        {
            await work();
            return true;
        }
        catch (FleetUnavailableException)
        {
            // The fleet reports a store that is away; the changes wait for it.
            return false;
        }
    }

    private void Note(string unit, UnitState? old, UnitState? state)
    {
        if (HealthAlarmRules.Changes(old, state) && fleet.Hosts(unit))
        {
            waiting.Writer.TryWrite(HealthAlarmRules.To(unit, state, Now));
        }
    }

    private async Task WriteAsync()
    {
        do
        {
            while (batch.Count < BatchSize && waiting.Reader.TryRead(out var change))
            {
                batch.Add(change);
            }

            if (batch.Count > 0)
            {
                await desk.ApplyAsync([.. batch]);
                batch.Clear();
            }
        }
        while (waiting.Reader.Count >= BatchSize);
    }

    /// <summary>
    /// Mends what no change told of: a unit that recovered or was retired over a restart, or while it moved between nodes.
    /// </summary>
    private async Task AuditAsync()
    {
        await WriteAsync();
        var active = (await desk.ListAsync(AlarmFilter.Active)).Select(alarm => alarm.Unit).ToHashSet();
        foreach (var state in view.All())
        {
            if (state.Unit is { } unit && active.Remove(unit) != HealthAlarmRules.IsIll(state))
            {
                Mend(unit);
            }
        }

        foreach (var unseen in active.Where(fleet.Hosts))
        {
            if (await fleet.DefinitionAsync(unseen) is null)
            {
                Mend(unseen);
            }
        }
    }

    // It goes behind the changes that wait, with the newest state, so it can only repeat them.
    private void Mend(string unit)
    {
        if (fleet.Hosts(unit))
        {
            waiting.Writer.TryWrite(HealthAlarmRules.To(unit, view.Find(unit), Now));
        }
    }
}
