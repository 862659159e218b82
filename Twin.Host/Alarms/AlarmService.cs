namespace Twin.Host.Alarms;

/// <summary>
/// The stored alarms, for every page at once: it says when to look again, and counts them once for all visitors.
/// </summary>
internal sealed class AlarmService(IAlarmStore store, TimeProvider clock)
{
    /// <summary>Other nodes of a cluster write to the store without a word, so it is read at least this often.</summary>
    private static readonly TimeSpan Stale = TimeSpan.FromSeconds(5);

    private readonly long began = clock.GetTimestamp();
    private readonly Lock gate = new();
    private (long Version, Task<AlarmCounts> Counts)? counted;
    private long writes;

    /// <summary>Grows whenever the alarms may have changed.</summary>
    public long Version => Interlocked.Read(ref writes) + (long)(clock.GetElapsedTime(began) / Stale);

    public Task<AlarmCounts> CountAsync()
    {
        lock (gate)
        {
            var version = Version;
            if (counted is not { } last || last.Version != version)
            {
                counted = last = (version, store.CountAsync());
            }

            return last.Counts;
        }
    }

    public Task<IReadOnlyList<Alarm>> ListAsync(AlarmFilter filter, int skip = 0, int take = int.MaxValue) =>
        store.ListAsync(filter, skip, take);

    public async Task ApplyAsync(IReadOnlyList<AlarmChange> changes)
    {
        await store.ApplyAsync(changes);
        Interlocked.Increment(ref writes);
    }

    public async Task AcknowledgeAsync(long? id, string by)
    {
        await store.AcknowledgeAsync(id, by, clock.GetUtcNow().UtcDateTime);
        Interlocked.Increment(ref writes);
    }
}
