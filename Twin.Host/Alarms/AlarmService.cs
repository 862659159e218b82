namespace Twin.Host.Alarms;

/// <summary>
/// Wraps the alarm store for the pages. Pages poll <see cref="Version"/> to know when to read again, and they all share one
/// cached count.
/// </summary>
internal sealed class AlarmService(SqlAlarmStore store, TimeProvider clock)
{
    /// <summary>Other nodes of a cluster write to the store without notice, so the version also grows this often.</summary>
    private static readonly TimeSpan MaxCacheAge = TimeSpan.FromSeconds(5);

    private readonly long startTimestamp = clock.GetTimestamp();
    private readonly Lock gate = new();
    private Task<AlarmCounts>? cachedCounts;
    private long cachedCountsVersion;
    private long writeCount;

    /// <summary>Grows whenever the alarms may have changed.</summary>
    public long Version => Interlocked.Read(ref writeCount) + (long)(clock.GetElapsedTime(startTimestamp) / MaxCacheAge);

    /// <summary>Counts the alarms, with at most one query for each <see cref="Version"/>.</summary>
    public Task<AlarmCounts> CountAsync()
    {
        lock (gate)
        {
            var version = Version;
            if (cachedCounts is null || cachedCountsVersion != version)
            {
                cachedCounts = store.CountAsync();
                cachedCountsVersion = version;
            }

            return cachedCounts;
        }
    }

    /// <inheritdoc cref="SqlAlarmStore.ListAsync"/>
    public Task<List<UnitAlarm>> ListAsync(AlarmQuery query, int skip = 0, int take = int.MaxValue) =>
        store.ListAsync(query, skip, take);

    /// <inheritdoc cref="SqlAlarmStore.ApplyAsync"/>
    public async Task ApplyAsync(IReadOnlyList<AlarmChange> changes)
    {
        await store.ApplyAsync(changes);
        Interlocked.Increment(ref writeCount);
    }

    /// <inheritdoc cref="SqlAlarmStore.AcknowledgeAsync"/>
    public async Task AcknowledgeAsync(long? id, string by)
    {
        await store.AcknowledgeAsync(id, by, clock.GetUtcNow().UtcDateTime);
        Interlocked.Increment(ref writeCount);
    }
}
