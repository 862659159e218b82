using Twin.Actors.Fleets;

namespace Twin.Host.Storage;

/// <summary>Deletes events and cleared alarms once they are old. An event that the broker has not had is never deleted.</summary>
internal sealed class Retention(Store store, TimeSpan keep, TimeProvider time) : BackgroundService
{
    /// <summary>Few enough that a command waiting for the same commit does not notice.</summary>
    private const int EventsAtOnce = 500;

    public async Task SweepAsync(CancellationToken cancellation)
    {
        var before = Schema.Stamp(time.GetUtcNow().UtcDateTime - keep);
        for (var partition = 0; partition < PartitionMessage.Partitions; partition++)
        {
            while (await TrimAsync(partition, before))
            {
                cancellation.ThrowIfCancellationRequested();
            }
        }

        await store.Chores.RunAsync(session => session.Run("DELETE FROM twin_alarms WHERE cleared_at < $1", before));
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(Math.Min(keep.TotalSeconds, 60)), time);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            try
            {
                await SweepAsync(stoppingToken);
            }
            catch (FleetUnavailableException)
            {
                // The journal reports a store that is away, and the next sweep makes up for this one.
            }
        }
    }

    /// <summary>Only the oldest go, so that what is left of a unit's history has no gap. True when there may be more.</summary>
    private Task<bool> TrimAsync(int partition, long before) => store.Chores.RunAsync(session =>
    {
        var old = session.Query(
            $"""
            SELECT position, stored_at FROM twin_events
            WHERE part = $1 AND position <= (SELECT published FROM twin_partitions WHERE part = $1)
            ORDER BY position LIMIT {EventsAtOnce}
            """,
            row => (Position: row.GetInt64(0), StoredAt: row.GetInt64(1)), partition)
            .TakeWhile(row => row.StoredAt < before).ToList();
        if (old is [.., var last])
        {
            session.Run("DELETE FROM twin_events WHERE part = $1 AND position <= $2", partition, last.Position);
        }

        return old.Count == EventsAtOnce;
    });
}
