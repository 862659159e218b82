using Twin.Actors.Fleets;

namespace Twin.Host.Storage;

/// <summary>Deletes events and cleared alarms once they are old. An event that is not yet published is never deleted.</summary>
internal sealed class RetentionService(JournalStore store, TimeSpan keepFor, TimeProvider time, ErrorReporter errors)
    : BackgroundService
{
    /// <summary>Small enough not to delay a command that shares the transaction.</summary>
    private const int EventsPerBatch = 500;

    private const double MaxSweepIntervalSeconds = 60;

    /// <summary>Deletes everything that is old enough now.</summary>
    public async Task SweepAsync(CancellationToken cancellation)
    {
        var cutoff = JournalSchema.ToUnixMicroseconds(time.GetUtcNow().UtcDateTime - keepFor);
        for (var partition = 0; partition < PartitionMessage.PartitionCount; partition++)
        {
            await SweepPartitionAsync(partition, cutoff, cancellation);
        }

        await store.Housekeeping.RunAsync(session => session.Execute("DELETE FROM twin_alarms WHERE cleared_at < $1", cutoff));
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var interval = TimeSpan.FromSeconds(Math.Min(keepFor.TotalSeconds, MaxSweepIntervalSeconds));
        using var timer = new PeriodicTimer(interval, time);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            try
            {
                await SweepAsync(stoppingToken);
            }
            catch (FleetUnavailableException problem)
            {
                errors.Report(ErrorPlace.Store, "Old events stay until the next sweep", problem);
            }
        }
    }

    /// <summary>Stops at the first event that must stay, so that what is left of a unit's history has no gap.</summary>
    /// <returns>How many events were deleted.</returns>
    private static int DeleteOldestEvents(DbSession session, int partition, long cutoff)
    {
        var oldestPublished = session.Query(
            $"""
            SELECT position, stored_at FROM twin_events
            WHERE part = $1 AND position <= (SELECT published FROM twin_partitions WHERE part = $1)
            ORDER BY position LIMIT {EventsPerBatch}
            """,
            row => (Position: row.GetInt64(0), StoredAt: row.GetInt64(1)),
            partition);
        var expired = oldestPublished.TakeWhile(row => row.StoredAt < cutoff).ToList();
        if (expired.Count > 0)
        {
            session.Execute("DELETE FROM twin_events WHERE part = $1 AND position <= $2", partition, expired[^1].Position);
        }

        return expired.Count;
    }

    private async Task SweepPartitionAsync(int partition, long cutoff, CancellationToken cancellation)
    {
        while (true)
        {
            var deleted = await store.Housekeeping.RunAsync(session => DeleteOldestEvents(session, partition, cutoff));
            if (deleted < EventsPerBatch)
            {
                return;
            }

            cancellation.ThrowIfCancellationRequested();
        }
    }
}
