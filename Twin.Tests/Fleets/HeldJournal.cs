using Twin.Actors.Fleets.Journal;
using Twin.Actors.Units;

namespace Twin.Tests.Fleets;

/// <summary>A journal that loads no partition until <paramref name="released"/> completes.</summary>
internal sealed class HeldJournal(IJournal inner, Task released) : IJournal
{
    public int QueueLength => inner.QueueLength;

    public async Task<StoredPartition> LoadAsync(int partition, int maxCommandIds)
    {
        await released;
        return await inner.LoadAsync(partition, maxCommandIds);
    }

    public Task<long?> ClaimAsync(int partition, long? heldEpoch) => inner.ClaimAsync(partition, heldEpoch);

    public Task<bool> CommitAsync(Commit commit) => inner.CommitAsync(commit);

    public Task<BacklogPage?> ReadBacklogAsync(int partition, long afterPosition, int limit) =>
        inner.ReadBacklogAsync(partition, afterPosition, limit);

    public Task<IReadOnlyList<UnitEvent>?> ReadEventsAsync(string unit, long afterSeq, int limit) =>
        inner.ReadEventsAsync(unit, afterSeq, limit);

    public Task<CommandReply?> ReadReplyAsync(string unit, long idHash) => inner.ReadReplyAsync(unit, idHash);

    public Task<(UnitRecord Unit, ImmutableArray<TimedCommand> Commands)?> ReadIncarnationAsync(string unit) =>
        inner.ReadIncarnationAsync(unit);
}
