using Twin.Actors.Fleets.Journal;
using Twin.Actors.Units;

namespace Twin.Tests.Fleets;

/// <summary>A journal that loads no partition until <paramref name="released"/> completes.</summary>
internal sealed class HeldJournal(IJournal inner, Task released) : IJournal
{
    public int Queue => inner.Queue;

    public async Task<StoredPartition> LoadAsync(int partition, int commandIds)
    {
        await released;
        return await inner.LoadAsync(partition, commandIds);
    }

    public Task<long?> ClaimAsync(int partition, long? held) => inner.ClaimAsync(partition, held);

    public Task<bool> CommitAsync(Commit commit) => inner.CommitAsync(commit);

    public Task<IReadOnlyList<UnitEvent>> BacklogAsync(int partition, long afterPosition, int limit) =>
        inner.BacklogAsync(partition, afterPosition, limit);

    public Task<IReadOnlyList<UnitEvent>?> EventsAsync(string unit, long afterSeq, int limit) =>
        inner.EventsAsync(unit, afterSeq, limit);

    public Task<(UnitRecord Unit, ImmutableArray<TimedCommand> Commands)?> LifeAsync(string unit) => inner.LifeAsync(unit);
}
